"""H -> gamma gamma and Z gamma."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from nnlops_gen.base.arrays import Array
from nnlops_gen.base.events import VIOLATIONS
from nnlops_gen.base.particles import PHOTON, Z_BOSON
from nnlops_gen.base.trees import BornEvents, Leaves
from nnlops_gen.card.schema import Card
from nnlops_gen.compiled.jit import jitable, kernel
from nnlops_gen.compiled.rng import State, Stream, draw_direction, new_state, start, uniform
from nnlops_gen.formulae.boson_decays import BosonLine
from nnlops_gen.formulae.boson_pairs import two_bosons
from nnlops_gen.formulae.higgs_to_bosons import z_photon_density, z_photon_tensor
from nnlops_gen.formulae.rows import load, store
from nnlops_gen.formulae.scales import ScaleChoice
from nnlops_gen.formulae.vectors import boost, combine
from nnlops_gen.processes.boson_pairs.decays import (
    FIRST,
    SECOND,
    DecayedPairs,
    boson_momenta,
    draw_first_fermion,
    empty_pairs,
    half_of,
    placed,
    resonance_of,
    store_boson,
)
from nnlops_gen.processes.boson_pairs.masses import BOUND_MARGIN, draw_mass, line_nodes, mass_density
from nnlops_gen.processes.boson_pairs.species import z_boson
from nnlops_gen.processes.higgs_decays.flavours import (
    OnShellDecays,
    branching_ratios,
    draw_helicity,
    draw_place,
    edges_of,
    on_shell_decays,
    store_flavour,
)
from nnlops_gen.processes.higgs_decays.modes import HiggsMode, HiggsSample
from nnlops_gen.processes.higgs_decays.orientation import draw_placement


@kernel
def _fill_two_photons(mass: float, bosons: HiggsSample, out: Array, rng: State) -> None:
    for event in range(len(bosons.events)):
        start(rng, bosons.seed, bosons.events[event], Stream.HIGGS_DECAY.value)
        polar, turn = draw_direction(rng)
        store(out[FIRST], event, boost(half_of(mass, polar, turn), load(bosons.momenta, event), mass))
        store(out[SECOND], event, boost(half_of(mass, -polar, turn), load(bosons.momenta, event), mass))


class ToTwoPhotons(HiggsMode):
    def draw(self, bosons: HiggsSample) -> BornEvents:
        momenta, ratios = np.empty((2, *bosons.momenta.shape)), np.ones((len(bosons.events), len(self.shares)))
        _fill_two_photons(self.mass, bosons, momenta, new_state())
        photons = [Leaves(bosons.events, PHOTON, one, 0.0, self.slot) for one in momenta]
        return BornEvents([self.higgs(bosons, (PHOTON, PHOTON))], photons, ratios, Counter())


class _ZPhoton(NamedTuple):
    line: BosonLine
    higgs_mass: float
    decays: OnShellDecays
    edges: Array
    bounds: Array  # by decay: on the weight of the mass


@jitable
def _weight(line: BosonLine, least: float, higgs_mass: float, mass: float) -> float:
    return z_photon_density(line, higgs_mass, mass) / mass_density(line, least, higgs_mass, mass)


def _bound(line: BosonLine, least: float, higgs_mass: float) -> float:
    masses, weights = line_nodes(line, least, higgs_mass)
    return BOUND_MARGIN * max(_weight(line, least, higgs_mass, mass) for mass in masses[weights > 0.0])


@kernel
def _fill_z_photon(model: _ZPhoton, bosons: HiggsSample, out: DecayedPairs, rng: State) -> int:
    """Draw the events, with the photon as the second boson, and return the number of violations."""
    violations = 0
    for event in range(len(bosons.events)):
        start(rng, bosons.seed, bosons.events[event], Stream.HIGGS_DECAY.value)
        decay = draw_place(model.edges, rng)
        least, helicity = model.decays.lightest[decay], draw_helicity(model.decays, decay, rng)
        while True:
            mass = draw_mass(model.line, least, model.higgs_mass, rng)
            chance = _weight(model.line, least, model.higgs_mass, mass) / model.bounds[decay]
            if uniform(rng) < chance:
                break
        violations += chance > 1.0
        z, photon = boson_momenta(two_bosons(model.higgs_mass, mass, 0.0))
        fermion = boost(draw_first_fermion(mass, z_photon_tensor(), helicity, rng)[0], z, mass)
        placement = draw_placement(load(bosons.momenta, event), model.higgs_mass, rng)
        photon = placed(photon, placement)
        store(out.momenta[SECOND], event, photon)
        store_boson(out, FIRST, event, mass, combine(1.0, placement.system, -1.0, photon), placed(fermion, placement))
        store_flavour(out, FIRST, event, model.decays, decay, helicity)
    return violations


class ToZPhoton(HiggsMode):
    def __init__(self, card: Card, choices: list[ScaleChoice], slot: int) -> None:
        super().__init__(card, choices, slot)
        self._z = z = z_boson(card)
        decays, listed = on_shell_decays(card, z), z.listed(card.pair.first_decays)
        self._chances = listed * branching_ratios(z, choices)
        self.shares, bounds = self._chances.sum(axis=1), np.zeros(len(listed))
        bounds[listed] = [_bound(z.line, least, self.mass) for least in decays.lightest[listed]]
        self._model = _ZPhoton(z.line, self.mass, decays, edges_of(self._chances[0]), bounds)

    def draw(self, bosons: HiggsSample) -> BornEvents:
        pairs = empty_pairs(len(bosons.events))
        violations = _fill_z_photon(self._model, bosons, pairs, new_state())
        tree = [
            self.higgs(bosons, (Z_BOSON, PHOTON)),
            resonance_of(self._z, pairs, FIRST, self.slot + 1, bosons.events),
        ]
        photon = Leaves(bosons.events, PHOTON, pairs.momenta[SECOND], 0.0, self.slot)
        chances = self._chances[:, pairs.decays[FIRST]]
        return BornEvents(tree, [photon], (chances / chances[0]).T, +Counter({VIOLATIONS: violations}))
