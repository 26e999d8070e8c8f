"""Finding what can be given our radiation in another generator's LHE event: Higgs bosons, and pairs of partons."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from nnlops_gen.base.arrays import Array
from nnlops_gen.base.particles import ENERGY, GLUON, HIGGS, PHOTON, W_BOSON, Z_BOSON
from nnlops_gen.formats.lhe.kernel import FINAL, INCOMING, RESONANCE
from nnlops_gen.formats.lhe.reader import LheEvent
from nnlops_gen.formats.lhe.scales import OUR_ATTRIBUTE, scale_attribute
from nnlops_gen.formats.listing import BEAM
from nnlops_gen.formulae.electroweak import charge
from nnlops_gen.formulae.masses import BOTTOM, CHARM

if TYPE_CHECKING:
    from pylhe import LHEParticle

NOT_A_PAIR = "boson decays left, having partons that are not just one pair"
OTHER_PARENT = "decays to partons left, which the file does not show to be those of a photon, Z, W or H"
UNPAIRED = "events with partons that are left, being of no boson and in no set of singlet pairs"
FROM_TOPS = "b bbar pairs left, as they may come from top quarks"
ALREADY_OURS = "pairs left, which have our radiation already"

_BOSONS = (PHOTON, Z_BOSON, W_BOSON, -W_BOSON, HIGGS)
_TOP = 6
_DECAYED = (RESONANCE, 3)  # status 3 is "for documentation", and Pythia takes it for 2
_COLLIDING = (INCOMING, BEAM)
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
    return bool(p.color1 or p.color2 or p.id == GLUON or 0 < abs(p.id) <= _TOP)


def _mothers(p: "LHEParticle") -> set[int]:
    """Return the positions of the first and the last mother. A lone one may be written as 3 3 or as 3 0."""
    return {p.mother1, p.mother2} - {0}


def _is_from_collision(event: LheEvent, p: "LHEParticle") -> bool:
    return all(0 < i <= len(event.particles) and event.particles[i - 1].status in _COLLIDING for i in _mothers(p))


def mother_resonance(event: LheEvent, p: "LHEParticle") -> "LHEParticle | None":
    """Return the resonance into whose decay a particle belongs."""
    known = 0 < p.mother1 <= len(event.particles)
    return mother if known and (mother := event.particles[p.mother1 - 1]).status in _DECAYED else None


def _children(event: LheEvent) -> dict[int, list[int]]:
    """Return the positions of the children of each line that has any, and that is not one of those that collide."""
    children = defaultdict(list)
    for position, p in enumerate(event.particles, 1):
        for mother in _mothers(p):
            if 0 < mother <= len(event.particles) and event.particles[mother - 1].status not in _COLLIDING:
                children[mother].append(position)
    return dict(sorted(children.items()))


def undecayed_higgs(event: LheEvent, flavour: int) -> list[FoundSinglet]:
    """Return the Higgs bosons of status 1, as about to decay to a flavour."""
    flavours = flavour, flavour if flavour == GLUON else -flavour
    found = ((i, _momentum(p)) for i, p in enumerate(event.particles, 1) if p.id == HIGGS and p.status == FINAL)
    return [FoundSinglet(HIGGS, position, (), flavours, momentum, momentum) for position, momentum in found]


def _closes_colour(a: "LHEParticle", b: "LHEParticle") -> bool:
    return bool(a.color1) and (a.color1, a.color2) == (b.color2, b.color1)


def _charge(flavours: tuple[int, int]) -> int:
    return 0 if flavours[0] == GLUON else round(charge(flavours[0]) - charge(-flavours[1]))


def _pair(event: LheEvent, i: int, j: int) -> FoundSinglet | None:
    """Return two particles as the decay of a boson yet to be named, if they are final siblings with closed colour."""
    if event.particles[i - 1].id < 0:
        i, j = j, i
    a, b = event.particles[i - 1], event.particles[j - 1]
    partons = a.id == b.id == GLUON if a.color2 else 0 < a.id <= BOTTOM and 0 < -b.id <= BOTTOM
    if not (partons and _closes_colour(a, b) and a.status == b.status == FINAL and a.mother1 == b.mother1):
        return None
    return FoundSinglet(0, 0, (i, j), (a.id, b.id), _momentum(a) + _momentum(b), _momentum(a))


def _can_decay_to(boson: int, flavours: tuple[int, int]) -> bool:
    return boson == HIGGS if flavours[0] == GLUON else (abs(boson) == W_BOSON) == bool(_charge(flavours))


def _under_bosons(event: LheEvent, children: dict[int, list[int]], left: Counter[str]) -> Iterator[FoundSinglet]:
    """Yield the pairs below a colourless line. It alone says what they are: no other boson is taken for one of ours."""
    for position, own in children.items():
        boson, products = event.particles[position - 1], [event.particles[i - 1] for i in own]
        if is_coloured(boson) or not any(map(is_coloured, products)):
            continue
        if boson.id not in _BOSONS or boson.status not in _DECAYED or any(_mothers(p) != {position} for p in products):
            left[OTHER_PARENT] += 1
        elif len(own) != 2 or not (pair := _pair(event, *own)):
            left[NOT_A_PAIR] += 1
        elif not _can_decay_to(boson.id, pair.flavours):
            left[OTHER_PARENT] += 1
        else:
            yield pair._replace(boson=boson.id, position=position)


def _named(pair: FoundSinglet, higgs_mass: float) -> FoundSinglet:
    quark, antiquark = pair.flavours
    if total := _charge(pair.flavours):
        return pair._replace(boson=W_BOSON * total)
    heavy = quark == -antiquark and quark in (CHARM, BOTTOM)
    is_higgs = quark == GLUON or (heavy and abs(pair.mass - higgs_mass) < _HIGGS_WINDOW)
    return pair._replace(boson=HIGGS if is_higgs else Z_BOSON)


def _may_lack_a_line(event: LheEvent, children: dict[int, list[int]], pair: FoundSinglet) -> bool:
    """Say whether a pair comes straight from the collision, or is the W of a top quark's three children."""
    partons = [event.particles[i - 1] for i in pair.pair]
    if all(_is_from_collision(event, p) for p in partons):
        return True
    top, position = mother_resonance(event, partons[0]), partons[0].mother1
    if top is None or top.id != _TOP * _charge(pair.flavours):
        return False
    return all(_mothers(p) == {position} for p in partons) and len(children[position]) == 3


