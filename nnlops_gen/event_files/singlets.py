"""Finding what can be given our radiation in another generator's LHE event: Higgs bosons, and pairs of partons."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from nnlops_gen.base.arrays import Array
from nnlops_gen.base.particles import ENERGY, GLUON, HIGGS, PHOTON, W_BOSON, Z_BOSON
from nnlops_gen.formats.lhe.kernel import FINAL, INCOMING, RESONANCE
from nnlops_gen.formats.lhe.reader import LheEvent
from nnlops_gen.formats.lhe.scales import scale_attribute
from nnlops_gen.formulae.electroweak import charge
from nnlops_gen.formulae.masses import BOTTOM, CHARM

if TYPE_CHECKING:
    from pylhe import LHEParticle

NOT_A_PAIR = "boson decays left, having partons that are not just one pair"
UNPAIRED = "events with partons that are left, being of no boson and in no set of singlet pairs"
FROM_TOPS = "b bbar pairs left, as they may come from top quarks"
ALREADY_OURS = "pairs left, which have our radiation already"

_BOSONS = (PHOTON, Z_BOSON, W_BOSON, HIGGS)
_HIGGS_WINDOW = 1.0  # GeV


class FoundSinglet(NamedTuple):
    """Positions count from 1, as mothers do."""

    boson: int  # the PDG code
    position: int  # of the boson's line; 0 if it has none
    pair: tuple[int, ...]  # the positions of the quark and the antiquark, or of two gluons; none if undecayed
    flavours: tuple[int, int]
    momentum: Array
    first: Array  # the momentum of the first of the pair

    @property
    def mass(self) -> float:
        return invariant_mass(self.momentum)


def invariant_mass(p: Array) -> float:
    """Return the mass of a four-momentum, or 0 if it has none."""
    return math.sqrt(max(p[ENERGY] ** 2 - p[:ENERGY] @ p[:ENERGY], 0.0)) if p[ENERGY] > 0.0 else 0.0


def _momentum(p: "LHEParticle") -> Array:
    return np.array([p.px, p.py, p.pz, p.e])


def is_coloured(p: "LHEParticle") -> bool:
    return bool(p.color1 or p.color2 or p.id == GLUON or abs(p.id) <= BOTTOM)


def mother_resonance(event: LheEvent, p: "LHEParticle") -> "LHEParticle | None":
    """Return the resonance into whose decay a particle belongs."""
    known = 0 < p.mother1 <= len(event.particles)
    return mother if known and (mother := event.particles[p.mother1 - 1]).status == RESONANCE else None


def _is_from_boson(event: LheEvent, p: "LHEParticle") -> bool:
    mother = mother_resonance(event, p)
    return mother is not None and abs(mother.id) in _BOSONS


def undecayed_higgs(event: LheEvent, flavour: int) -> list[FoundSinglet]:
    """Return the Higgs bosons of status 1, as about to decay to a flavour."""
    flavours = flavour, flavour if flavour == GLUON else -flavour
    found = ((i, _momentum(p)) for i, p in enumerate(event.particles, 1) if p.id == HIGGS and p.status == FINAL)
    return [FoundSinglet(HIGGS, position, (), flavours, momentum, momentum) for position, momentum in found]


def _closes_colour(a: "LHEParticle", b: "LHEParticle") -> bool:
    return bool(a.color1) and (a.color1, a.color2) == (b.color2, b.color1)


def _pair(event: LheEvent, i: int, j: int) -> FoundSinglet | None:
    """Return two particles as the decay of a Z with no line, if they are final partons with closed colour."""
    if event.particles[i - 1].id < 0:
        i, j = j, i
    a, b = event.particles[i - 1], event.particles[j - 1]
    partons = a.id == b.id == GLUON if a.color2 else 0 < a.id <= BOTTOM and 0 < -b.id <= BOTTOM
    if not (partons and _closes_colour(a, b) and a.status == b.status == FINAL and a.mother1 == b.mother1):
        return None
    return FoundSinglet(Z_BOSON, 0, (i, j), (a.id, b.id), _momentum(a) + _momentum(b), _momentum(a))


def _under_bosons(event: LheEvent, left: Counter[str]) -> Iterator[FoundSinglet]:
    for position, boson in enumerate(event.particles, 1):
        if boson.status != RESONANCE or abs(boson.id) not in _BOSONS:
            continue
        children = [i for i, p in enumerate(event.particles, 1) if p.mother1 == position]
        if len(children) == 2 and (pair := _pair(event, *children)):
            yield pair._replace(boson=boson.id, position=position)
        elif any(is_coloured(event.particles[i - 1]) for i in children):
            left[NOT_A_PAIR] += 1


def _named(pair: FoundSinglet, higgs_mass: float) -> FoundSinglet:
    quark, antiquark = pair.flavours
    if quark == GLUON:
        return pair._replace(boson=HIGGS)
    if total := round(charge(quark) - charge(-antiquark)):
        return pair._replace(boson=W_BOSON * total)
    heavy = quark == -antiquark and quark in (CHARM, BOTTOM)
    return pair._replace(boson=HIGGS) if heavy and abs(pair.mass - higgs_mass) < _HIGGS_WINDOW else pair


def _w_bosons(event: LheEvent, pairs: list[FoundSinglet]) -> int:
    """Count the W lines, and the pairs of quarks or leptons that may be the decay of a W with no line."""
    codes = Counter(p.id for p in event.particles if p.status == FINAL and not _is_from_boson(event, p))
    leptonic = sum(min(codes[sign * code], codes[-sign * (code + 1)]) for code in (11, 13, 15) for sign in (1, -1))
    return leptonic + sum(
        abs(code) == W_BOSON for code in [*(p.id for p in event.particles), *(p.boson for p in pairs)]
    )


def _without_lines(event: LheEvent, higgs_mass: float, beside_w_pairs: bool, left: Counter[str]) -> list[FoundSinglet]:
    particles = enumerate(event.particles, 1)
    loose = {i: p for i, p in particles if p.status == FINAL and is_coloured(p) and not _is_from_boson(event, p)}
    closed = [
        (i, j)
        for i in loose
        for j in loose
        if i < j and (_closes_colour(loose[i], loose[j]) or _closes_colour(loose[j], loose[i]))
    ]
    if not loose:
        return []
    if 2 * len(closed) != len(loose) or any(p.status == INCOMING and is_coloured(p) for p in event.particles):
        left[UNPAIRED] += 1
        return []
    pairs = [_named(pair, higgs_mass) for i, j in closed if (pair := _pair(event, i, j))]
    if len(pairs) < len(closed):  # such as the b quarks of two top lines
        left[UNPAIRED] += 1
    if beside_w_pairs or _w_bosons(event, pairs) < 2:
        return pairs
    # The b and the bbar of t tbar form a singlet too.
    kept = [pair for pair in pairs if pair.flavours != (BOTTOM, -BOTTOM)]
    left[FROM_TOPS] += len(pairs) - len(kept)
    return kept


def singlet_pairs(event: LheEvent, higgs_mass: float, beside_w_pairs: bool, left: Counter[str]) -> list[FoundSinglet]:
    """Return the pairs that a boson decayed to, with or without its line. Count in `left` what is passed over."""

    def is_ours(pair: FoundSinglet) -> bool:
        first = event.particles[pair.pair[0] - 1]
        return scale_attribute(max(first.color1, first.color2)) in event.closing

    pairs = [*_under_bosons(event, left), *_without_lines(event, higgs_mass, beside_w_pairs, left)]
    left[ALREADY_OURS] += sum(map(is_ours, pairs))
    return [pair for pair in pairs if not is_ours(pair)]
