"""The factor on the tree-level density of each kind of matched branching, from one row of the couplings' table.

a = alpha_s / (2 pi) at mu_R, and scales are in units of the system's mass. All but the last function take
arrays too, so that the overestimates are made from the very factors that they bound. w is the NLO correction of the
first branching, h and kappa are those of formulae/nnll.py, and the hard term is that of formulae/hard_term.py.
"""

from typing import Any, NamedTuple

from nnlops_gen.compiled.elementary import exp
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.formulae.hard_term import HARD_SCALE
from nnlops_gen.formulae.nnll import HandOver, first_rate_term, second_rate_term
from nnlops_gen.formulae.series import positive_series

# Far below this p_T / sqrt(s), a change of mu_R is compensated as NNLL needs. Far above, only as far as the fixed order
# is right, so that the band of three and four jets still shows the orders that they lack.
SOFT_BELOW = 0.05


class Row(NamedTuple):
    """The couplings of one event weight at one p_T. A term that the order lacks is 0."""

    # The factors that depend on p_T alone:
    two_to_three: Any  # a; below NNLO, a (1 + K a)
    two_to_four: Any  # a^2
    three_to_four: Any  # a (1 + K a + K2 a^2)
    plain: Any  # the same, compensated
    pairs: Any  # the tuned factor on g -> q qbar
    # What the other factors are made of:
    a: Any
    higher: Any  # a, as it stands in the terms of third order: see `coupling.FROZEN_ABOVE`
    flavours: Any
    compensation: Any  # beta0 ln(mu_R^2 / p_T^2)
    k2: Any  # of the first branching
    to_central: Any  # c of `ScaleChoice.from_central`
    to_central2: Any  # what the compensation of a (1 + a w) adds at the next order, but for 2 c w
    hard_term: Any
    casimir: Any
    hand_over: HandOver


class FirstRate(NamedTuple):
    """The factor on a 2 -> 3 branching is leading (1 + slope w + rest)."""

    leading: Any
    slope: Any
    rest: Any


@jitable
def _soft_damping(x: Any) -> Any:
    return SOFT_BELOW / (x + SOFT_BELOW)


@jitable
def hard_term(row: Row, x: Any) -> Any:
    """Return the estimate of the four-jet rate's next order, at x = p_T / sqrt(s)."""
    return row.hard_term * x / (x + HARD_SCALE)


@jitable
def soft_gluons(row: Row, log_t: Any) -> Any:
    """Return R', their number per unit of ln p_T."""
    return -4.0 * row.casimir * row.a * log_t


@jitable
def first_rate(row: Row, log_t: Any, x: Any) -> FirstRate:
    """Return the terms of a [1 + a w + a^2 (K2 + kappa)], eq. (20) with the third order of NNLL, compensated."""
    kappa, soft = first_rate_term(row.hand_over, soft_gluons(row, log_t), row.casimir, row.flavours), _soft_damping(x)
    slope = row.a * positive_series(2.0 * row.higher * soft * row.to_central)
    third = row.k2 + kappa + soft * row.to_central2
    return FirstRate(row.two_to_three, slope, row.a * row.compensation + row.higher * row.higher * third)


@jitable
def with_correction(rate: FirstRate, w: Any) -> Any:
    """Sum the terms, and keep them positive."""
    return rate.leading * positive_series(rate.slope * w + rate.rest)


@jitable
def two_to_three(row: Row, log_t: Any, x: Any, w: Any) -> Any:
    return with_correction(first_rate(row, log_t, x), w)


@jitable
def two_to_four(row: Row, x: Any) -> Any:
    return row.two_to_four * positive_series(row.higher * (hard_term(row, x) + 2.0 * _soft_damping(x) * row.to_central))


@jitable
def hand_over_term(first: Row, log_t3: Any, ratio: Any) -> Any:
    """Return h for a second branching at this ratio of p_T to the first."""
    return second_rate_term(first.hand_over, ratio, soft_gluons(first, log_t3))


@jitable
def three_to_four(row: Row, x: Any, h: Any) -> Any:
    return row.three_to_four * positive_series(row.higher * (h + hard_term(row, x) + _soft_damping(x) * row.to_central))


@jitable
def second_coupling(rows: tuple[Row, Row], log_t3: float, log_t4: float, pair: bool) -> float:
    """Return the whole factor on a 3 -> 4 branching, from the rows at t3 and at t4."""
    first, row = rows
    h = hand_over_term(first, log_t3, exp(0.5 * (log_t4 - log_t3)))
    return three_to_four(row, exp(0.5 * log_t4), h) * (row.pairs if pair else 1.0)
