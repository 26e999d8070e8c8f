"""A trial range that is too short loses branchings and counts no violation, so the ranges are scanned here."""

import math

import numpy as np
import pytest
from shower.shower_inputs import make_card

from nnlops_gen.card.scales import scale_choices
from nnlops_gen.card.schema import Variations
from nnlops_gen.evolution.settings import settings_of
from nnlops_gen.formulae.antennae import emission_weight
from nnlops_gen.formulae.tables import read
from nnlops_gen.shower.clock import make_clock, time_at
from nnlops_gen.shower.overestimates import reach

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
    clock = make_clock(settings_of(card).couplings)
    log_pt2, step = np.linspace(2 * math.log(cutoff), 2 * math.log(5000), 200001, retstep=True)
    times = np.cumsum(scale_choices(card)[0].compensated_cmw(np.exp(log_pt2[1:] - step / 2)))[::97] * step / clock.tick
    tabulated = np.array([read(clock.pt2, time) for time in times])
    # The coupling has a small step at each flavour threshold, which its table spreads over one interval.
    assert tabulated == pytest.approx(np.exp(log_pt2[1:])[::97], rel=1e-3)
    assert [time_at(clock, value) for value in tabulated] == pytest.approx(times, abs=1e-6)


@pytest.mark.parametrize("factor", [0.01, 0.5, 2.0])
def test_the_compensated_coupling_is_positive_and_varies_at_third_order(factor):
    def change(alpha_s):
        card = make_card(infrared_scale=0.0, thresholds=False, alpha_s=alpha_s, variations=Variations((factor,)))
        nominal, varied = (choice.compensated_cmw(np.array(91.2**2)) for choice in scale_choices(card))
        assert varied > 0
        return varied - nominal

    change(0.118)
    assert change(2e-4) / change(1e-4) == pytest.approx(8.0, rel=0.01)
