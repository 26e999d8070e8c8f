"""The branchings that the plain shower accepts next to a gluon, against the exact matrix elements of four partons.

The coupling is weak and the range of p_T short, so an event with one more parton is one accepted trial.
"""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.stats import qmc
from shower.shower_inputs import Plain, copies, make_card

from nnlops_gen.base.events import VIOLATIONS
from nnlops_gen.base.particles import GLUON
from nnlops_gen.compiled.jit import kernel
from nnlops_gen.evolution.couplings import NOMINAL, rows_at
from nnlops_gen.evolution.ingredients import EVERYTHING, Ingredients
from nnlops_gen.evolution.settings import settings_of
from nnlops_gen.formulae.global_recoil import branch_both_ways
from nnlops_gen.formulae.maps import SHARED, SPLITTING, Branching, branch
from nnlops_gen.formulae.massive_maps import Antenna
from nnlops_gen.formulae.rows import store
from nnlops_gen.formulae.states import QGQ, TWO_GLUONS, TWO_PAIRS, born_momenta, three_invariants
from nnlops_gen.formulae.vectors import Momentum, invariant
from nnlops_gen.processes.ee_jj.amplitudes import four_partons, three_partons

pytestmark = pytest.mark.slow

ALPHA_S, BATCH = 0.008, 200000
# u and v of the gluon, and the range of p_T over its own.
SOFT, HARD = (1e-5, 1e-5, 1.0, 0.2), (1e-3, 0.4, 1e-2, 1e-3)
LARGEST_RAPIDITY = 2.0  # between the two partons


def s_of(p, q):
    return p[..., 3] * q[..., 3] * ((p[..., :3] / p[..., 3:] - q[..., :3] / q[..., 3:]) ** 2).sum(axis=-1)


def bins_of(k, j, i, b):
    """Return the bin of each colour chain k j i b in z, y and azimuth, with j the softer in k_t; or -1."""
    swap = (s_of(k, j) * s_of(b, j) > s_of(k, i) * s_of(b, i))[:, None]
    k, j, i, b = (np.where(swap, *pair) for pair in ((b, k), (i, j), (j, i), (k, b)))
    left, right = s_of(k, j) + s_of(k, i), s_of(b, j) + s_of(b, i)
    z, y, mass = s_of(k, j) / left, s_of(b, i) / right, s_of(i, j) * s_of(k, b) / (left * right)
    in_plane = (1 - y - z) ** 2 / mass / (np.sqrt(z * y) + np.sqrt((1 - z) * (1 - y))) ** 2 / (4 * z * (1 - z))
    index = 9 * np.digitize(z, [0.2, 0.45]) + 3 * np.digitize(y, [0.7, 0.88]) + np.digitize(in_plane, [0.25, 0.75])
    rapidity = 0.5 * np.log(z * y / ((1 - z) * (1 - y)))
    return np.where((np.abs(rapidity) < LARGEST_RAPIDITY) & (z > 0.05), index, -1)


def three_partons_at(u, v):
    return branch(*born_momenta(), Branching(u, v, 1.0, 0.0, SHARED))


def card_of(case):
    u, v, _, lowest = case
    return make_card(1.0, lowest * np.sqrt(u * v), 0.0, alpha_s=ALPHA_S, thresholds=False, tuned=False)


@kernel
def _integrand(parent, pair, points, momenta, values):
    """The gluon branches against the quark, at these u, v and azimuths."""
    quark, gluon, antiquark = parent
    for n in range(len(points)):
        point = Branching(points[n, 0], points[n, 1], np.cos(points[n, 2]), np.sin(points[n, 2]), SPLITTING)
        new = branch_both_ways(Antenna(gluon, quark, 0.0, 0.0), point, Momentum(0.0, 0.0, 0.0, 1.0), 0)[0]
        four = new.p_k, new.p_j, new.p_i, antiquark
        share = four_partons(TWO_PAIRS if pair else TWO_GLUONS, four)
        values[n] = (share.leading + share.subleading) * new.jacobian
        for position in range(4):
            store(momenta[position], n, four[position])


