"""The partons of the readable plain shower, and all the ways to cluster them."""

from typing import NamedTuple

from nnlops_gen.base.particles import ANTICOLOUR, COLOUR, GLUON
from nnlops_gen.formulae.vectors import Momentum, dot


class Particle(NamedTuple):
    p: Momentum
    mass2: float
    pdg: int
    tags: tuple[int, int]  # of colour and anticolour; 0 for none
    line: int  # a number of its own, by which the spin tree knows it


def twice_dot(a: Particle, b: Particle) -> float:
    return 2.0 * dot(a.p, b.p)


def partner(state: list[Particle], n: int, side: int) -> int:
    """Return the position of a parton's colour neighbour on one side, or -1."""
    for m, other in enumerate(state):
        if state[n].tags[side] != 0 and other.tags[1 - side] == state[n].tags[side]:
            return m
    return -1


def clusterings(state: list[Particle], born_pdg: int) -> list[tuple[int, int, int]]:
    """Return the positions i, j, k of each gluon j and each pair i j, unless they lead away from the Born state."""
    codes, found = [a.pdg for a in state], []
    for j, pdg in enumerate(codes):
        if pdg == GLUON:
            if not (born_pdg == GLUON and len(state) == 3 and codes.count(GLUON) == 1):
                found.append((partner(state, j, ANTICOLOUR), j, partner(state, j, COLOUR)))
        elif abs(pdg) != born_pdg or codes.count(born_pdg) > 1:
            k = partner(state, j, COLOUR if pdg > 0 else ANTICOLOUR)
            found += [(i, j, k) for i in range(len(state)) if codes[i] == -pdg and i != k]
    return found


def resolution(i: Particle, j: Particle, k: Particle) -> float:
    s_ij, s_jk, s_ik = twice_dot(i, j), twice_dot(j, k), twice_dot(i, k)
    if j.pdg == GLUON:
        return s_ij * s_jk / (s_ij + s_jk + s_ik)
    pair = s_ij + i.mass2 + j.mass2
    return pair * (pair + s_jk) / (pair + s_jk + s_ik)


def is_in_sector(state: list[Particle], made: tuple[int, int, int], born_pdg: int) -> bool:
    """Say whether no clustering that shares a parton with the branching has a smaller resolution: eq. (30)."""
    own = resolution(state[made[0]], state[made[1]], state[made[2]])
    for i, j, k in clusterings(state, born_pdg):
        if (i in made or j in made or k in made) and (1.0 + 1e-9) * resolution(state[i], state[j], state[k]) < own:
            return False
    return True
