"""A bound that is too tight loses branchings and counts no violation, so each is held against the true momenta."""

import numpy as np
import pytest

from nnlops_gen.formulae.global_recoil import branch_both_ways
from nnlops_gen.formulae.maps import SPLITTING, Branching
from nnlops_gen.formulae.massive_maps import Antenna
from nnlops_gen.formulae.sectors import plain_pair_resolution, pt2
from nnlops_gen.formulae.vectors import Momentum, dot, invariant
from nnlops_gen.shower.sector_bounds import Neighbours, can_be_in_sector, largest_pair_mass2, largest_x_in_sector


def s_of(p, q):
    return 2 * dot(p, q)


def random_momentum(rng, mass=0.0):
    p = rng.normal(size=3) * np.exp(1.5 * rng.normal())
    return Momentum(*p, np.sqrt(p @ p + mass**2))


@pytest.fixture(scope="module")
def trials():
    """Each has a gluon, a recoiler, a neighbour that may be heavy and a further parton; and eight azimuths."""
    rng, found = np.random.default_rng(1), []
    for n in range(1500):
        gluon, k, b, rest = (random_momentum(rng, mass) for mass in (0, 0, n % 2, 0))
        total, v = Momentum(*np.sum([gluon, k, b, rest], axis=0)), rng.uniform(0.02, 0.98)
        u = (1 - v) * rng.uniform() ** 3
        points = [Branching(u, v, np.cos(phi), np.sin(phi), SPLITTING) for phi in np.arange(4) * np.pi / 4]
        ways = [new for point in points for new in branch_both_ways(Antenna(gluon, k, 0.0, 0.0), point, total, 0)]
        found.append((u, v, Neighbours(s_of(gluon, k), s_of(b, gluon), s_of(b, k)), b, ways))
    return found


@pytest.mark.parametrize("quarks", [False, True])
def test_it_rejects_most_of_what_the_sector_veto_does_at_every_azimuth_and_nothing_else(trials, quarks):
    def passes(b, i, j, k):
        if quarks:
            own = plain_pair_resolution(s_of(i, j), s_of(j, k), s_of(i, k))
            return own <= plain_pair_resolution(s_of(i, j), s_of(i, b), s_of(j, b))
        return pt2(s_of(i, j), s_of(j, k), s_of(i, k)) <= pt2(s_of(b, i), s_of(i, j), s_of(b, j))

    possible = np.array([can_be_in_sector(u, v, quarks, around) for u, v, around, _, _ in trials])
    passed = np.array([any(passes(b, *new[:3]) for new in ways) for *_, b, ways in trials])
    assert passed.sum() > 300 and possible[passed].all()
    assert possible[~passed].mean() < 0.3


def test_it_keeps_the_very_edge_of_the_sector_where_the_daughters_shrink_most():
    """That is where the new gluon's transverse momentum points at its neighbour, and away from all the rest."""
    gluon, k = Momentum(0.0, 0.0, 1.0, 1.0), Momentum(0.0, 0.0, -1.0, 1.0)
    b, rest, kept = Momentum(0.1, 0.0, -1.0, np.sqrt(1.01)), Momentum(-100.0, 0.0, 0.0, 100.0), 0
    total = Momentum(*np.sum([gluon, k, b, rest], axis=0))
    around = Neighbours(s_of(gluon, k), s_of(b, gluon), s_of(b, k))
    for v in np.linspace(0.2, 0.6, 200):
        for i, j, new_k, *_ in branch_both_ways(Antenna(gluon, k, 0.0, 0.0), Branching(0.2, v, 1.0, 0.0, 0), total, 0):
            if pt2(s_of(i, j), s_of(j, new_k), s_of(i, new_k)) <= pt2(s_of(b, i), s_of(i, j), s_of(b, j)):
                assert can_be_in_sector(0.2, v, False, around)
                kept += 1
    assert 100 < kept < 300


def test_the_mass_of_a_pair_has_its_bound(trials):
    shares = [
        invariant(new.p_i, new.p_j) / largest_pair_mass2(u, v, around.s_IK)
        for u, v, around, _, ways in trials
        for new in ways
    ]
    assert 0.99 < max(shares) <= 1


def test_the_range_of_trials_holds_every_emission_that_can_be_in_its_sector():
    rng, shares = np.random.default_rng(1), []
    for s_bI, s_bK, v, share in zip(*np.exp(3 * rng.normal(size=(2, 40000))), *rng.random((2, 40000)), strict=True):
        u, around = min(v, 1 - v) * share**3, Neighbours(1.0, s_bI, s_bK)
        if can_be_in_sector(u, v, False, around):
            shares.append(v / (1 - v) / largest_x_in_sector(around, u * v))
    assert 0.98 < max(shares) <= 1
