"""Rates and spectra of identified hadrons, wherever they occur in the decay chains."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nnlops_gen.analysis.histograms import Entries, Measurement
from nnlops_gen.analysis.measure import minus_log
from nnlops_gen.analysis.species import SPECIES, SPECTRA
from nnlops_gen.base.arrays import Array, Codes, Integers
from nnlops_gen.base.events import event_of_each
from nnlops_gen.base.particles import ENERGY
from nnlops_gen.formats.listing import DECAYED, FINAL
from nnlops_gen.formulae.masses import BOTTOM


class Chains(NamedTuple):
    """The final and the decayed particles of some events."""

    events: Integers  # the event of each
    momenta: Array
    pdg: Codes
    parents: Integers  # the row of the particle that decayed to it, or -1
    is_final: NDArray[np.bool_]


def decay_chains(offsets: Integers, momenta: Array, pdg: Codes, status: Codes, parents: Codes | Integers) -> Chains:
    """Select them from whole events, in which `parents` has a row within the event, or -1 for none or several."""
    rows = np.flatnonzero((status == FINAL) | (status == DECAYED))
    events = event_of_each(offsets)[rows]
    renumbered = np.full(len(pdg) + 1, -1)
    renumbered[rows] = np.arange(len(rows))
    parent_rows = np.where(parents[rows] < 0, -1, parents[rows] + offsets[events])
    return Chains(events, momenta.take(rows, axis=0), pdg[rows], renumbered[parent_rows], status[rows] == FINAL)


def undecayed(offsets: Integers, momenta: Array, pdg: Codes) -> Chains:
    return Chains(event_of_each(offsets), momenta, pdg, np.full(len(pdg), -1), np.ones(len(pdg), bool))


def momentum_sizes(momenta: Array) -> Array:
    return np.sqrt(np.einsum("ij,ij->i", momenta[:, :ENERGY], momenta[:, :ENERGY]))


def valence_quarks(pdg: Codes, flavour: int) -> Integers:
    """Return how many quarks and antiquarks of this flavour each hadron has, from the digits of its code."""
    codes = np.abs(pdg)
    is_hadron = (codes > 100) & (codes < 10**7) & (codes // 10 % 10 > 0)
    return is_hadron * sum((codes // digit % 10 == flavour).astype(np.int64) for digit in (10, 100, 1000))


def _codes_without_copies(chains: Chains) -> Codes:
    """A particle with itself among its children is a generator's copy, or a B before mixing, and gets the code 0."""
    codes = np.abs(chains.pdg)
    codes[chains.parents[(chains.parents >= 0) & (codes[chains.parents] == codes)]] = 0
    return codes


def b_hadrons(chains: Chains) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Say which particles are b hadrons with none among their children, and which have none as their parent."""
    has_b = valence_quarks(chains.pdg, BOTTOM) > 0
    from_b = has_b & (chains.parents >= 0) & has_b[chains.parents]
    weak = has_b.copy()
    weak[chains.parents[from_b]] = False
    return weak, has_b & ~from_b


def measure_identified(chains: Chains, beam_energies: Array) -> Measurement:
    events, beam_energy = chains.events, beam_energies[chains.events]
    x = {"xp": momentum_sizes(chains.momenta) / beam_energy, "xe": chains.momenta[:, ENERGY] / beam_energy}
    weak, primary = b_hadrons(chains)
    entries = {
        "xb_weak": Entries(x["xe"][weak], events[weak]),
        "xb_primary": Entries(x["xe"][primary], events[primary]),
    }
    contents, codes = {}, _codes_without_copies(chains)
    for name, species in SPECIES.items():
        rows = np.concatenate([np.flatnonzero(codes == code) for code in species.codes])
        if species.least_xp:
            rows = rows[x["xp"][rows] >= species.least_xp]
        contents[f"n_{name}"] = np.bincount(events[rows], minlength=len(beam_energies))[:, None].astype(np.float64)
        if variable := SPECTRA.get(name):
            values = minus_log(x["xp"][rows]) if variable == "xi" else x[variable][rows]
            entries[f"{name}_{variable}"] = Entries(values, events[rows])
    return Measurement(entries, contents)
