"""Integrals over two soft partons, as integrals/soft_pairs.py defines them.

scripts/make_soft_constants.py writes this file.
"""

from typing import NamedTuple


class BySoftPair(NamedTuple):
    """A quantity gluons + abelian + n_f flavour. A gluon Born has no abelian term."""

    gluons: float
    abelian: float
    flavour: float


# delta: the mean of ln(k_t of a soft pair / the p_T at which it was begun), per alpha_s / (2 pi), under each map.
MATCHED_DRIFT = BySoftPair(-5.2902, 1.2090, -0.0596)
PLAIN_DRIFT = BySoftPair(-7.1965, 1.5107, -0.2742)
# A_1 to A_4 of the hand-over function G(x) = sum of A_n x^n. The sum of A_n / n is the difference of the two drifts.
HAND_OVER = (
    BySoftPair(-0.3924, 0.0779, -0.0184),
    BySoftPair(10.6520, -1.4058, 1.8970),
    BySoftPair(-7.8162, 0.1668, -3.2349),
    BySoftPair(-1.6876, 1.0708, 1.4512),
)
