"""Generated events against fixed-order calculations."""

import json
import math
from pathlib import Path

import numba
import numpy as np
import pytest
from matched_events import s_of, three_parton_parents, thrust_and_axis, weak_coupling

from nnlops_gen.formulae.histories import channel_of
from nnlops_gen.formulae.states import QGQ
from nnlops_gen.matched.densities import (
    SecondTrial,
    first_density,
    first_point,
    make_child,
    make_parent,
    second_by_colour,
    second_point,
)
from nnlops_gen.processes.matrix_elements import EE_JJ

pytestmark = pytest.mark.slow

REFERENCE = json.loads((Path(__file__).parent.parent / "reference" / "event_shapes.json").read_text())["processes"]


def second_order_of_thrust(name, order, alpha_s, events):
    """B over its reference value, and the error of that, for 1 - T above 0.06 and 0.1."""
    process, a = REFERENCE[name], alpha_s / (2 * math.pi)
    cuts, first, second = (np.array(process["shapes"]["1-T"][key][1:3]) for key in ("cuts", "A", "B"))
    made, size = weak_coupling(alpha_s, order, name=name, tuned_terms=False), 250000
    counts = sum(
        (1 - thrust_and_axis(made.generate(start, size))[0][:, None] > cuts).sum(0) for start in range(0, events, size)
    )
    # The logarithm undoes the Sudakov exponentiation. Third-order terms are typically 23 a of the second, or 46 a.
    # The tuned terms would change those: scripts/validation/second_order.py extrapolates with them.
    higher_orders = 1 - (46 if name == "h_gg" else 23) * a
    implied = (-np.log1p(-counts / events) - a * first) * higher_orders / a**2 + first * (process["K1"] - first / 2)
    return implied / second, np.sqrt(counts) / events / a**2 / second


@pytest.mark.parametrize(("name", "alpha_s"), [("ee_jj", 0.025), ("h_bb", 0.025), ("h_gg", 0.015)])
def test_thrust_is_right_at_second_order(name, alpha_s):
    ratio, error = second_order_of_thrust(name, "nnlo", alpha_s, 2000000)
    if name == "h_gg":  # the third order is far from the typical one, so a second coupling takes it out
        doubled, its_error = second_order_of_thrust(name, "nnlo", 2 * alpha_s, 750000)
        ratio, error = 2 * ratio - doubled, np.hypot(2 * error, its_error)
    assert error.max() < 0.06
    assert (np.abs(ratio - 1) < 0.03 + 3 * error).all()


def test_that_check_fails_without_the_second_order():
    ratio, error = second_order_of_thrust("ee_jj", "nlo", 0.025, 2000000)
    assert (1 - ratio > 0.03 + 3 * error).all()


def ordering_variable(order, alpha_s, events):
    """ln(t4 / t3) of four-parton events at 240 GeV with a 5 GeV cutoff."""
    made, values = weak_coupling(alpha_s, order, energy=240.0, cutoff=5.0), []
    for start in range(0, events, 500000):
        three, t4 = three_parton_parents(made.generate(start, min(events, 500000)))
        values.append(np.log(t4 * 240.0**2 / (s_of(three[:, 0], three[:, 1]) * s_of(three[:, 1], three[:, 2]))))
    return np.concatenate(values)


def test_ordering_ends_sharply_without_direct_branchings():
    values = ordering_variable("nlo", 0.118, 200000)
    assert values.max() < 1e-8
    assert (values > -0.01).sum() > 20


@numba.njit
def tree_level(log_t3, log_t4, x):
    weights = np.zeros(len(x))
    for row in range(len(x)):
        first = first_point(QGQ, log_t3[row], x[row, 0])
        density = first_density(EE_JJ, QGQ, first)
        if density > 0:
            parent = make_parent(EE_JJ, QGQ, first.u, first.v)
            for index in range(4):
                trial = SecondTrial(
                    channel_of(QGQ, index), log_t4[row], x[row, 1], math.cos(x[row, 2]), math.sin(x[row, 2]), True
                )
                real = second_by_colour(parent, trial.channel, make_child(parent, trial, second_point(parent, trial)))
                weights[row] += density * (3 * real.n + real.inverse_n / 3 + 5 * real.nf)
    return weights


def test_ordering_follows_the_tree_level_on_both_sides():
    alpha_s, events, points = 0.004, 20000000, 400000
    rng, edges = np.random.default_rng(1), np.array([-6, -3, -2, -1, -0.5, 0, 0.5, 1.5, 6])
    low, high = math.log((5 / 240) ** 2), math.log(0.25)
    log_t4, ratio = rng.uniform(low, high, points), rng.uniform(-6, 6, points)
    inside = log_t4 - ratio < high
    x = rng.random((inside.sum(), 3)) * [1, 1, 2 * math.pi]
    weights = tree_level((log_t4 - ratio)[inside], log_t4[inside], x) * 12 * (high - low) / points
    weights *= events * (alpha_s / (2 * math.pi)) ** 2
    expected, variance = (np.histogram(ratio[inside], edges, weights=w)[0] for w in (weights, weights**2))

    counts = np.histogram(ordering_variable("nnlo", alpha_s, events), edges)[0]
    assert expected[edges[:-1] >= 0].sum() > 200
    # The Sudakov factor down to the cutoff is 0.97 at this coupling.
    assert (np.abs(counts - expected) < 3.5 * np.sqrt(expected + variance) + 0.03 * expected).all()
