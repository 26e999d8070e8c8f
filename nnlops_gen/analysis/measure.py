"""The observables of each event of a batch."""

import math
from functools import cache

import numpy as np
from numpy.typing import NDArray

from nnlops_gen.analysis.booking import BOOKINGS
from nnlops_gen.base.arrays import Array, Codes, Integers
from nnlops_gen.compiled.jit import kernel
from nnlops_gen.formulae.observables import (
    DURHAM_COLUMNS,
    add_energy_correlation,
    c_parameter,
    durham,
    hemispheres,
    thrust,
)

FRACTIONS = ("thrust", "heavy_jet_mass", "total_broadening", "wide_broadening", "c_parameter")
_SHAPES = np.dtype([*((name, "f8") for name in FRACTIONS), ("axis", "3f8")])


@kernel
def _thrust_shapes(offsets: Integers, momenta: Array, shapes: NDArray[np.void]) -> None:
    for event in range(len(shapes)):
        p, out = momenta[offsets[event] : offsets[event + 1]], shapes[event]
        out["thrust"], axis = thrust(p)
        out["axis"][0], out["axis"][1], out["axis"][2] = axis
        out["heavy_jet_mass"], out["total_broadening"], out["wide_broadening"] = hemispheres(p, axis)
        out["c_parameter"] = c_parameter(p)


@kernel
def _resolutions(offsets: Integers, momenta: Array, y: Array, work: Array) -> None:
    for event in range(len(y)):
        y[event, 0], y[event, 1] = durham(momenta[offsets[event] : offsets[event + 1]], work, True)


@kernel
def _correlator(offsets: Integers, momenta: Array, eec: Array, work: Array) -> None:
    for event in range(len(eec)):
        add_energy_correlation(momenta[offsets[event] : offsets[event + 1]], work, eec[event])


def work_array(offsets: Integers) -> Array:
    return np.empty((np.diff(offsets).max(initial=0), DURHAM_COLUMNS))


def fraction(x: Array) -> Array:
    """Two partons have T = 1 and C = 0 up to rounding, and belong in the last and first bins."""
    return np.clip(x, 0.0, 1.0 - 1e-15)


def minus_log(y: Array) -> Array:
    return -np.log(y, out=np.full(y.shape, -math.inf), where=y > 0.0)


def thrust_shapes(offsets: Integers, momenta: Array) -> tuple[dict[str, Array], Array]:
    """Return the shapes of three jets, and the thrust axes."""
    shapes = np.empty(len(offsets) - 1, _SHAPES)
    _thrust_shapes(offsets, momenta, shapes)
    return {name: fraction(shapes[name]) for name in FRACTIONS}, np.ascontiguousarray(shapes["axis"])


def correlator(offsets: Integers, momenta: Array) -> Array:
    eec = np.zeros((len(offsets) - 1, BOOKINGS["eec"].bins))
    _correlator(offsets, momenta, eec, work_array(offsets))
    return eec


@cache
def _has_charge(pdg: int) -> bool:
    from particle.pdgid import three_charge

    return bool(three_charge(pdg))


def is_charged(pdg: Codes) -> NDArray[np.bool_]:
    codes, which = np.unique(pdg, return_inverse=True)
    return np.array([_has_charge(code) for code in codes.tolist()], bool)[which]


def counts_and_direction(offsets: Integers, charged: NDArray[np.bool_], axes: Array) -> dict[str, Array]:
    return {
        "thrust_axis": fraction(np.abs(axes[:, 2])),
        "multiplicity": np.diff(offsets).astype(np.float64),
        "charged_multiplicity": np.add.reduceat(charged.astype(np.float64), offsets[:-1]),
    }


def measure(offsets: Integers, momenta: Array, pdg: Codes) -> tuple[dict[str, Array], Array]:
    """Return the values of each observable, and each event's own histogram of the energy-energy correlator.

    Every event must have finite momenta that are not all null. A jet resolution that it lacks gives -ln y = inf.
    """
    momenta, y = np.ascontiguousarray(momenta), np.empty((len(offsets) - 1, 2))
    values, axes = thrust_shapes(offsets, momenta)
    _resolutions(offsets, momenta, y, work_array(offsets))
    values["ln_y23"], values["ln_y34"] = minus_log(y).T
    return values | counts_and_direction(offsets, is_charged(pdg), axes), correlator(offsets, momenta)
