"""From a matched history to particles, with their masses, flavours and colour tags.

The shadow is the massless momenta that the shower evolves: see quark_masses.py.
"""

import math
from typing import NamedTuple

from nnlops_gen.base.arrays import Array
from nnlops_gen.base.particles import ANTICOLOUR, COLOUR, ENERGY, GLUON, PHOTON, PX, PY, PZ
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.compiled.records import as_index
from nnlops_gen.compiled.rng import State
from nnlops_gen.evolution.ordering import Unordered, claim_rows
from nnlops_gen.evolution.photons import NEVER, Photon
from nnlops_gen.formulae.maps import SHARED, Branching
from nnlops_gen.formulae.masses import HeavyQuarks, mass2
from nnlops_gen.formulae.massive_maps import Antenna, emit_from_pair
from nnlops_gen.formulae.rotations import Rotation, axis_to_z
from nnlops_gen.formulae.rows import load
from nnlops_gen.formulae.states import FOUR_GLUONS, GGG, GQQ, TWO_GLUONS, Four, Three
from nnlops_gen.matched.history import History, Singlet, shadow_of
from nnlops_gen.matched.quark_masses import born_pair, four_massive, three_massive, with_heavy_pair

MOST_PARTICLES = 4
FourCodes = tuple[int, int, int, int]


class Finished(NamedTuple):
    """The true momenta of a history."""

    p: Four  # the partons in colour order, then a photon; later entries have no meaning
    # The state after the first branching, with a gluon or a photon in the middle, and that branching's invariants.
    parent: Three
    u: float
    v: float


@jitable
def without_masses(history: History) -> Finished:
    """As `with_masses`, where the three partons have none."""
    p = shadow_of(history.first)
    return Finished(
        history.last.p if history.partons == 4 else (p[0], p[1], p[2], p[2]), p, history.first.u, history.first.v
    )


@jitable
def with_masses(history: History) -> Finished:
    """Return the momenta of three or four partons, but for what `completed` adds."""
    first, shadow = history.first, shadow_of(history.first)
    p = three_massive(first.massive, shadow)
    four = four_massive(first, p, shadow, history.last) if history.partons == 4 else (p[0], p[1], p[2], p[2])
    return Finished(four, p, first.u, first.v)


@jitable
def _born(system: Singlet, photon: Photon) -> Finished:
    born = born_pair(system.pair)
    if photon.log_t == NEVER:
        return Finished((born.p_I, born.p_K, born.p_I, born.p_I), (born.p_I, born.p_I, born.p_K), 0.0, 0.0)
    p = emit_from_pair(born, Branching(photon.point.u, photon.point.v, 1.0, 0.0, SHARED))
    return Finished((p[0], p[2], p[1], p[1]), p, photon.point.u, photon.point.v)


@jitable
def completed(system: Singlet, history: History, so_far: Finished, rng: State) -> Finished:
    """Return the momenta of the rarer histories: with two partons, a photon, or a pair that may be heavy."""
    if history.partons == 2:
        return _born(system, history.photon)
    four, p, masses2 = so_far.p, so_far.parent, history.first.massive.masses2
    if history.partons == 4 and history.last.channel.splitting:
        four = with_heavy_pair(system, history.first, history.last, four, rng)
    elif history.photon.log_t != NEVER:
        quark, light, antiquark = emit_from_pair(Antenna(p[0], p[2], masses2[0], masses2[2]), history.photon.point)
        four = quark, p[1], antiquark, light
    return Finished(four, p, so_far.u, so_far.v)


@jitable
def codes_of(system: Singlet, history: History) -> FourCodes:
    """Return the PDG codes that go with `Finished.p`, with 0 past the last particle."""
    (quark, antiquark), state, new = system.flavours, history.first.state, history.last.flavour
    photon = PHOTON if history.photon.log_t != NEVER else 0
    if history.partons == 2:
        return quark, antiquark, photon, 0
    if state == GQQ:
        quark, antiquark = history.first.flavour, -history.first.flavour
    if history.partons == 3:
        return quark, GLUON, antiquark, photon
    if history.last.kind == FOUR_GLUONS:
        return GLUON, GLUON, GLUON, GLUON
    if history.last.kind == TWO_GLUONS:
        return (new, GLUON, GLUON, -new) if state == GGG else (quark, GLUON, GLUON, antiquark)
    return quark, -new, new, antiquark


class Placement(NamedTuple):
    mass: float  # of the system, in GeV
    heavy: HeavyQuarks  # in GeV
    rotation: Rotation
    conjugate: bool  # whether quarks and antiquarks are exchanged


@jitable
def write_particles(particles: Unordered, system: int, p: Array, codes: FourCodes, placement: Placement) -> None:
    colour, anticolour = (ANTICOLOUR, COLOUR) if placement.conjugate else (COLOUR, ANTICOLOUR)
    count, mass = 2 + (codes[2] != 0) + (codes[3] != 0), placement.mass
    out, first_row = particles.rows, as_index(claim_rows(particles, system, count))
    for index in range(count):
        row, q, pdg = first_row + index, axis_to_z(load(p, index), placement.rotation), codes[index]
        out.momenta[row, PX], out.momenta[row, PY] = mass * q.px, mass * q.py
        out.momenta[row, PZ], out.momenta[row, ENERGY] = mass * q.pz, mass * q.e
        out.masses[row] = math.sqrt(mass2(placement.heavy, pdg))
        out.pdg[row] = -pdg if placement.conjugate and pdg < GLUON else pdg
        # Each parton's colour is the anticolour of the next.
        out.colours[row, colour] = index + 1 if 0 < pdg <= GLUON else 0
        out.colours[row, anticolour] = (index if index > 0 else count) if pdg < 0 or pdg == GLUON else 0
