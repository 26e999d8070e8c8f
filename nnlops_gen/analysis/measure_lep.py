"""All that `analyse --lep` fills, defined as in ALEPH's papers and Rivet's analyses of them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nnlops_gen.analysis.booking import CHARGED_SHAPES, JET_RATE_EDGES, MOST_JETS, RAPIDITY_WINDOWS
from nnlops_gen.analysis.histograms import Entries, Measurement
from nnlops_gen.analysis.identified import Chains, measure_identified, momentum_sizes
from nnlops_gen.analysis.measure import (
    correlator,
    counts_and_direction,
    fraction,
    is_charged,
    minus_log,
    thrust_shapes,
    work_array,
)
from nnlops_gen.base.arrays import Array, Codes, Integers
from nnlops_gen.base.events import event_of_each
from nnlops_gen.base.particles import ENERGY
from nnlops_gen.compiled.jit import kernel
from nnlops_gen.formulae.further_shapes import add_sphericity_tensor, durham_resolutions, major_and_minor
from nnlops_gen.formulae.observables import Vector, hemisphere, visible_energy

_MAJOR, _MINOR, _MASS_DIFFERENCE = range(3)
_LEAST, _MIDDLE, _LARGEST = range(3)  # of the eigenvalues


class Shapes(NamedTuple):
    values: dict[str, Array]
    thrust_axes: Array
    sphericity_axes: Array  # (events, 3, 3): the last index runs from the least eigenvalue to the largest


@kernel
def _further_shapes(
    offsets: Integers, momenta: Array, axes: Array, shapes: Array, tensors: Array, y: Array, work: Array
) -> None:
    for event in range(len(axes)):
        p, axis = momenta[offsets[event] : offsets[event + 1]], Vector(axes[event, 0], axes[event, 1], axes[event, 2])
        shapes[event, _MAJOR], shapes[event, _MINOR] = major_and_minor(p, axis, work)
        difference = hemisphere(p, axis, True)[0] - hemisphere(p, axis, False)[0]
        shapes[event, _MASS_DIFFERENCE] = abs(difference) / visible_energy(p) ** 2
        add_sphericity_tensor(p, tensors[event])
        durham_resolutions(p, work, y[event])


def all_shapes(offsets: Integers, momenta: Array) -> Shapes:
    """Every event must have a particle that moves."""
    values, axes = thrust_shapes(offsets, momenta)
    further, tensors, y = np.empty((len(axes), 3)), np.zeros((len(axes), 3, 3)), np.empty((len(axes), MOST_JETS - 1))
    _further_shapes(offsets, momenta, axes, further, tensors, y, work_array(offsets))
    eigenvalues, eigenvectors = np.linalg.eigh(tensors)
    major, minor, mass_difference = further.T
    values |= {
        "thrust_major": major,
        "thrust_minor": minor,
        "ln_thrust_minor": -minus_log(minor),
        "oblateness": fraction(major - minor),
        "jet_mass_difference": mass_difference,
        "sphericity": fraction(1.5 * (eigenvalues[:, _LEAST] + eigenvalues[:, _MIDDLE])),
        "aplanarity": fraction(1.5 * eigenvalues[:, _LEAST]),
    }
    values |= {f"ln_y{n}{n + 1}": column for n, column in enumerate(minus_log(y).T, 1)}
    return Shapes(values, axes, eigenvectors)


def jet_counts(values: dict[str, Array], ln_y_cut: Array) -> Integers:
    """Return the number of Durham jets, at most MOST_JETS, with shape (events, cuts)."""
    return 1 + np.sum([-values[f"ln_y{n}{n + 1}"][:, None] > ln_y_cut for n in range(1, MOST_JETS)], axis=0)


def _jet_rates(values: dict[str, Array]) -> dict[str, Array]:
    jets = jet_counts(values, 0.5 * (JET_RATE_EDGES[1:] + JET_RATE_EDGES[:-1]))
    return {f"jet_rate_{n}": (jets == n) * np.diff(JET_RATE_EDGES) for n in range(1, MOST_JETS + 1)}


def _charged(offsets: Integers, momenta: Array, charged: NDArray[np.bool_], beam_energies: Array) -> Measurement:
    """An event with fewer than two charged particles that move has no axes, and fills nothing that needs them."""
    events, sizes = event_of_each(offsets), momentum_sizes(momenta)
    x_p = sizes[charged] / beam_energies[events[charged]]
    entries = {"charged_xp": Entries(x_p, events[charged]), "charged_xi": Entries(minus_log(x_p), events[charged])}

    def count(which: Integers) -> Array:
        return np.bincount(which, minlength=len(beam_energies))[:, None].astype(np.float64)

    contents = {"n_charged": count(events[charged])}
    has_axes = count(events[charged & (sizes > 0.0)])[:, 0] >= 2
    rows, used = np.flatnonzero(charged & has_axes[events]), np.flatnonzero(has_axes)
    p, events = momenta.take(rows, axis=0), events[rows]
    own_offsets = np.append(np.searchsorted(events, used), len(rows))
    shapes, index = all_shapes(own_offsets, p), event_of_each(own_offsets)
    entries |= {f"charged_{name}": Entries(shapes.values[name], used) for name in CHARGED_SHAPES}

    def along(axes: Array) -> Array:
        return np.abs(np.einsum("ij,ij->i", p[:, :ENERGY], axes.take(index, axis=0)))

    with np.errstate(divide="ignore"):  # a massless parton on the axis
        rapidity = np.arctanh(np.minimum(along(shapes.thrust_axes) / p[:, ENERGY], 1.0))
    entries["charged_rapidity"] = Entries(rapidity, events)
    entries["charged_pt_in"] = Entries(along(shapes.sphericity_axes[..., _MIDDLE]), events)
    entries["charged_pt_out"] = Entries(along(shapes.sphericity_axes[..., _LEAST]), events)
    contents |= {f"n_charged_y{name}": count(events[rapidity <= y]) for name, y in RAPIDITY_WINDOWS.items()}
    return Measurement(entries, contents)


def measure_lep(offsets: Integers, momenta: Array, pdg: Codes, chains: Chains, eec: bool = True) -> Measurement:
    """Return what `measure` does and much more. The beam energy is half of the final energy in the chains."""
    momenta, charged = np.ascontiguousarray(momenta), is_charged(pdg)
    beam_energies = 0.5 * np.bincount(chains.events, chains.is_final * chains.momenta[:, ENERGY]).astype(np.float64)
    shapes, events = all_shapes(offsets, momenta), np.arange(len(offsets) - 1)
    values = shapes.values | counts_and_direction(offsets, charged, shapes.thrust_axes)
    entries, contents = {name: Entries(x, events) for name, x in values.items()}, _jet_rates(values)
    if eec:
        contents["eec"] = correlator(offsets, momenta)
    for part in (_charged(offsets, momenta, charged, beam_energies), measure_identified(chains, beam_energies)):
        entries |= part.entries
        contents |= part.contents
    return Measurement(entries, contents)
