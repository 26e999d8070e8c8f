"""Measure the second order of 24 event-shape tails in generated events, and compare it with independent values.

    python -m scripts.validation.second_order [PROCESS ...] [--events 1e8] [-j 2] [--order nlo]

Events come from `nnlops_gen.generate` alone, with massless quarks, at five small couplings. Each coupling gives an
estimate of B in sigma(O > cut) / sigma_0 = a A + a^2 B, and a straight line takes these to a = 0. A tail agrees within
4 standard deviations plus 3 % of B, and the median of the 24 differences within 3 %. The tails of y34 are precise
enough to bend, and a parabola must bring them within 4 standard deviations plus 1 %. `--order nlo` must fail.
"""

import math
from itertools import product
from typing import NamedTuple

import click
import numpy as np

import nnlops_gen
from nnlops_gen.base.arrays import Array, Integers
from nnlops_gen.card.text import from_toml
from nnlops_gen.compiled.jit import kernel
from nnlops_gen.formulae.observables import DURHAM_COLUMNS, c_parameter, durham, thrust
from scripts.validation.common import events_option, finish, fit_curve, processes_argument, reference, workers_option

EVENTS = 1e8
# The cutoff shifts the tails at this very order, by about its ratio to the energy.
ENERGY, CUTOFF = 10000.0, 1.0
# alpha_s and its share of the events: the error of B grows as alpha_s^(-3/2). Gluons take half these couplings.
# A parabola needs both ends and the middle.
RUNS = ((0.01, 0.4), (0.02, 0.3), (0.04, 0.2), (0.06, 0.03), (0.07, 0.07))
# mu^2 / (s cut), for a scale that is typical of each tail's branchings. Soft gluons have C = 6 (1 - T).
SHAPES = {"1-T": 1 / 4, "C": 1 / 24, "y23": 1 / 4, "y34": 2.0}
BETA0 = 23 / 6
REFERENCE = reference("event_shapes")["processes"]


class Fit(NamedTuple):
    name: str
    degree: int
    shapes: tuple[str, ...]
    allowance: float  # of B, for the higher orders that the fit leaves


LINE = Fit("line", 1, tuple(SHAPES), 0.03)
# A tail of y34 is a mean of Sudakov factors exp(-a S) over states of different S. Its logarithm is convex in a, so the
# line ends too low. The line is judged too, because it is the stricter test of the rarest tails.
PARABOLA = Fit("parabola", 2, ("y34",), 0.01)


class Tails(NamedTuple):
    """The reference of one process. Arrays are by shape and cut."""

    cuts: Array
    first: Array
    second: Array
    second_error: Array
    k1: float


def tails_of(process: str) -> Tails:
    shapes = [REFERENCE[process]["shapes"][name] for name in SHAPES]
    columns = (np.array([shape[key] for shape in shapes]) for key in ("cuts", "A", "B", "B_error"))
    return Tails(*columns, REFERENCE[process]["K1"])


@kernel
def count_above(offsets: Integers, momenta: Array, cuts: Array, work: Array, counts: Integers) -> None:
    for event in range(len(offsets) - 1):
        p = momenta[offsets[event] : offsets[event + 1]]
        if len(p) > 2:
            y23, y34 = durham(p, work, False)
            for shape, value in enumerate((1.0 - thrust(p)[0], c_parameter(p), y23, y34)):
                for cut in range(cuts.shape[1]):
                    counts[shape, cut] += value > cuts[shape, cut]


def fractions_above(card: nnlops_gen.Card, cuts: Array) -> Array:
    counts, weights = np.zeros(cuts.shape, np.int64), set()
    for batch in nnlops_gen.generate(card):
        work = np.empty((np.diff(batch.offsets).max(), DURHAM_COLUMNS))
        count_above(batch.offsets, batch.momenta, cuts, work, counts)
        weights |= {batch.weights[:, 0].min(), batch.weights[:, 0].max()}
    if len(weights) > 1:
        raise click.ClickException("the events do not have equal weights")
    return counts / card.run.events


