"""Compute the constants of two soft partons, and write nnlops_gen/formulae/soft_constants.py.

Run it again whenever a map or the sector of a soft pair changes, after bringing integrals/soft_pairs.py up to date.
It takes under a minute.
"""

from pathlib import Path
from typing import NamedTuple

import click
import numpy as np

from nnlops_gen.base.arrays import Array
from nnlops_gen.integrals.soft_pairs import SoftIntegral, drift, hand_over, hand_over_moment, matched_start, plain_t3

PATH = Path(__file__).parents[1] / "nnlops_gen" / "formulae" / "soft_constants.py"
POINTS, DIGITS = 2**17, 4
POWERS = np.arange(1, 5)  # the n of G(x) = sum of A_n x^n
# An event weighs G with x^R' dx / x. The four A_n make that integral exact at R' = 0 and at these values.
EXACT_AT = (1.0, 3.0, 5.0)

TEMPLATE = '''"""Integrals over two soft partons, as integrals/soft_pairs.py defines them.

scripts/make_soft_constants.py writes this file.
"""

from typing import NamedTuple


class BySoftPair(NamedTuple):
    """A quantity gluons + abelian + n_f flavour. A gluon Born has no abelian term."""

    gluons: float
    abelian: float
    flavour: float


# delta: the mean of ln(k_t of a soft pair / the p_T at which it was begun), per alpha_s / (2 pi), under each map.
MATCHED_DRIFT = {matched}
PLAIN_DRIFT = {plain}
# A_1 to A_4 of the hand-over function G(x) = sum of A_n x^n. The sum of A_n / n is the difference of the two drifts.
HAND_OVER = (
{hand_over})
'''


class SoftConstants(NamedTuple):
    """Along the last axis are the fields of `BySoftPair`."""

    matched: Array
    plain: Array
    hand_over: Array  # the A_n


def compute(points: int = POINTS, seed: int = 0) -> SoftConstants:
    """Return the constants as they are stored. Their rounding keeps the sum of A_n / n exact."""
    matched, plain = (drift(start, points, seed).parts for start in (matched_start, plain_t3))
    moments = [matched - plain, *(hand_over_moment(power, points, seed).parts for power in EXACT_AT)]
    terms = np.linalg.solve(1.0 / np.add.outer([0.0, *EXACT_AT], POWERS), moments)
    matched, plain = matched.round(DIGITS), plain.round(DIGITS)
    over_n = (terms / POWERS[:, None]).round(DIGITS)
    over_n[0] = matched - plain - over_n[1:].sum(axis=0)
    return SoftConstants(matched, plain, over_n * POWERS[:, None])


def source(constants: SoftConstants) -> str:
    def written(parts: Array) -> str:
        return f"BySoftPair({', '.join(f'{part:.{DIGITS}f}' for part in parts)})"

    terms = "".join(f"    {written(term)},\n" for term in constants.hand_over)
    return TEMPLATE.format(matched=written(constants.matched), plain=written(constants.plain), hand_over=terms)


def error_of_c(terms: Array, slope: float, points: int, seed: int = 0) -> SoftIntegral:
    """Return the fit's error in c(R') = R' times the integral of G(x) (1 - x^R') dx / x, at R' = slope."""
    moment = hand_over_moment(slope, points, seed)
    return SoftIntegral(slope * (moment.parts - 1.0 / (POWERS + slope) @ terms), slope * moment.errors)


def error_of_g(terms: Array, x: float, points: int, seed: int = 0) -> SoftIntegral:
    exact = hand_over(x, points, seed)
    return SoftIntegral(x**POWERS @ terms - exact.parts, exact.errors)


def largest(errors: list[SoftIntegral]) -> float:
    """Return the largest of these errors, for either Born state and for three to five flavours."""
    return max(abs(float(e.total(gluon, flavours))) for e in errors for gluon in (False, True) for flavours in (3, 5))


@click.command(help=__doc__)
@click.option("--points", default=POINTS, show_default=True, help="Points of each replica of an integral.")
def main(points: int) -> None:
    constants = compute(points)
    PATH.write_text(source(constants), encoding="utf-8")
    click.echo(f"wrote {PATH}")
    of_c = [error_of_c(constants.hand_over, slope, points // 2) for slope in np.arange(0.5, 5.1, 0.5)]
    of_g = [error_of_g(constants.hand_over, x, points // 2) for x in np.linspace(0.1, 1.0, 10)]
    click.echo(f"The fit is off by at most {largest(of_c):.4f} in c(R') up to R' = 5, and {largest(of_g):.2f} in G(x).")


if __name__ == "__main__":
    main()
