"""A trial range that is too short loses branchings and counts no violation, so the ranges are scanned here."""

import math

import numpy as np
import pytest
from shower.shower_inputs import make_card, plain_row

from nnlops_gen.evolution.settings import settings_of
from nnlops_gen.formulae.antennae import emission_weight, splitting_weight
from nnlops_gen.formulae.double_soft import branching_factor, largest_factor, over_antenna, soft_pair
from nnlops_gen.formulae.spin import analysing_power
from nnlops_gen.formulae.tables import read
from nnlops_gen.formulae.vectors import Momentum
from nnlops_gen.shower.clock import make_clock, time_at
from nnlops_gen.shower.overestimates import headroom, is_in_reach, largest_x_in_reach, reach

SHARES = 1 / (1 + np.exp(np.linspace(-14, 14, 141)))


@pytest.mark.parametrize("gluon_I", [False, True])
@pytest.mark.parametrize("gluon_K", [False, True])
def test_the_trial_density_covers_each_half_antenna(gluon_I, gluon_K):
    points = [(share * min(v, 1 - v), v) for v in SHARES for share in SHARES]
    largest = max(emission_weight(u, v, gluon_I, gluon_K) * (1 - gluon_I * v) / 2 for u, v in points)
    assert 0.88 < largest <= 1


def test_the_reach_of_a_gluon_cuts_nothing_from_strongly_ordered_emissions():
    """Their sector ends at z = 1/2, which is x = 1."""
    assert 1 < reach(1e-8, 1.0) < 1.001
    assert reach(1.0, math.inf) == 1 and reach(1.0, 0.9) == math.inf


@pytest.mark.parametrize(("cutoff", "alpha_s"), [(0.75, 0.118), (0.1, 0.05)])
def test_the_clock_is_the_integral_of_the_coupling(cutoff, alpha_s):
    card = make_card(cutoff=cutoff, alpha_s=alpha_s)
    clock = make_clock(settings_of(card).couplings.quarks)
    log_pt2, step = np.linspace(2 * math.log(cutoff), 2 * math.log(5000), 200001, retstep=True)
    times = np.cumsum(plain_row(card, np.exp(log_pt2[1:] - step / 2)).plain)[::97] * step / clock.tick
    tabulated = np.array([read(clock.pt2, time) for time in times])
    # The coupling has a small step at each flavour threshold, which its table spreads over one interval.
    assert tabulated == pytest.approx(np.exp(log_pt2[1:])[::97], rel=1e-3)
    assert [time_at(clock, value) for value in tabulated] == pytest.approx(times, abs=1e-6)


@pytest.mark.parametrize("soft", [0.0, 0.3, 1.0])
def test_it_covers_a_gluons_correlations_too(soft):
    def largest(weight, quarks, points):
        return max(weight(u, v) * largest_factor(v / (1 - u), soft, quarks) for u, v in points) / headroom(soft, quarks)

    for gluon_K in (False, True):
        points = [(share * min(v, 1 - v), v) for v in SHARES for share in SHARES[::4]]
        assert 0.88 < largest(lambda u, v, K=gluon_K: emission_weight(u, v, True, K) * (1 - v) / 2, False, points) <= 1
    assert 0.99 < largest(splitting_weight, True, [(share * (1 - v), v) for v in SHARES for share in SHARES[::4]]) <= 1


def soft_pairs(count):
    """Yield two partons between k and b, with the k_t of j over that of i, and their own p_T^2 over their parent's."""
    rng, k, b = np.random.default_rng(1), Momentum(0.0, 0.0, 1.0, 1.0), Momentum(0.0, 0.0, -1.0, 1.0)
    for kt, rapidity, phi in zip(np.exp(rng.normal(size=count)), *rng.normal(size=(2, count)) * 2, strict=True):
        j = Momentum(*(kt * np.array([np.cos(phi), np.sin(phi), np.sinh(rapidity), np.cosh(rapidity)])))
        pair = soft_pair(k, j, Momentum(1.0, 0.0, 0.0, 1.0), b)
        yield pair, kt, pair.mass * pair.z * (1 - pair.z) / pair.y


@pytest.mark.parametrize("quarks", [False, True])
def test_the_double_soft_factor_has_its_bound_inside_its_sector_and_outside(quarks):
    shares = []
    for pair, _, _ in soft_pairs(5000):
        p = pair.z * (1 - pair.z)
        power, rho = abs(analysing_power(p, quarks)), over_antenna(pair, p, quarks)
        shares.append(branching_factor(rho, 1.0, 1 + power, 1 - power) / largest_factor(pair.z, 1.0, quarks))
        assert branching_factor(rho, 1.0, 1 - power, 1 + power) >= 0
    assert 0.9 < max(shares) <= 1


def test_the_reach_of_a_soft_gluon_holds_its_sector():
    inside = [(pair.z / (1 - pair.z), q) for pair, kt, q in soft_pairs(20000) if kt < 1 and pair.z < 16 / 17]
    assert all(is_in_reach(x, q, 1.0, 1.0) for x, q in inside)
    assert not all(is_in_reach(x, q, 1.0, 0.0) for x, q in inside)


@pytest.mark.parametrize("soft", [0.0, 0.3, 1.0])
def test_the_range_of_trials_holds_the_reach_at_all_lower_scales(soft):
    farthest = 0.0
    for q in np.geomspace(1e-4, 0.9, 120):
        farthest = max(farthest, *(x for x in np.geomspace(0.9, 400, 500) if is_in_reach(x, q, 1.0, soft)))
        assert farthest <= largest_x_in_reach(q, 1.0, soft)