def _has_unlinked_boson(event: LheEvent, children: dict[int, list[int]]) -> bool:
    """Say whether a heavy particle has decayed, but is nobody's mother. Any pair may then be its decay."""
    lines = enumerate(event.particles, 1)
    return any(abs(p.id) >= Z_BOSON and p.status not in (FINAL, *_COLLIDING) and i not in children for i, p in lines)


def _closed_pairs(partons: dict[int, "LHEParticle"]) -> list[tuple[int, int]]:
    """Return the positions of all the partons as colour singlets of two, or none if they do not all pair up."""
    by_tags = {(p.color1, p.color2): i for i, p in partons.items()}
    partners = {i: by_tags.get((anticolour, colour), i) for (colour, anticolour), i in by_tags.items()}
    closed = [(i, j) for i, j in partners.items() if i < j]
    return closed if 2 * len(closed) == len(partons) else []


def _w_bosons(event: LheEvent, finals: dict[int, "LHEParticle"], pairs: list[FoundSinglet]) -> int:
    """Count the W lines, and the pairs of quarks or leptons that may be the decay of a W with no line."""
    codes = Counter(p.id for p in finals.values())
    leptonic = sum(min(codes[sign * code], codes[-sign * (code + 1)]) for code in (11, 13, 15) for sign in (1, -1))
    return leptonic + sum(
        abs(code) == W_BOSON for code in [*(p.id for p in event.particles), *(p.boson for p in pairs)]
    )


def _without_lines(
    event: LheEvent, children: dict[int, list[int]], higgs_mass: float, beside_w_pairs: bool, left: Counter[str]
) -> list[FoundSinglet]:
    of_bosons = {i for mother, own in children.items() if not is_coloured(event.particles[mother - 1]) for i in own}
    finals = {i: p for i, p in enumerate(event.particles, 1) if p.status == FINAL and i not in of_bosons}
    if not (loose := {i: p for i, p in finals.items() if is_coloured(p)}):
        return []
    if not (closed := _closed_pairs(loose)) or any(p.status == INCOMING and is_coloured(p) for p in event.particles):
        left[UNPAIRED] += 1
        return []
    found = [pair for i, j in closed if (pair := _pair(event, i, j))]
    if len(found) < len(closed):  # such as the b quarks of two top lines
        left[UNPAIRED] += 1
    pairs = []
    if not _has_unlinked_boson(event, children):
        pairs = [_named(pair, higgs_mass) for pair in found if _may_lack_a_line(event, children, pair)]
    left[OTHER_PARENT] += len(found) - len(pairs)
    if beside_w_pairs or _w_bosons(event, finals, pairs) < 2:
        return pairs
    # The b and the bbar of t tbar form a singlet too.
    kept = [pair for pair in pairs if pair.flavours != (BOTTOM, -BOTTOM)]
    left[FROM_TOPS] += len(pairs) - len(kept)
    return kept


def singlet_pairs(event: LheEvent, higgs_mass: float, beside_w_pairs: bool, left: Counter[str]) -> list[FoundSinglet]:
    """Return the pairs that a boson decayed to, with or without its line. Count in `left` what is passed over."""
    children, our_scales = _children(event), set(OUR_ATTRIBUTE.findall(event.closing))

    def is_ours(pair: FoundSinglet) -> bool:
        first = event.particles[pair.pair[0] - 1]
        return scale_attribute(max(first.color1, first.color2)) in our_scales

    pairs = [*_under_bosons(event, children, left), *_without_lines(event, children, higgs_mass, beside_w_pairs, left)]
    left[ALREADY_OURS] += sum(map(is_ours, pairs))
    return [pair for pair in pairs if not is_ours(pair)]
