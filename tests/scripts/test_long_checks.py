"""The long checks judge rightly: made-up input that is right passes, and each kind of fault fails."""

import math
from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest

from nnlops_gen.base.events import VIOLATIONS
from nnlops_gen.card.text import from_toml
from scripts.validation import second_order, soundness
from scripts.validation.common import fit_curve


def test_line_has_the_textbook_intercept_and_error():
    line = fit_curve([1, 2], [5, 7], [0.1, 0.2])
    assert (line.intercept, line.error, line.chi2) == pytest.approx((3, math.hypot(2 * 0.1, 0.2), 0))
    assert math.isnan(fit_curve([1, 2], [5, -np.inf], [0.1, 0.2]).intercept)


@pytest.mark.parametrize("process", second_order.REFERENCE)
@pytest.mark.parametrize("factor", [1.0, 1.1])
def test_second_order_is_recovered_from_a_known_series(process, factor):
    tails, estimates = second_order.tails_of(process), []
    for alpha_s in (1e-4, 2e-4, 3e-4):
        a = alpha_s / (2 * math.pi)
        fractions = (a * tails.first + a * a * factor * tails.second * (1 + 30 * a)) / (1 + a * tails.k1)
        estimates.append(second_order.implied_second_order(tails, alpha_s, fractions, 10**16))
    assert second_order.differences(tails, estimates, 1)[0] == pytest.approx(factor - 1, abs=1e-3)


def bent_estimates(tails, factor):
    """B at the couplings of the check, with errors of 0.01 %. That of y34 is a mean of two Sudakov factors."""
    estimates, y34 = [], [*second_order.SHAPES].index("y34")
    for alpha_s, _ in second_order.RUNS:
        a, second = alpha_s / (2 * math.pi), tails.second.copy()
        second[y34] *= factor * (math.exp(-5 * a) + math.exp(-75 * a)) / 2
        estimates.append((np.full_like(second, a), second, 1e-4 * second))
    return estimates


def test_a_line_is_biased_by_a_mean_of_sudakov_factors_and_a_parabola_is_not():
    tails = second_order.tails_of("ee_jj")
    line, parabola = (second_order.differences(tails, bent_estimates(tails, 1.0), degree)[0][-1] for degree in (1, 2))
    assert (line < -0.015).all()
    assert parabola == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize(("factor", "passes"), [(1.0, True), (1.005, True), (1.02, False), (0.95, False)])
def test_y34_is_held_to_one_per_cent(factor, passes):
    tails = second_order.tails_of("ee_jj")
    tails = tails._replace(second_error=0 * tails.second)
    assert second_order.judge(tails, bent_estimates(tails, factor)) == passes


class Event(SimpleNamespace):
    """b g bbar and a photon at 100 GeV."""

    def __init__(self):
        p, gluon = math.sqrt(30**2 - 4.78**2), 20.0
        super().__init__(
            offsets=np.array([0, 4]),
            momenta=np.array([[0, 0, p, 30], [gluon, 0, 0, gluon], [0, 0, -p, 30], [-gluon, 0, 0, gluon]]),
            masses=np.array([4.78, 0, 4.78, 0]),
            pdg=np.array([5, 21, -5, 22]),
            colours=np.array([[1, 0], [2, 1], [0, 2], [0, 0]]),
            weights=np.array([[2.0]]),
            counters=Counter(),
        )

    def __len__(self):
        return 1


@pytest.mark.parametrize(
    ("field", "index", "value", "expected"),
    [
        ("pdg", 0, 5, []),
        ("momenta", (1, 1), 1e-8, ["momentum"]),
        ("momenta", (1, 1), np.nan, ["momentum", "mass shell"]),
        ("masses", 0, 0.0, ["mass shell", "masses"]),
        ("pdg", 2, -3, ["masses", "flavour"]),
        ("colours", (3, 0), 3, ["colour"]),
        ("colours", (2, 1), 1, ["colour"]),
        ("weights", (0, 0), 2.1, ["weights"]),
        ("counters", VIOLATIONS, 1, ["overestimates"]),
    ],
)
def test_soundness_names_each_fault(field, index, value, expected):
    event = Event()
    getattr(event, field)[index] = value
    assert soundness.faults(event, from_toml("process.energy = 100"), 2.0) == expected
