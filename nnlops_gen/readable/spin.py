"""The spin tree of the readable plain shower. Every question sweeps the whole tree, with explicit density matrices."""

import math
from typing import NamedTuple

import numpy as np

from nnlops_gen.base.arrays import Array
from nnlops_gen.base.particles import ANTICOLOUR, COLOUR, GLUON
from nnlops_gen.formulae.massive_maps import shrunk_pair
from nnlops_gen.formulae.spin import analysing_power, degree_from_quark, eikonal_plane, higgs_planes
from nnlops_gen.formulae.vectors import Momentum
from nnlops_gen.readable.sectors import Particle, clusterings, resolution, twice_dot

BORN, FROM_QUARK, FROM_GLUON, PAIR = range(4)
PARENT, I, J = range(3)  # noqa: E741
X, Y = range(2)  # linear polarisations in a branching's plane, and normal to it


class Junction(NamedTuple):
    """A branching. The tree is a list of them, from the Born pair on."""

    kind: int
    lines: tuple[int, int, int]  # of the parent, i and j
    planes: tuple[complex, complex, complex]  # as each of them sees the branching's
    value: float  # j's degree of polarisation FROM_QUARK, its share FROM_GLUON, and B of a PAIR


def junction_of(parent: int, i: Particle, j: Particle, k: Particle, velocity: float) -> Junction:
    """Return the branching that has made i and j. A pair is still massless, and will have this velocity."""
    s_ij, s_jk, s_ik = twice_dot(i, j), twice_dot(j, k), twice_dot(i, k)
    z, lines = s_jk / (s_jk + s_ik), (parent, i.line, j.line)
    of_i, of_j = eikonal_plane(i.p, j.p, s_ij, k.p, s_ik), eikonal_plane(j.p, i.p, s_ij, k.p, s_jk)
    if j.pdg != GLUON:
        return Junction(PAIR, lines, (of_i, 0j, 0j), analysing_power(velocity**2 * z * (1.0 - z), True))
    if i.pdg != GLUON:
        return Junction(FROM_QUARK, lines, (0j, 0j, of_j), degree_from_quark(z, i.mass2 / s_ij))
    return Junction(FROM_GLUON, lines, (of_i, of_i, of_j), z)


def polarisation(tree: list[Junction], line: int) -> complex:
    """Return that of a gluon: first what each line's future shows, backwards; then each line's state, forwards."""
    count = 1 + max([max(junction.lines) for junction in tree])
    seen, state = np.zeros(count, np.complex128), np.zeros(count, np.complex128)
    for junction in tree[:0:-1]:
        parent, i, j = junction.lines
        if junction.kind == PAIR:
            seen[parent] = junction.value * junction.planes[PARENT]
        elif junction.kind == FROM_GLUON:
            seen[parent] = open_leg(junction, PARENT, (0j, seen[i], seen[j]))
    for junction in tree:
        parent, i, j = junction.lines
        if junction.kind == BORN:
            state[i], state[j] = junction.planes[PARENT] * np.conj(seen[j]), junction.planes[PARENT] * np.conj(seen[i])
        elif junction.kind == FROM_QUARK:
            state[j] = junction.value * junction.planes[J]
        elif junction.kind == FROM_GLUON:
            state[i] = open_leg(junction, I, (state[parent], 0j, seen[j]))
            state[j] = open_leg(junction, J, (state[parent], seen[i], 0j))
    return state[line]


def open_leg(junction: Junction, leg: int, known: tuple[complex, complex, complex]) -> complex:
    """Return the polarisation of one leg of g -> g g, from the collinear amplitudes and the other two legs."""
    z, amplitude = junction.value, np.zeros((2, 2, 2))
    amplitude[X, X, X], amplitude[X, Y, Y] = 1.0 - z * (1.0 - z), -z * (1.0 - z)
    amplitude[Y, X, Y], amplitude[Y, Y, X] = z, 1.0 - z
    matrices, found = [density_matrix(known[n] * np.conj(junction.planes[n])) for n in range(3)], np.zeros((2, 2))
    for left in np.ndindex(2, 2, 2):
        for right in np.ndindex(2, 2, 2):
            term = amplitude[left] * amplitude[right]
            for n in range(3):
                term *= 1.0 if n == leg else matrices[n][left[n], right[n]]
            found[left[leg], right[leg]] += term
    return junction.planes[leg] * complex(found[X, X] - found[Y, Y], 2.0 * found[X, Y]) / (found[X, X] + found[Y, Y])


def density_matrix(polarised: complex) -> Array:
    return 0.5 * np.array([[1.0 + polarised.real, polarised.imag], [polarised.imag, 1.0 - polarised.real]])


def matched_tree(start: list[Particle], born_pdg: int) -> list[Junction]:
    """Return the history of the matched partons, by clustering them down to two. Their lines are 0 to 3."""
    state, tree = start.copy(), []
    while len(state) > 2:
        ways = [(resolution(state[i], state[j], state[k]), i, j, k) for i, j, k in clusterings(state, born_pdg)]
        _, i, j, k = min(ways)
        if state[j].pdg == GLUON and twice_dot(state[k], state[j]) < twice_dot(state[i], state[j]):
            i, k = k, i
        one, other, velocity = without_masses(state[i], state[j])
        state[i] = merged(one, other, state[k], 1 + len(state))
        tree.append(junction_of(state[i].line, one, other, state[k], velocity))
        state.pop(j)
    planes = higgs_planes(state[0].p, state[1].p) if born_pdg == GLUON else 0j
    tree.append(Junction(BORN, (0, state[0].line, state[1].line), (planes, 0j, 0j), 0.0))
    return tree[::-1]


def without_masses(i: Particle, j: Particle) -> tuple[Particle, Particle, float]:
    """Return a heavy pair as it was made, and its velocity; or any other two partons as they are."""
    if j.mass2 == 0.0:
        return i, j, 1.0
    velocity = math.sqrt(1.0 - 4.0 * j.mass2 / (twice_dot(i, j) + 2.0 * j.mass2))
    p_i, p_j = shrunk_pair(i.p, j.p, 1.0 / velocity)
    return Particle(p_i, 0.0, i.pdg, i.tags, i.line), Particle(p_j, 0.0, j.pdg, j.tags, j.line), velocity


def merged(i: Particle, j: Particle, k: Particle, line: int) -> Particle:
    """Return the parent of i and j, which has i's direction."""
    gain = 1.0 + twice_dot(j, k) / twice_dot(i, k)
    p = Momentum(gain * i.p.px, gain * i.p.py, gain * i.p.pz, math.sqrt(gain**2 * (i.p.e**2 - i.mass2) + i.mass2))
    if i.tags[COLOUR] == j.tags[ANTICOLOUR] and (j.tags[COLOUR] == k.tags[ANTICOLOUR] != 0):
        tags = j.tags[COLOUR], i.tags[ANTICOLOUR]
    else:
        tags = i.tags[COLOUR], j.tags[ANTICOLOUR]
    return Particle(p, i.mass2, i.pdg if j.pdg == GLUON else GLUON, tags, line)
