"""The tune's regression and fit on made-up runs with a known answer, and the numbers that it takes from events."""

from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest

from nnlops_gen.analysis.curves import Curve
from nnlops_gen.analysis.references import Match
from nnlops_gen.card.tune import TUNE
from scripts.lep_samples import NUMBERS, Distribution, analysed, pythia_events
from scripts.tune import RANGES, Model, Runs, best_point, point_of, settings_at

pytestmark = pytest.mark.slow


def test_the_default_has_every_tuned_key_within_its_range():
    assert list(TUNE) == list(RANGES) and np.abs(point_of(TUNE)).max() < 1.0 + 1e-9
    assert settings_at(point_of(TUNE)) == TUNE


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
    values = truth(answer)[:bins]
    data = SimpleNamespace(bins=Curve(values, values, values, 0.01 * values, 0.01 * values))
    weights = np.append(np.ones(bins), np.zeros(len(NUMBERS)))
    assert best_point(model, data, weights) == pytest.approx(answer, abs=0.04)
    free = np.arange(keys) > 2
    assert best_point(model, data, weights, free) == pytest.approx(np.where(free, answer, point_of(TUNE)), abs=0.25)
    assert np.array_equal(best_point(model, data, weights, free)[~free], point_of(TUNE)[~free])


def test_heavy_pairs_counted_from_hadrons_are_near_pythias_known_rates():
    pytest.importorskip("pythia8mc")
    whole = Curve(*np.array([[0.5], [1.0], [2.0], [0.1], [0.1]]))
    data = SimpleNamespace(distributions=[Distribution(Match("thrust"), whole)])
    values, _ = analysed(pythia_events(91.2, 2000, 1, Counter()), data, 91.2)
    thrust, excess, charm, bottom, *_ = values
    assert thrust == pytest.approx(2.0) and 2.0 < excess < 4.0 and 2.0 < charm < 4.5 and 0.0 < bottom < 1.0
