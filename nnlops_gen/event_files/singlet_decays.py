"""Our decays, one for each colour singlet that a caller brings, at its mass, momentum and quark direction."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from nnlops_gen.base.arrays import Array, Codes, Integers
from nnlops_gen.base.particles import GLUON, HIGGS, W_BOSON, Z_BOSON
from nnlops_gen.base.systems import ISOTROPIC, QUARK, Systems
from nnlops_gen.born.assembly import in_laboratory
from nnlops_gen.card.doubts import heavy_top_fails
from nnlops_gen.card.scales import scale_choices
from nnlops_gen.card.schema import Card
from nnlops_gen.event_files.singlets import FoundSinglet
from nnlops_gen.formulae.electroweak import z_vector_share
from nnlops_gen.formulae.rows import direction, to_rest
from nnlops_gen.formulae.vectors import Momentum
from nnlops_gen.generator import Radiation
from nnlops_gen.processes.registry import PROCESSES

ABOVE_TOP_PAIRS = "decays to g g above twice the top mass, where the heavy-top theory fails"


class Decay(NamedTuple):
    """The particles that replace one boson, or one pair."""

    momenta: Array
    masses: Array
    pdg: Codes
    colours: Codes  # tags from 1
    scale: float  # the p_T at which a further shower must start
    variations: Array  # factors on the event's weight, each of mean 1
    k: float  # the inclusive correction to the width of a W or a Z; 1 for a Higgs boson


def _process(singlet: FoundSinglet) -> str:
    return "h_gg" if singlet.flavours[0] == GLUON else "h_bb" if singlet.boson == HIGGS else "ee_jj"


class SingletDecays:
    """The n-th decay asked for is event first + n of the card's seed."""

    def __init__(self, card: Card, first: int) -> None:
        self.card, self.counters = card, Counter[str]()
        self._next, self._radiation, self._nominal = first, Radiation(card), scale_choices(card)[0]

    def decay(self, singlets: list[FoundSinglet]) -> list[Decay]:
        decays: dict[int, Decay] = {}
        for process in PROCESSES:
            if alike := [index for index, singlet in enumerate(singlets) if _process(singlet) == process]:
                systems = self._systems(process, [singlets[index] for index in alike], self._next + np.array(alike))
                decays |= zip(alike, self._decays(systems), strict=True)
        self._next += len(singlets)
        return [decays[index] for index in range(len(singlets))]

    def _vector_share(self, singlet: FoundSinglet) -> float:
        if singlet.boson == Z_BOSON:
            return z_vector_share(singlet.flavours[0], self.card.electroweak.sin2_theta_w)
        return 0.5 if abs(singlet.boson) == W_BOSON else 1.0

    def _systems(self, process: str, singlets: list[FoundSinglet], events: Integers) -> Systems:
        masses, has_spin = np.array([singlet.mass for singlet in singlets]), PROCESSES[process].has_spin
        axes = (direction(to_rest(Momentum(*s.first), Momentum(*s.momentum), s.mass)) for s in singlets)
        return Systems(
            process=process,
            alignment=QUARK if has_spin else ISOTROPIC,
            slot=0,
            events=events,
            masses=masses,
            flavours=np.array([singlet.flavours for singlet in singlets], np.int32),
            asymmetry=np.zeros(len(singlets)),
            vector_share=np.array([self._vector_share(singlet) for singlet in singlets]),
            momenta=np.array([singlet.momentum for singlet in singlets]),
            axes=np.array(list(axes)) if has_spin else None,
        )

    def _decays(self, systems: Systems) -> list[Decay]:
        decays, process = self._radiation.decay(systems), PROCESSES[systems.process]
        self.counters.update(decays.counters)
        if systems.process == "h_gg":
            self.counters[ABOVE_TOP_PAIRS] += sum(heavy_top_fails(self.card, mass) for mass in systems.masses)
        k = np.ones(len(systems.masses))
        if process.has_spin:
            k *= process.k(self._nominal, self.card.matching.order, systems.masses)
        products = in_laboratory(systems, decays.particles)
        momenta, masses, pdg, colours = (np.split(column, products.offsets[1:-1]) for column in products[1:])
        return list(map(Decay, momenta, masses, pdg, colours, decays.scales.tolist(), decays.ratios, k.tolist()))
