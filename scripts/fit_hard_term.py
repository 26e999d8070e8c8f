"""Fix the hard term by published third-order coefficients of four-jet observables, and store it in the package.

An observable that needs four partons is sigma / sigma_0 = a^2 B (1 + r a + ...), with a = alpha_s(sqrt s) / (2 pi).
For ee_jj, the generator's r is a mean over tree-level four-parton states of

    k1 + (the first-order terms of the couplings) - (the Sudakov exponents) + (what the plain shower changes) / a.

Only the last needs events; it is extrapolated to a = 0. The hard term adds HARD_TERM times the mean of
x / (x + HARD_SCALE).

The coefficients only bound HARD_SCALE from above. They say nothing of softer partons than they probe, where NNLL needs
the term to fade. So it is set to the median x of the softest observable, and HARD_TERM alone is fitted.

\b
    python -m scripts.fit_hard_term          # run it again whenever the showers change at third order
    python -m scripts.fit_hard_term --count  # check the stored term in whole events, by plain counting
"""

from pathlib import Path
from typing import NamedTuple

import click
import numpy as np

from nnlops_gen.base.arrays import Array
from nnlops_gen.evolution.ingredients import Ingredients
from nnlops_gen.formulae import hard_term
from scripts.hard_term.counting import count_r
from scripts.hard_term.expansion import Coefficients, expand
from scripts.hard_term.four_jets import NAMES, Published, published
from scripts.validation.common import finish

WITHOUT = Ingredients(hard_term=False)
SEED = 0
TRIAL_SCALES = (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1.0)
B_TOLERANCE = 0.01  # beside the statistical error: the published B have errors of up to this size


class Fit(NamedTuple):
    term: float
    error: float
    chi2: float


def best_multiple(shape: Array, gap: Array, covariance: Array) -> Fit:
    inverse = np.linalg.inv(covariance)
    term = (shape @ inverse @ gap) / (shape @ inverse @ shape)
    return Fit(term, (shape @ inverse @ shape) ** -0.5, (gap - term * shape) @ inverse @ (gap - term * shape))


def fit_term(own: Coefficients, target: Published, scale: float) -> Fit:
    """Return what must be added to HARD_TERM, at this HARD_SCALE, for the published r."""
    return best_multiple(own.hardness(scale), target.r - own.r, own.covariance + np.diag(target.errors**2))


def has_published_b(own: Coefficients, target: Published) -> bool:
    """Say whether the tree levels agree, without which the observables or their normalisations differ."""
    ratios = own.b / target.b
    return bool(np.all(abs(ratios.mean(axis=0) - 1.0) < B_TOLERANCE + 3.0 * ratios.std(axis=0) / len(ratios) ** 0.5))


def print_table(columns: dict[str, tuple[Array, Array]]) -> None:
    click.echo(" " * 18 + "".join(f"{title:>18}" for title in columns))
    for row, name in enumerate(NAMES):
        cells = (f"{values[row]:.3f} +- {errors[row]:.3f}" for values, errors in columns.values())
        click.echo(f"{name:18}" + "".join(f"{cell:>18}" for cell in cells))


def refit(own: Coefficients, target: Published, path: Path) -> None:
    """Print the fit to coefficients without the term, and write its two constants."""
    if not has_published_b(own, target):
        raise click.ClickException(f"B over the published B is {own.b.mean(axis=0) / target.b}")
    for trial in TRIAL_SCALES:
        click.echo("scale {:<5g}: term {:.2f} +- {:.2f}, chi^2 {:.1f}".format(trial, *fit_term(own, target, trial)))
    scale, errors = round(own.softest_median, 3), np.sqrt(np.diag(own.covariance))
    fit, ratios = fit_term(own, target, scale), own.b / target.b
    print_table(
        {
            "B / published": (ratios.mean(axis=0), ratios.std(axis=0) / len(ratios) ** 0.5),
            "r, published": (target.r, target.errors),
            "without the term": (own.r, errors),
            "with it": (own.r + round(fit.term, 1) * own.hardness(scale), errors),
        }
    )
    click.echo(f"HARD_SCALE = {scale}, HARD_TERM = {fit.term:.2f} +- {fit.error:.2f}, chi^2 = {fit.chi2:.1f}")
    path.write_text(
        f'"""{hard_term.__doc__}"""\n\nHARD_TERM = {fit.term:.1f}\nHARD_SCALE = {scale}\n', encoding="utf-8"
    )


def check_by_counting(events: int, target: Published) -> bool:
    """Say whether whole events, with the stored term, have the published r."""
    r, covariance = count_r(events, SEED)
    print_table({"r, published": (target.r, target.errors), "counted": (r, np.sqrt(np.diag(covariance)))})
    gap = best_multiple(np.ones(len(r)), r - target.r, covariance + np.diag(target.errors**2))
    click.echo(f"counted less published: {gap.term:.2f} +- {gap.error:.2f}, with chi^2 = {gap.chi2:.1f} about that")
    return abs(gap.term) < 3.0 * gap.error


@click.command(help=__doc__)
@click.option("--points", default=2**23, type=click.IntRange(min=2**17), show_default=True, help="Tree-level points.")
@click.option("--count", is_flag=True, help="Check the stored term, and write nothing.")
@click.option("--events", default=10**8, type=click.IntRange(min=10**6), show_default=True, help="Events of --count.")
def main(points: int, count: bool, events: int) -> None:
    if count:
        finish(check_by_counting(events, published()))
    refit(expand(points, SEED, WITHOUT), published(), Path(hard_term.__file__))


if __name__ == "__main__":
    main()
