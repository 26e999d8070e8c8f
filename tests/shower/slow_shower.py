"""The sector shower in its most obvious form, to compare the fast one with.

Every step starts afresh: it scatters trials over each antenna's whole phase space, and searches every clustering of
the new state. It shares only the antennae, the map and the coupling with the real one. Partons are rows of
(px, py, pz, E, pdg, colour, anticolour), massless, and are boosted to rest after every branching.
"""

import numba
import numpy as np

from nnlops_gen.base.particles import GLUON
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.formulae import antennae
from nnlops_gen.formulae.global_recoil import branch_both_ways
from nnlops_gen.formulae.maps import SHARED, Branching
from nnlops_gen.formulae.massive_maps import Antenna
from nnlops_gen.formulae.vectors import Momentum, boost, dot

PDG, COLOUR, ANTICOLOUR = 4, 5, 6
CEILING = 4.0  # of the density in logit u and logit v, over the coupling
THRESHOLDS = (0.0, 0.0, 0.0, 0.0, (2 * 1.67) ** 2, (2 * 4.78) ** 2)


@jitable
def momentum(row):
    return Momentum(row[0], row[1], row[2], row[3])


@jitable
def partner(state, n, own):
    other = COLOUR + ANTICOLOUR - own
    for m in range(len(state)):
        if state[n, own] != 0 and state[m, other] == state[n, own]:
            return m
    return -1


@jitable
def resolution(state, i, j, k):
    p_i, p_j, p_k = momentum(state[i]), momentum(state[j]), momentum(state[k])
    s_ij, s_jk, s_ik = 2 * dot(p_i, p_j), 2 * dot(p_j, p_k), 2 * dot(p_i, p_k)
    return s_ij * (s_jk if state[j, PDG] == GLUON else s_ij + s_jk) / (s_ij + s_jk + s_ik)


@jitable
def least_resolution(state, born_pdg):
    gluons = born_quarks = 0
    for row in state:
        gluons += row[PDG] == GLUON
        born_quarks += row[PDG] == born_pdg
    least = np.inf
    for j in range(len(state)):
        if state[j, PDG] == GLUON:
            if not (born_pdg == GLUON and len(state) == 3 and gluons == 1):
                least = min(least, resolution(state, partner(state, j, ANTICOLOUR), j, partner(state, j, COLOUR)))
        elif abs(state[j, PDG]) != born_pdg or born_quarks > 1:
            k = partner(state, j, COLOUR if state[j, PDG] > 0 else ANTICOLOUR)
            for i in range(len(state)):
                if state[i, PDG] == -state[j, PDG] and i != k:
                    least = min(least, resolution(state, i, j, k))
    return least


@jitable
def colour_factor(state, p_j):
    dipoles = charges = 0.0
    for a in state:
        for b in state:
            eikonal = dot(momentum(a), momentum(b)) / (dot(momentum(a), p_j) * dot(momentum(b), p_j))
            if a[COLOUR] != 0 and a[COLOUR] == b[ANTICOLOUR]:
                dipoles += eikonal
            if a[PDG] != GLUON and b[PDG] != GLUON:
                charges -= 0.5 * np.sign(a[PDG] * b[PDG]) * eikonal
    return 1 - min(charges / dipoles, 2.0) / 9


@jitable
def branched(old, new, i, k, own, flavour, u, v, phi):
    """Fill `new` with the state in which i emits or, given a flavour, splits. `own` is i's tag that k shares.

    Return the Jacobian and the colour factor over N.
    """
    j, other, energy = len(old), COLOUR + ANTICOLOUR - own, 0.0
    for n in range(j):
        energy += old[n, 3]
        for column in range(7):
            new[n, column] = old[n, column]
    point = Branching(u, v, np.cos(phi), np.sin(phi), SHARED)
    antenna = Antenna(momentum(old[i]), momentum(old[k]), 0.0, 0.0)
    made = branch_both_ways(antenna, point, Momentum(0.0, 0.0, 0.0, energy), 0)[0]
    daughters, backwards = made[:3], Momentum(-made.total.px, -made.total.py, -made.total.pz, made.total.e)
    for n, p in zip((i, j, k), daughters):  # noqa: B905 (numba has no strict zip)
        new[n, 0], new[n, 1], new[n, 2], new[n, 3] = p
    for row in new:
        row[0], row[1], row[2], row[3] = boost(momentum(row), backwards, energy)
    new[j, own] = old[i, own]
    if flavour:
        new[j, PDG] = flavour if own == COLOUR else -flavour
        new[i, PDG] = -new[j, PDG]
        new[i, own] = new[j, other] = 0
    else:
        new[j, PDG] = GLUON
        new[i, own] = new[j, other] = 100 + j
    return made.jacobian, 1.0 if flavour else colour_factor(old, made.p_j)


