"""The Born stage: the beams, a flavour drawn from B k, and the systems that are then given radiation."""

from collections import Counter

import numpy as np

from nnlops_gen.base.arrays import Integers
from nnlops_gen.base.particles import HIGGS, PHOTON, Z_BOSON
from nnlops_gen.base.systems import ELECTRON, ISOTROPIC, BornBoson, Collisions, Systems
from nnlops_gen.born.beams import Annihilations, collider_of, draw_annihilations
from nnlops_gen.born.line_shape import Flavours, draw_flavours, line_shape
from nnlops_gen.born.luminosity import cross_sections, energy_range
from nnlops_gen.born.parts import colourless, flavour_pairs
from nnlops_gen.born.zh_kinematics import draw_zh, zh_model
from nnlops_gen.born.zh_systems import zh_collisions
from nnlops_gen.card.scales import scale_choices
from nnlops_gen.card.schema import Card
from nnlops_gen.processes.registry import matrix_elements_of


class BornStage:
    """Draws the collisions of a card. Event i depends on the card, the seed and i alone."""

    def __init__(self, card: Card) -> None:
        self._card, choices = card, scale_choices(card)
        lowest, highest = energy_range(card)
        self._line = line_shape(card, choices, card.beams.min_energy if card.beams.isr else lowest, highest)
        plain = not (card.beams.isr or card.beams.spread or card.beams.crossing_angle)
        self._collider = None if plain else collider_of(card, self._line)
        self._zh = zh_model(card) if card.process.name == "ee_zh" else None
        self.weight_names = [choice.name for choice in choices]
        self.cross_sections = cross_sections(card, self._line)
        self.unit = "pb" if card.process.has_beams else "GeV"

    def draw(self, first: int, count: int) -> Collisions:
        seed, events = self._card.run.seed, np.arange(first, first + count)
        frames, counters = self._annihilations(first, count)
        flavours = draw_flavours(self._line, seed, first, frames.masses)
        collisions = Collisions(first, self.cross_sections[0] * flavours.ratios, [], (), counters)
        if self._collider:
            collisions = collisions._replace(beams=frames.beams)
        if self._card.beams.isr:
            collisions = collisions._replace(photons=colourless(frames.photon_offsets, frames.photons, PHOTON, 0.0))
        if self._zh:
            points = draw_zh(self._zh, seed, first, (frames.masses, frames.momenta, frames.axes), flavours.pdg)
            return zh_collisions(self._card, collisions, flavours.pdg, points)
        return self._one_boson(collisions, events, frames, flavours)

    def _annihilations(self, first: int, count: int) -> tuple[Annihilations, Counter[str]]:
        if self._collider:
            return draw_annihilations(self._collider, self._card.run.seed, first, count)
        momenta, axes, nothing = np.zeros((count, 4)), np.zeros((count, 3)), np.empty(0)
        momenta[:, -1], axes[:, -1] = self._card.process.energy, 1.0
        return Annihilations(nothing, np.empty(0, np.int64), nothing, momenta[:, -1].copy(), momenta, axes), Counter()

    def _one_boson(
        self, collisions: Collisions, events: Integers, frames: Annihilations, flavours: Flavours
    ) -> Collisions:
        process = matrix_elements_of(self._card.process.name)
        systems = Systems(
            process=process.name,
            alignment=ELECTRON if process.has_spin else ISOTROPIC,
            slot=0,
            events=events,
            masses=frames.masses,
            flavours=flavour_pairs(flavours.pdg),
            asymmetry=flavours.asymmetry,
            vector_share=flavours.vector_share,
            momenta=frames.momenta if self._collider else None,
            axes=frames.axes if self._collider else None,
        )
        boson = BornBoson(Z_BOSON if process.has_spin else HIGGS, frames.momenta, frames.masses, flavours.pdg)
        return collisions._replace(systems=[systems], bosons=(boson,))
