"""The tune's regression and fit on made-up runs with a known answer, and the numbers that it takes from events."""

from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest
from analysis.test_lep import EVENTS, longest_sum
from scipy.optimize import minimize

from nnlops_gen.analysis.curves import Curve
from nnlops_gen.analysis.references import Match
from nnlops_gen.card.tune import SHIFTED, SHIFTS, TUNE
from scripts.delphi_l3 import across_thrust
from scripts.lep_samples import NUMBERS, VARIED, Distribution, analysed, pythia_events
from scripts.tune import ALL_FREE
from scripts.tune_fit import OUTLIER, PRIOR_POWER, Targets, best_point, cheapest_steps, covariance
from scripts.tune_model import RANGES, Model, Runs, point_of, settings_at

pytestmark = pytest.mark.slow


def test_the_default_has_every_tuned_key_away_from_the_ends_of_its_range():
    assert list(TUNE) == list(RANGES) and np.abs(point_of(TUNE)).max() < 0.9
    assert settings_at(point_of(TUNE)) == TUNE
    assert list(VARIED) == SHIFTED and [f"hadrons.{key}" for key in SHIFTS] == list(RANGES)[2:]


def test_the_fit_finds_the_point_that_made_the_data():
    rng, keys, bins = np.random.default_rng(3), len(RANGES), 5 * len(RANGES)
    own_key = (
        np.arange(bins + len(NUMBERS)) // 5 % keys
    )  # five bins of an observable follow one key, and key 0 a little
    slopes = rng.uniform(-0.4, 0.4, len(own_key))

    def truth(x):
        return 0.5 * np.exp(slopes * x[..., own_key] + 0.05 * x[..., :1] ** 2)

    points, events = rng.uniform(-1, 1, (80, keys)), np.full(80, 20_000)
    counts = rng.poisson(20_000 * truth(points))
    model = Model(Runs(points, events, counts / 20_000, np.sqrt(counts) / 20_000), own_key)
    answer = rng.uniform(-0.7, 0.7, keys)
    assert 0.3 < np.std((model(answer) - truth(answer)) / model.errors(answer)) < 2.0
    values = truth(answer)
    targets = Targets(values, 0.005 * values, np.append(np.ones(bins), np.zeros(len(NUMBERS))))
    assert best_point(model, targets, np.zeros(keys), ALL_FREE) == pytest.approx(answer, abs=0.05)
    free, start = np.arange(keys) > 2, np.full(keys, 0.1)
    found = best_point(model, targets, start, free)
    assert found[free] == pytest.approx(answer[free], abs=0.25) and np.array_equal(found[~free], start[~free])


def test_the_prior_holds_a_key_that_the_data_push_beyond_its_range():
    targets = Targets(np.array([1.2]), np.array([0.5]), np.ones(1))
    (found,) = best_point(lambda x: x, targets, np.zeros(1), np.ones(1, bool))
    x = np.linspace(-0.999, 0.999, 20_001)
    chi2 = 2.0 * OUTLIER**2 * (np.sqrt(1.0 + ((x - 1.2) / (0.5 * OUTLIER)) ** 2) - 1.0)  # quadratic, and then linear
    assert found == pytest.approx(x[np.argmax(np.exp(-0.5 * chi2) * (1.0 - x**2) ** PRIOR_POWER)], abs=1e-3)


def test_a_variation_moves_its_own_quantity_at_the_least_cost():
    rng, free, centre = np.random.default_rng(8), np.arange(5) > 0, np.zeros(5)
    slopes, errors, of_quantities = rng.normal(size=(12, 5)), rng.uniform(0.1, 1.0, 12), rng.normal(size=(2, 5))
    targets = Targets(np.zeros(12), errors, np.full(12, 3.0))
    curvature = (3.0 * (slopes.T / errors**2) @ slopes + 2.0 * PRIOR_POWER * np.eye(5))[1:, 1:]
    of_keys = covariance(lambda x: slopes @ x, targets, centre, free)
    assert of_keys == pytest.approx(np.linalg.inv(curvature), rel=1e-4)
    changes = np.array([0.2, 0.5])
    steps = cheapest_steps(lambda x: of_quantities @ x, changes, centre, free, of_keys)
    for step, wanted in zip(steps, np.diag(changes), strict=True):
        constraint = {"type": "eq", "fun": lambda x, wanted=wanted: of_quantities[:, 1:] @ x - wanted}
        least = minimize(lambda x: x @ curvature @ x, np.zeros(4), constraints=constraint, tol=1e-12)
        assert step == pytest.approx([0.0, *least.x], abs=1e-4)


def test_momenta_along_the_major_and_minor_axes_equal_those_by_brute_force():
    axes = np.array([longest_sum(event[:, :3]) for event in EVENTS])
    found = across_thrust(10 * np.arange(len(EVENTS) + 1), np.vstack(EVENTS), axes)
    for event, axis, pt_in, pt_out in zip(EVENTS, axes, *np.reshape(found, (2, -1, 10)), strict=True):
        p = event[:, :3]
        major = longest_sum(p - np.outer(p @ axis, axis))
        assert pt_in == pytest.approx(np.abs(p @ major)) and pt_out == pytest.approx(np.abs(p @ np.cross(axis, major)))


def test_heavy_pairs_counted_from_hadrons_are_near_pythias_known_rates():
    pytest.importorskip("pythia8mc")
    whole = Curve(*np.array([[0.5], [1.0], [2.0], [0.1], [0.1]]))
    data = SimpleNamespace(distributions=[Distribution(Match("thrust"), whole)])
    values, _ = analysed(pythia_events(91.2, 2000, 1, Counter()), data, 91.2)
    thrust, excess, charm, bottom, *_ = values
    assert thrust == pytest.approx(2.0) and 2.0 < excess < 4.0 and 2.0 < charm < 4.5 and 0.0 < bottom < 1.0
