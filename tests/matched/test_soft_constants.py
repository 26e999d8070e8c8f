"""The stored constants of two soft partons are what their integrals give, and those describe our two showers."""

import math

import numpy as np
import pytest

from nnlops_gen.formulae.global_recoil import branch_both_ways
from nnlops_gen.formulae.histories import channel_count, channel_of, spectator
from nnlops_gen.formulae.maps import SHARED, SPLITTING, Branching, branch
from nnlops_gen.formulae.massive_maps import Antenna
from nnlops_gen.formulae.qcd import PI2
from nnlops_gen.formulae.sectors import plain_pair_resolution, pt2
from nnlops_gen.formulae.soft_constants import HAND_OVER, MATCHED_DRIFT, PLAIN_DRIFT
from nnlops_gen.formulae.states import GGG, QGQ
from nnlops_gen.formulae.vectors import Momentum, invariant
from nnlops_gen.integrals import soft_pairs
from nnlops_gen.integrals.soft_pairs import PairPoints
from nnlops_gen.integrals.tables.nlo_nodes import COLOUR_VALUES
from nnlops_gen.integrals.tables.unordered import unordered_correction
from nnlops_gen.matched import densities
from nnlops_gen.processes.registry import PROCESSES
from scripts import make_soft_constants as script

BORN = [("ee_jj", QGQ), ("h_bb", QGQ), ("h_gg", GGG)]
SOFT = 1  # the position of the first gluon
U, V = 3e-7, 1e-6  # of that gluon
FEW = 2**11


def soft_pair(a, j, k, b):
    """Return these momenta as a `PairPoints`, and the k_t^2 of k that is its unit."""
    s_aj, s_jb = invariant(a, j) / invariant(a, k), invariant(j, b) / invariant(k, b)
    unit = invariant(a, k) * invariant(k, b) / invariant(a, b)
    kt, y = math.sqrt(s_aj * s_jb), 0.5 * math.log(s_jb / s_aj)
    return PairPoints(kt, y, math.acos(math.cosh(y) - 0.5 * invariant(j, k) / (unit * kt))), unit


def branchings_of_the_soft_gluon(state):
    """Yield random trials in the soft gluon's two antennae, with the position of the Born parton in that antenna."""
    rng = np.random.default_rng(1)
    for channel in (channel_of(state, index) for index in range(channel_count(state))):
        if channel.parent == SOFT or (channel.partner == SOFT and not channel.splitting):
            for _ in range(12):
                yield channel, rng.uniform(0.05, 0.95), U * V * math.exp(rng.uniform(-3, 1)), rng.uniform(0, math.tau)


@pytest.mark.parametrize(("name", "state"), BORN)
def test_the_matched_stage_has_these_rates_scales_and_sectors(name, state):
    parent, inside, outside = densities.make_parent(PROCESSES[name].code, state, U, V), 0, 0
    for channel, share, t4, phi in branchings_of_the_soft_gluon(state):
        s_IK, soft_emitter = parent.masses[spectator(channel)], channel.parent == SOFT
        small = t4 / (s_IK * share)
        point = densities.AntennaPoint(*((small, share) if soft_emitter else (share, small)), 1.0)
        trial = densities.SecondTrial(channel, math.log(t4), 0.0, math.cos(phi), math.sin(phi), False)
        daughters = branch(parent.p[channel.parent], parent.p[channel.partner], densities.branching_of(trial, point))
        a, j, k = daughters[::-1] if soft_emitter else daughters
        if not channel.splitting and (channel.recoil == channel_of(QGQ, 0).recoil) == soft_emitter:
            assert densities.make_child(parent, trial, point).measure == 0.0  # a soft gluon never takes the recoil
            continue
        (pair, unit), child = (
            soft_pair(a, j, k, parent.p[spectator(channel)]),
            densities.make_child(parent, trial, point),
        )
        assert (child.measure > 0.0) == (pair.kt < 1.0)
        inside, outside = inside + (pair.kt < 1.0), outside + (pair.kt > 1.0)
        if pair.kt < 1.0:
            gluons, abelian, quarks = soft_pairs.rates(pair) * U * V / (unit * pair.kt) ** 2
            expected = (quarks, 0.0) if channel.splitting else (gluons, abelian * (state == QGQ))
            found = np.array(densities.second_density(parent, child)) / s_IK
            assert found == pytest.approx(expected, rel=1e-3, abs=1e-4 * expected[0])
            assert soft_pairs.t4(pair) * unit / t4 == pytest.approx(1.0, rel=1e-4)
            assert soft_pairs.matched_t3(pair)[2 * channel.splitting] * unit / (U * V) == pytest.approx(1.0, rel=1e-4)
    assert inside > 10 and outside > 10


