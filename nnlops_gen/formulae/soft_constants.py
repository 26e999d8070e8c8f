"""Integrals over two soft partons. The values are those of the recipe, until the script has made them."""

from typing import NamedTuple


class BySoftPair(NamedTuple):
    """A quantity gluons + abelian + n_f flavour. A gluon Born has no abelian term."""

    gluons: float
    abelian: float
    flavour: float


# delta: the mean of ln(k_t of a soft pair / the p_T at which it was begun), per alpha_s / (2 pi), under each map.
MATCHED_DRIFT = BySoftPair(-5.290, 1.209, -0.0596)
PLAIN_DRIFT = BySoftPair(-7.197, 1.511, -0.2742)
# A_1 to A_4 of the hand-over function G(x) = sum of A_n x^n.
HAND_OVER = (
    BySoftPair(-0.47, 0.09, 0.0),
    BySoftPair(20.05, -1.49, 0.0),
    BySoftPair(-23.90, 0.41, 0.0),
    BySoftPair(5.56, 0.88, 0.0),
)