def implied_second_order(tails: Tails, alpha_s: float, fractions: Array, events: int) -> tuple[Array, Array, Array]:
    """Return each tail's own coupling, the B that its fraction of the events implies, and the error of that.

    Two steps shrink the third order and leave the limit alone. The series is that of -ln(1 - fraction), which is free
    of the Sudakov factor's powers, and its variable is the one-loop coupling at the tail's own scale.
    """
    running = BETA0 * np.log(tails.cuts * np.array([*SHAPES.values()])[:, None])
    a = 1 / (2 * math.pi / alpha_s + running)
    second = (-np.log1p(-fractions) - a * tails.first) / a**2
    error = np.sqrt(fractions / (1 - fractions) / events) / a**2
    return a, second + tails.first * (tails.k1 - tails.first / 2 - running), error


def differences(tails: Tails, estimates: list[tuple[Array, Array, Array]], degree: int) -> tuple[Array, Array]:
    """Return B at a = 0 over the reference, less 1, and its error.

    The curve is drawn through ln B: the third order of y34 is mostly a Sudakov factor, which exponentiates.
    """
    a, second, error = np.array(estimates).reshape(len(estimates), 3, -1).transpose(1, 2, 0)
    with np.errstate(invalid="ignore", divide="ignore"):  # with too few events, a tail has no result and fails
        curves = [fit_curve(*points, degree) for points in zip(a, np.log(second), error / second, strict=True)]
    log_second, relative_error = np.transpose([(curve.intercept, curve.error) for curve in curves]).reshape(
        2, *tails.cuts.shape
    )
    return np.exp(log_second) / tails.second - 1, np.hypot(relative_error, tails.second_error / tails.second)


def _tails_agree(tails: Tails, fit: Fit, difference: Array, error: Array) -> bool:
    """Print the tails of a fit, and return whether all agree."""
    rows = [[*SHAPES].index(name) for name in fit.shapes]
    agrees = np.abs(difference) < 4 * error + fit.allowance
    for index in product(rows, range(tails.cuts.shape[1])):
        click.echo(
            f"  {[*SHAPES][index[0]]:>3} > {tails.cuts[index]:<6g} B = {tails.second[index]:<8.5g}"
            f"{100 * difference[index]:+7.1f} +- {100 * error[index]:.1f} %{'' if agrees[index] else '  OFF'}"
        )
    click.echo(
        f"by a {fit.name}, {agrees[rows].sum()} of {agrees[rows].size} tails agree; median difference in B "
        f"{100 * np.median(difference[rows]):+.1f} %, median error {100 * np.median(error[rows]):.1f} %"
    )
    return bool(agrees[rows].all())


def judge(tails: Tails, estimates: list[tuple[Array, Array, Array]]) -> bool:
    results = {fit: differences(tails, estimates, fit.degree) for fit in (LINE, PARABOLA)}
    verdicts = [_tails_agree(tails, fit, *result) for fit, result in results.items()]
    return all(verdicts) and bool(abs(np.median(results[LINE][0])) < LINE.allowance)


def check(process: str, order: str, events: int, workers: int) -> bool:
    tails, estimates = tails_of(process), []
    for seed, (coupling, share) in enumerate(RUNS):
        alpha_s = coupling / 2 if process == "h_gg" else coupling
        card = from_toml(f"""
            process = {{name = "{process}", energy = {ENERGY}}}
            qcd = {{alpha_s = {alpha_s}, alpha_s_scale = {ENERGY}, thresholds = false}}
            matching = {{order = "{order}"}}
            shower = {{stop = "matched", cutoff = {CUTOFF}, photons = false}}
            run = {{events = {math.ceil(share * events)}, seed = {seed}, workers = {workers}}}
        """)
        estimates.append(implied_second_order(tails, alpha_s, fractions_above(card, tails.cuts), card.run.events))
    click.echo(f"{process}, {order}: B of the events against the reference")
    return judge(tails, estimates)


@click.command(help=__doc__)
@processes_argument(list(REFERENCE))
@events_option(EVENTS, "Matched events of each process.")
@workers_option
@click.option("--order", default="nnlo", type=click.Choice(["lo", "nlo", "nnlo"]))
def main(processes: list[str], events: int, workers: int, order: str) -> None:
    finish(all([check(process, order, events, workers) for process in processes]))


if __name__ == "__main__":
    main()
