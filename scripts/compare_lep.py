"""Compare with LEP's data: our default and Pythia's.

    python -m scripts.compare_lep DATA FOLDER

DATA holds the four YODA files that docs/tune.md names. chi^2 has the data's errors and the samples' statistical ones,
with no theory error and no correlations. FOLDER keeps the samples; use a new one when the generator has changed.
"""

from collections.abc import Iterable
from pathlib import Path

import click
import numpy as np

from nnlops_gen.analysis.curves import pulls
from nnlops_gen.analysis.lep_tables import ENERGIES
from nnlops_gen.base.arrays import Array
from nnlops_gen.card.tune import TUNE
from scripts.lep_samples import GROUPS, JET_RATES, NUMBERS, SHAPES, Z_ENERGY, Data, Sample, our_sample, pythia_sample

SEED = 2004  # not the tune's


def samples_at(energy: float, data: Data, folder: Path, events: int, workers: int) -> dict[str, Sample]:
    seed = SEED + ENERGIES.index(energy)
    settings = {**TUNE, "process.energy": energy, "run.events": events, "run.seed": seed}
    return {
        "nnlops-gen": our_sample(folder, data, settings, workers),
        "Pythia": pythia_sample(folder, data, energy, events, seed),
    }


def squared_pulls(samples: dict[str, Sample], data: Data) -> Array:
    return np.array([pulls(sample.curve(data), data.bins) ** 2 for sample in samples.values()])


def print_table(heading: list[str], rows: Iterable[list[str]]) -> None:
    for row in (heading, ["---"] * len(heading), *rows):
        click.echo(f"| {' | '.join(row)} |")
    click.echo()


def chi_squared_row(name: str, squares: Array) -> list[str]:
    return [name, str(squares.shape[1]), *(f"{value:.2f}" for value in squares.mean(axis=1))]


def report_at_the_z(samples: dict[str, Sample], data: Data, details: bool) -> None:
    squares = squared_pulls(samples, data)
    rows = [chi_squared_row(group, squares[:, data.groups == group]) for group in GROUPS]
    print_table(["chi^2 per bin at 91.2 GeV", "Bins", *samples], [*rows, chi_squared_row("All", squares)])
    if details:
        rows = [chi_squared_row(name, squares[:, data.observables == name]) for name in dict.fromkeys(data.observables)]
        print_table(["chi^2 per bin", "Bins", *samples], rows)

    rows = []
    for i in np.flatnonzero(data.four_jet_bins):
        y, measured = np.exp(0.5 * (data.bins.low[i] + data.bins.high[i])), data.bins.value[i]
        ratios = [f"{values[i] / measured:.3f} ± {errors[i] / measured:.3f}" for values, errors in samples.values()]
        rows.append([f"y = {y:.4f}", f"1 ± {data.bins.error_up[i] / measured:.3f}", *ratios])
    print_table(["Four-jet rate over ALEPH's", "ALEPH", *samples], rows)

    rows = []
    for i, (name, (value, error)) in enumerate(NUMBERS.items(), -len(NUMBERS)):
        predicted = [f"{values[i]:.3f} ± {errors[i]:.3f}" for values, errors in samples.values()]
        rows.append([name, f"{value:g} ± {error:g}" if np.isfinite(value) else "", *predicted])
    print_table(["", "Measured", *samples], rows)


def report_above_the_z(data_folder: Path, folder: Path, events: int, workers: int) -> None:
    squares, groups = [], []
    for energy in ENERGIES[1:]:
        data = Data(data_folder, energy)
        samples = samples_at(energy, data, folder, events, workers)
        squares.append(squared_pulls(samples, data))
        groups += data.groups.tolist()
    together = np.hstack(squares)
    rows = [chi_squared_row(group, together[:, np.array(groups) == group]) for group in (SHAPES, JET_RATES)]
    print_table(["chi^2 per bin at 133 to 206 GeV", "Bins", *samples], [*rows, chi_squared_row("All", together)])


@click.command(help=__doc__)
@click.argument("data_folder", metavar="DATA", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
@click.option("--events", default=300_000, type=click.IntRange(1000), show_default=True, help="In a sample at the Z.")
@click.option("--events-above", default=20_000, show_default=True, help="At each higher energy; 0 leaves those out.")
@click.option("--details", is_flag=True, help="Also give chi^2 for each observable.")
@click.option("-j", "--workers", default=0, help="Cores for our own samples; 0 for all.")
def main(data_folder: Path, folder: Path, events: int, events_above: int, details: bool, workers: int) -> None:
    data = Data(data_folder)
    report_at_the_z(samples_at(Z_ENERGY, data, folder, events, workers), data, details)
    if events_above:
        report_above_the_z(data_folder, folder, events_above, workers)


if __name__ == "__main__":
    main()
