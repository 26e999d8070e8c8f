"""The factor on the tree-level density of each kind of matched branching, from one row of the couplings' table.

a = alpha_s / (2 pi) at mu_R, and scales are in units of the system's mass. Every function takes numbers or arrays, so
that the overestimates are made from the very factors that they bound.
"""

from typing import Any, NamedTuple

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


@jitable
def _softness(x: Any) -> Any:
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
def two_to_three(row: Row, log_t: Any, x: Any, w: Any) -> Any:
    """Return a [1 + a w + a^2 (K2 + kappa)], eq. (20) with the third order of NNLL, compensated and kept positive."""
    kappa, soft = first_rate_term(row.hand_over, soft_gluons(row, log_t), row.casimir, row.flavours), _softness(x)
    second = w * positive_series(2.0 * row.higher * soft * row.to_central) + row.compensation
    third = row.k2 + kappa + soft * row.to_central2
    return row.two_to_three * positive_series(row.a * second + row.higher * row.higher * third)


@jitable
def two_to_four(row: Row, x: Any) -> Any:
    return row.two_to_four * positive_series(row.higher * (hard_term(row, x) + 2.0 * _softness(x) * row.to_central))


@jitable
def hand_over_term(first: Row, log_t3: Any, ratio: Any) -> Any:
    """Return h for a second branching at this ratio of p_T to the first."""
    return second_rate_term(first.hand_over, ratio, soft_gluons(first, log_t3))


@jitable
def three_to_four(row: Row, x: Any, h: Any) -> Any:
    return row.three_to_four * positive_series(row.higher * (h + hard_term(row, x) + _softness(x) * row.to_central))
