"""Our decays, one for each colour singlet that a caller brings, at its mass, momentum and quark direction."""

from collections import Counter
from typing import NamedTuple, cast

import numpy as np

from nnlops_gen.base.arrays import Array, Integers, Mask
from nnlops_gen.base.particles import ENERGY, W_BOSON, Z_BOSON
from nnlops_gen.base.systems import ISOTROPIC, QUARK, Particles, Systems, empty_particles, kinds_of_decay, used_rows
from nnlops_gen.born.assembly import in_laboratory
from nnlops_gen.card.doubts import heavy_top_fails
from nnlops_gen.card.scales import scale_choices
from nnlops_gen.card.schema import Card
from nnlops_gen.event_files.singlet_table import SingletTable
from nnlops_gen.formulae.electroweak import z_vector_share
from nnlops_gen.formulae.rows import to_rest
from nnlops_gen.formulae.vectors import Momentum
from nnlops_gen.generator import Radiation
from nnlops_gen.processes.registry import PROCESSES

ABOVE_TOP_PAIRS = "decays to g g above twice the top mass, where the heavy-top theory fails"


class DecayProducts(NamedTuple):
    """What replaces each of some bosons or pairs."""

    particles: Particles  # a group for each
    scales: Array  # the p_T at which a further shower must start
    variations: Array  # (decays, variations): factors on the event's weight, each of mean 1
    k: Array  # the inclusive correction to the width of a W or a Z; 1 for a Higgs boson

    def are_finite(self) -> Mask:
        rows = np.isfinite(self.particles.momenta).all(axis=1) & np.isfinite(self.particles.masses)
        return np.asarray(np.isfinite(self.scales) & np.logical_and.reduceat(rows, self.particles.offsets[:-1]))


def _axes(singlets: SingletTable) -> Array:
    """Return the direction of the first of each pair, in the pair's rest frame."""
    p = to_rest(Momentum(*singlets.firsts.T), Momentum(*singlets.momenta.T), cast(float, singlets.masses))
    with np.errstate(divide="ignore", invalid="ignore"):  # a quark at rest has none, and its decay is refused
        return np.column_stack(p[:ENERGY]) * (1.0 / np.sqrt(p.px * p.px + p.py * p.py + p.pz * p.pz))[:, None]


def _in_order(parts: list[DecayProducts], places: Integers) -> DecayProducts:
    """Return the decays of all parts together, each in its place."""
    order = np.argsort(places)
    sizes = np.concatenate([np.diff(part.particles.offsets) for part in parts])
    rows = np.argsort(places.repeat(sizes), kind="stable")
    of_particles = zip(*(part.particles[1:] for part in parts), strict=True)
    of_decays = zip(*(part[1:] for part in parts), strict=True)
    particles = Particles(np.append(0, sizes[order].cumsum()), *(np.concatenate(own)[rows] for own in of_particles))
    return DecayProducts(particles, *(np.concatenate(own)[order] for own in of_decays))


class SingletDecays:
    """The n-th decay asked for is event first + n of the card's seed."""

    def __init__(self, card: Card, first: int) -> None:
        self.card, self.counters = card, Counter[str]()
        self._next, self._radiation = first, Radiation(card)
        self._nominal, *varied = scale_choices(card)
        self._none = DecayProducts(empty_particles(0, 0), np.empty(0), np.empty((0, len(varied))), np.empty(0))

    def decay(self, singlets: SingletTable) -> DecayProducts:
        parts, places = [self._none], [np.empty(0, np.int64)]
        for process, chosen in kinds_of_decay(singlets.bosons, singlets.flavours[:, 0]).items():
            if len(alike := np.flatnonzero(chosen)):
                parts.append(self._decays(self._systems(process, singlets.only(alike), self._next + alike)))
                places.append(alike)
        self._next += len(singlets.masses)
        return _in_order(parts, np.concatenate(places))

    def _vector_shares(self, singlets: SingletTable) -> Array:
        shares = np.where(abs(singlets.bosons) == W_BOSON, 0.5, 1.0)
        quarks, from_z = singlets.flavours[:, 0], singlets.bosons == Z_BOSON
        for quark in set(quarks[from_z].tolist()):
            shares[from_z & (quarks == quark)] = z_vector_share(quark, self.card.electroweak.sin2_theta_w)
        return shares

    def _systems(self, process: str, singlets: SingletTable, events: Integers) -> Systems:
        has_spin = PROCESSES[process].has_spin
        return Systems(
            process=process,
            alignment=QUARK if has_spin else ISOTROPIC,
            slot=0,
            events=events,
            masses=singlets.masses,
            flavours=singlets.flavours.astype(np.int32),
            asymmetry=np.zeros(len(events)),
            vector_share=self._vector_shares(singlets),
            momenta=singlets.momenta,
            axes=_axes(singlets) if has_spin else None,
        )

    def _decays(self, systems: Systems) -> DecayProducts:
        decays, process = self._radiation.decay(systems), PROCESSES[systems.process]
        self.counters.update(decays.counters)
        if systems.process == "h_gg":
            self.counters[ABOVE_TOP_PAIRS] += sum(heavy_top_fails(self.card, mass) for mass in systems.masses.tolist())
        k = np.ones(len(systems.masses))
        if process.has_spin:
            k *= process.k(self._nominal, self.card.matching.order, systems.masses)
        return DecayProducts(used_rows(in_laboratory(systems, decays.particles)), decays.scales, decays.ratios, k)
