"""Fit quarks.threshold_scale to the measured rates of g -> c cbar and g -> b bbar in Z decays.

    python -m scripts.tune_thresholds [--events 2e6]

Both rates are linear in the square of the scale, but for their small effect on the Sudakov factors. So a run without
the correction and one with the default give the fit. The default goes into nnlops_gen/card/schema.py.
"""

import click
import numpy as np

import nnlops_gen
from nnlops_gen.base.arrays import Array
from nnlops_gen.card.checks import build_card
from nnlops_gen.card.schema import Quarks
from nnlops_gen.formulae.masses import BOTTOM, CHARM
from scripts.lep_samples import NUMBERS
from scripts.validation.common import events_option, workers_option

# In % of hadronic Z decays, with their errors.
MEASURED, ERRORS = np.transpose([NUMBERS[f"g -> {pair}, % of events"] for pair in ("c cbar", "b bbar")])


def pair_rates(scale: float, events: int, workers: int = 1) -> Array:
    """Return the c cbar and b bbar pairs from gluons in a hundred showered Z decays."""
    run = {"events": events, "workers": workers}
    card = build_card({"quarks": {"threshold_scale": scale}, "shower": {"photons": True}, "run": run})
    pairs = np.zeros(2)
    for batch in nnlops_gen.generate(card):
        pairs += [np.sum(batch.pdg == pdg) - np.sum(np.abs(batch.born_pdg) == pdg) for pdg in (CHARM, BOTTOM)]
    return 100.0 * pairs / events


@click.command(help=__doc__)
@events_option(2e6, "Events of each run.")
@workers_option
def main(events: int, workers: int) -> None:
    default = Quarks().threshold_scale
    without, with_default = (pair_rates(scale, events, workers) for scale in (0.0, default))
    for scale, rates in ((0.0, without), (default, with_default)):
        (c, b), (c_error, b_error) = rates, np.sqrt(100.0 * rates / events)
        click.echo(f"scale {scale:g} GeV: c cbar {c:.3f} +- {c_error:.3f}%, b bbar {b:.3f} +- {b_error:.3f}%")
    slope, gap = (with_default - without) / (default**2 * ERRORS), (MEASURED - without) / ERRORS
    square, error = slope @ gap / (slope @ slope), (slope @ slope) ** -0.5
    low, best, high = np.sqrt(np.maximum([square - error, square, square + error], 0.0))
    click.echo(f"threshold_scale = {best:.1f}, from {low:.1f} to {high:.1f} within one standard deviation")


if __name__ == "__main__":
    main()
