"""Check the first-order event shapes of massive quarks, from events alone, against tests/reference/masses.json.

    python -m scripts.validation.masses [--events 3e7] [-j 2]

At a tiny coupling, the fraction of events above a cut is a A. It must agree within 3 standard deviations plus 1%,
which is the size of the next order.
"""

import math
from typing import Any

import click
import numba
import numpy as np

import nnlops_gen
from nnlops_gen.base.arrays import Array, Integers
from nnlops_gen.card.text import from_toml
from nnlops_gen.formulae.observables import DURHAM_COLUMNS, durham, thrust
from scripts.validation.common import events_option, finish, reference, workers_option

EVENTS = 3e7
ALPHA_S, ALLOWANCE = 0.002, 0.01
FIRST_ORDER = reference("masses")["first_order"]
SHAPES = ("y23", "1-T")


@numba.njit
def _shapes(offsets: Integers, momenta: Array) -> Array:
    """Return the SHAPES of the events that have more than two partons."""
    radiating, work = np.flatnonzero(offsets[1:] - offsets[:-1] > 2), np.empty((4, DURHAM_COLUMNS))
    values = np.empty((len(radiating), 2))
    for row, event in enumerate(radiating):
        p = momenta[offsets[event] : offsets[event + 1]]
        values[row, 0], values[row, 1] = durham(p, work, False)[0], 1.0 - thrust(p)[0]
    return values


def first_order_tails(case: dict[str, Any], events: int, workers: int = 1) -> tuple[Array, Array]:
    """Return A for each of the reference's cuts, and its error."""
    energy, flavour = case["energy"], {4: "c", 5: "b"}[case["pdg"]]
    card = from_toml(
        f"process = {{name = '{case['process']}', energy = {energy}, flavours = ['{flavour}']}}\n"
        f"qcd = {{alpha_s = {ALPHA_S}, alpha_s_scale = {energy}}}\nmatching.order = 'lo'\n"
        f"shower = {{cutoff = {0.01 * energy}, stop = 'matched'}}\nrun = {{events = {events}, workers = {workers}}}"
    )
    names, _, cuts = zip(*map(str.split, FIRST_ORDER["cuts"]), strict=True)
    columns, cuts = [SHAPES.index(name) for name in names], np.array(cuts, float)
    counts = sum(
        (_shapes(batch.offsets, batch.momenta)[:, columns] > cuts).sum(axis=0) for batch in nnlops_gen.generate(card)
    )
    a = ALPHA_S / (2.0 * math.pi)
    return -np.log1p(-counts / events) / a, np.sqrt(counts) / events / a


@click.command(help=__doc__)
@events_option(EVENTS, "Events of each case.")
@workers_option
def main(events: int, workers: int) -> None:
    passed = True
    for case in FIRST_ORDER["cases"]:
        click.echo(f"{case['process']}, quark {case['pdg']}, {case['energy']:g} GeV")
        tails, errors = first_order_tails(case, events, workers)
        for cut, tail, error, known in zip(FIRST_ORDER["cuts"], tails, errors, case["A"], strict=True):
            agrees = abs(tail - known) < 3.0 * error + ALLOWANCE * known
            click.echo(f"  {cut:12} {tail:7.3f} +- {error:.3f} ({known:g}){'' if agrees else '  OFF'}")
            passed &= agrees
    finish(passed)


if __name__ == "__main__":
    main()