@numba.njit(error_model="numpy")
def _next_state(state, scale2, born_pdg, log_pt2, coupling, thresholds, random):
    """Return the state after the hardest accepted trial below a scale, and its scale; or the same state."""
    best, best_scale2, largest = state, np.exp(log_pt2[0]), coupling[1, 0]
    for i in range(len(state)):
        for own, splitting in ((COLOUR, False), (COLOUR, True), (ANTICOLOUR, True)):
            k = partner(state, i, own)
            if k < 0 or (splitting and state[i, PDG] != GLUON):
                continue
            s = 2 * dot(momentum(state[i]), momentum(state[k]))
            edge = max(0.0, np.log(s) - log_pt2[0])
            distance = random.standard_exponential()
            while distance < 4 * edge**2 * CEILING * largest:
                distance += random.standard_exponential()
                u = 1 / (1 + np.exp(edge * (2 * random.random() - 1)))
                v = 1 / (1 + np.exp(edge * (2 * random.random() - 1)))
                t = u * v * s
                if u + v >= 1 or not best_scale2 < t < scale2:
                    continue
                flavour = 1 + int(5 * random.random()) if splitting else 0
                if splitting:
                    density = 5 * antennae.splitting_weight(u, v) / u
                else:
                    density = (
                        3 * antennae.emission_weight(u, v, state[i, PDG] == GLUON, state[k, PDG] == GLUON) / (u * v)
                    )
                a = coupling[int(splitting), int((np.log(t) - log_pt2[0]) / (log_pt2[1] - log_pt2[0]) + 0.5)]
                acceptance = a * density * u * (1 - u) * v * (1 - v) / (CEILING * largest)
                assert acceptance <= 1
                if random.random() > acceptance:
                    continue
                new = np.empty((len(state) + 1, 7))
                jacobian, colour = branched(state, new, i, k, own, flavour, u, v, 2 * np.pi * random.random())
                if thresholds and 2 * dot(momentum(new[i]), momentum(new[-1])) < THRESHOLDS[flavour]:
                    continue
                if random.random() > colour * min(jacobian, 2.0) / 2:
                    continue
                if resolution(new, i, len(state), k) <= least_resolution(new, born_pdg) * (1 + 1e-9):
                    best, best_scale2 = new, t
    return best, best_scale2


def slow_shower(batch, choice, cutoff, thresholds, seed):
    """Return the offsets, momenta and PDG codes of the showered events."""
    log_pt2 = np.linspace(2 * np.log(cutoff), 2 * np.log(batch.scales.max()), 20000)
    pt2, random = np.exp(log_pt2), np.random.default_rng(seed)
    coupling = choice.compensated_cmw(pt2) * np.array([1 + 0 * pt2, 1 + choice.pair_term * choice.msbar(pt2)])
    rows, events = np.column_stack([batch.momenta, batch.pdg, batch.colours]), []
    for first, end, scale, born in zip(batch.offsets, batch.offsets[1:], batch.scales, batch.born_pdg, strict=False):
        state, scale2, count = rows[first:end], scale**2, 0
        while len(state) > count:
            count = len(state)
            state, scale2 = _next_state(state, scale2, born, log_pt2, coupling, thresholds, random)
        events.append(state)
    rows = np.concatenate(events)
    return np.cumsum([0, *map(len, events)]), rows[:, :4], rows[:, PDG].astype(int)