@cache
def exact(case, pair):
    """Return the mean number of branchings in each bin, from both of the gluon's antennae."""
    (u, v, highest, lowest), total, size = case, np.zeros(27), 2**16
    couplings, t3 = settings_of(card_of(case)).couplings.quarks, u * v
    for parent in (three_partons_at(u, v), three_partons_at(u, v)[::-1]):
        s, (of_t, of_v, turns) = invariant(parent[0], parent[1]), qmc.Sobol(3, seed=1).random(size).T
        t, share = t3 * highest**2 * (lowest / highest) ** (2 * of_t), 0.04 + 0.96 * of_v
        inside = t / (s * share) + share < 1
        t, points = t[inside], np.column_stack([t / (s * share), share, 2 * np.pi * turns])[inside]
        p, values = np.empty((4, len(t), 4)), np.empty(len(t))
        _integrand(parent, pair, points, p, values)
        in_sector = s_of(p[0], p[1]) / (s_of(p[0], p[1]) + s_of(p[0], p[2]) + s_of(p[1], p[2])) < s_of(p[3], p[2]) / (
            s_of(p[3], p[2]) + s_of(p[3], p[1]) + s_of(p[1], p[2])
        )
        measure = t / points[:, 1] * 0.96 * 2 * np.log(highest / lowest) / size
        weights = values * in_sector * measure * rows_at(couplings, np.log(t), NOMINAL).plain * (5 if pair else 1)
        total += np.bincount(1 + bins_of(*p), weights, 28)[1:] / three_partons(QGQ, three_invariants(QGQ, u, v))
    return total


def start_of(case, distant):
    """Distant gluons are a little harder than the central one, and 7 units of rapidity away on either side."""
    u, v, highest, _ = case
    p = list(three_partons_at(u, v))
    if distant:
        far = 2 * u * np.array([[0, 1, np.sinh(7), np.cosh(7)], [-0.6, -0.8, -np.sinh(7), np.cosh(7)]])
        p = [(1 - far[0, 3] / 0.5) * np.array(p[0]), far[0], p[1], far[1], (1 - far[1, 3] / 0.5) * np.array(p[2])]
    tags = np.arange(len(p) + 1) % len(p)
    return p, [1, *[GLUON] * (len(p) - 2), -1], np.column_stack([tags[1:], tags[:-1]]), highest * np.sqrt(u * v), 1


@cache
def found(case, distant, ingredients, batches):
    """Return the events in each bin, for gluons and for pairs, and those with no branching."""
    start, shower = start_of(case, distant), Plain(card_of(case), ingredients)
    counts, unbranched, size = np.zeros((2, 27)), 0, len(start[0])
    events = copies(BATCH, *start)
    for first in range(0, batches * BATCH, BATCH):
        batch = shower.evolve(replace(events, first_event=first))
        assert batch.counters[VIOLATIONS] == 0
        unbranched += np.count_nonzero(np.diff(batch.offsets) == size)
        rows = batch.offsets[:-1][np.diff(batch.offsets) == size + 1, None] + np.arange(size + 1)
        p, pair = batch.momenta[rows[:, [0, size // 2, size // 2 + 1, size]]], batch.pdg[rows[:, size // 2]] < 0
        # The two in the middle must be the gluon's daughters, and not the gluon and an emission far from it.
        near = np.abs(np.log(s_of(p[:, 0], p[:, 1]) / s_of(p[:, 3], p[:, 1]) * case[1] / case[0])) < 9
        near &= pair | (batch.pdg[rows[:, size // 2 : size // 2 + 2]] == GLUON).all(axis=1)
        for kind in (False, True):
            counts[int(kind)] += np.bincount(1 + bins_of(*p[near & (pair == kind)].transpose(1, 0, 2)), None, 28)[1:]
    return counts, unbranched


def pulls(case, pair, distant=False, ingredients=EVERYTHING, batches=12):
    """Each bin is allowed 1% for the Sudakov factor of one more parton, and for the integration.

    That factor is larger next to a hard gluon, whose daughters can radiate over many units of rapidity: it adds
    5 alpha_s to the rate of pairs. So only the shape is compared there.
    """
    counts, unbranched = found(case, distant, ingredients, batches)
    expected = unbranched * exact(case, pair)
    expected *= counts[int(pair)].sum() / expected.sum() if case == HARD else 1
    return ((counts[int(pair)] - expected) / np.sqrt(expected + 1 + (0.01 * expected) ** 2))[expected > 30]


@pytest.mark.parametrize("pair", [False, True], ids=["gluons", "quarks"])
@pytest.mark.parametrize(("case", "distant"), [(SOFT, False), (SOFT, True), (HARD, False)], ids=["soft", "far", "hard"])
def test_branchings_have_the_exact_density(case, distant, pair):
    found = pulls(case, pair, distant)
    assert len(found) >= 9 and np.abs(found).max() < 4 and abs(found.sum()) < 3.5 * np.sqrt(len(found))


@pytest.mark.parametrize("pair", [False, True], ids=["gluons", "quarks"])
def test_two_soft_partons_need_their_factor(pair):
    assert np.abs(pulls(SOFT, pair, ingredients=Ingredients(double_soft=False), batches=6)).max() > 8


def test_a_hard_gluon_needs_its_spin():
    assert np.abs(pulls(HARD, True, ingredients=Ingredients(spin=False), batches=3)).max() > 8