def test_the_plain_shower_has_these_scales_and_sectors():
    p, inside = densities.make_parent(PROCESSES["ee_jj"].code, QGQ, U, V).p, []
    for channel, share, t4, phi in branchings_of_the_soft_gluon(QGQ):
        recoiler, b = p[channel.parent + channel.partner - SOFT], p[spectator(channel)]
        small, recoil = t4 / (invariant(p[SOFT], recoiler) * share), SPLITTING if channel.splitting else SHARED
        point = Branching(small, share, math.cos(phi), math.sin(phi), recoil)
        k, j, a = branch_both_ways(Antenna(p[SOFT], recoiler, 0.0, 0.0), point, Momentum(0.0, 0.0, 0.0, 1.0), 0)[0][:3]
        pair, unit = soft_pair(a, j, k, b)
        assert soft_pairs.t4(pair) * unit / t4 == pytest.approx(1.0, rel=1e-4)
        assert soft_pairs.plain_t3(pair) * unit / (U * V) == pytest.approx(1.0, rel=1e-4)
        resolution, s_jk = plain_pair_resolution if channel.splitting else pt2, invariant(j, k)
        own, other = (
            resolution(s_jk, invariant(j, a), invariant(k, a)),
            resolution(s_jk, invariant(k, b), invariant(j, b)),
        )
        assert (own < other) == (pair.kt < 1.0)
        inside.append(pair.kt < 1.0)
    assert 10 < sum(inside) < len(inside) - 10


def test_the_plain_map_leaves_no_pair_unordered():
    def unordered(pair):
        return soft_pairs.rates(pair) * (soft_pairs.t4(pair) > soft_pairs.plain_t3(pair))

    assert not soft_pairs.integrate(unordered, FEW).parts.any()


def test_the_mean_transverse_mass_of_a_web():
    """The mean of ln(m_T / k_t) is -beta0 pi^2 / 12, which thrust needs at NNLL (arXiv:1807.11487)."""

    def integrand(pair):
        correlated = soft_pairs.rates(pair) - soft_pairs.independent_rates(pair)
        return 0.5 * correlated * np.log((1 + pair.s_aj) * (1 + pair.s_jb) / soft_pairs.total_kt2(pair))

    found, errors = soft_pairs.integrate(integrand, 2**16)
    assert (errors < [0.01, 1e-10, 1e-5]).all()
    assert (np.abs(found - [-11 / 24 * PI2, 0, PI2 / 36]) < 3 * errors + 1e-10).all()


@pytest.mark.slow
@pytest.mark.parametrize(("name", "state"), BORN)
def test_the_unordered_rate_is_that_of_the_matched_stage(name, state):
    full = unordered_correction(PROCESSES[name], state, U, V, 2**15)
    assert full.error < 0.004
    assert soft_pairs.unordered_rate(2**16).total(state == GGG) == pytest.approx(
        COLOUR_VALUES @ full.by_colour, abs=0.01
    )


def test_the_stored_constants_from_other_points():
    fresh = script.compute(2**12, seed=1)
    assert np.array([fresh.matched, fresh.plain]) == pytest.approx(np.array([MATCHED_DRIFT, PLAIN_DRIFT]), abs=3e-3)
    assert fresh.hand_over == pytest.approx(np.array(HAND_OVER), abs=0.1)  # the A_n are strongly correlated


@pytest.mark.slow
def test_the_script_writes_the_stored_file():
    assert script.source(script.compute()) == script.PATH.read_text(encoding="utf-8")


def test_the_hand_over_adds_up_to_the_difference_of_the_drifts():
    difference = np.subtract(MATCHED_DRIFT, PLAIN_DRIFT)
    assert np.dot(1 / script.POWERS, HAND_OVER) == pytest.approx(difference, abs=1e-12)
    assert soft_pairs.hand_over_moment(1e-6, 2**12).parts == pytest.approx(difference, abs=3e-3)


@pytest.mark.parametrize("slope", [0.5, 2.0, 4.0, 5.0])
def test_the_fit_gives_c(slope):
    assert script.largest([script.error_of_c(np.array(HAND_OVER), slope, 2**13, seed=1)]) < 0.004


@pytest.mark.parametrize("x", [0.1, 0.4, 0.7, 1.0])
def test_the_fit_gives_g(x):
    assert script.largest([script.error_of_g(np.array(HAND_OVER), x, 2**14, seed=1)]) < 0.12
