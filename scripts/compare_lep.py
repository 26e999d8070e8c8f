"""Compare with LEP's data: our default and Pythia's.

    python -m scripts.compare_lep DATA FOLDER

DATA holds the four YODA files that docs/tune.md names. chi^2 has the data's errors and the samples' statistical ones,
with no theory error and no correlations. FOLDER keeps the samples; use a new one when the generator has changed.
If DATA also holds the file that scripts/delphi_l3.py describes, that is compared too.
"""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import click
import numpy as np

from nnlops_gen.analysis.curves import pulls
from nnlops_gen.analysis.lep_tables import ENERGIES
from nnlops_gen.analysis.species import EXCITED_MESONS
from nnlops_gen.base.arrays import Array
from nnlops_gen.card.keys import TUNE_VARIATIONS
from nnlops_gen.card.tune import TUNE
from scripts.delphi_l3 import FILE_NAME, OF_L3, DelphiL3
from scripts.lep_samples import (
    GROUPS,
    JET_RATES,
    NUMBERS,
    SHAPES,
    VARIED,
    Z_ENERGY,
    Analysis,
    Data,
    Sample,
    our_sample,
    pythia_sample,
)

SEED = 2004  # not the tune's


def default_run(energy: float, events: int) -> dict[str, Any]:
    return {**TUNE, "process.energy": energy, "run.events": events, "run.seed": SEED + ENERGIES.index(energy)}


def samples_at(energy: float, data: Analysis, folder: Path, events: int, workers: int) -> dict[str, Sample]:
    run = default_run(energy, events)
    return {
        "nnlops-gen": our_sample(folder, data, run, workers),
        "Pythia": pythia_sample(folder, data, energy, events, run["run.seed"]),
    }


def squared_pulls(samples: dict[str, Sample], data: Analysis) -> Array:
    return np.array([pulls(sample.curve(data.bins), data.bins) ** 2 for sample in samples.values()])


def print_table(heading: list[str], rows: Iterable[list[str]]) -> None:
    for row in (heading, ["---"] * len(heading), *rows):
        click.echo(f"| {' | '.join(row)} |")
    click.echo()


def chi_squared_row(name: str, squares: Array) -> list[str]:
    return [name, str(squares.shape[1]), *(f"{value:.2f}" for value in squares.mean(axis=1))]


def print_each_observable(samples: dict[str, Sample], data: Data | DelphiL3) -> None:
    squares, ratios = squared_pulls(samples, data), samples["nnlops-gen"].curve(data.bins).value / data.bins.value
    rows = []
    for name in dict.fromkeys(data.observables):
        bins = data.observables == name
        rows.append([*chi_squared_row(name, squares[:, bins]), " ".join(f"{ratio:.2f}" for ratio in ratios[bins])])
    print_table(["chi^2 per bin", "Bins", *samples, "nnlops-gen over the data, bin by bin"], rows)


def report_at_the_z(samples: dict[str, Sample], data: Data, details: bool) -> None:
    squares = squared_pulls(samples, data)
    excited = np.isin(data.observables, [f"n_{name}" for name in EXCITED_MESONS])
    parts = {group: (data.groups == group) & ~excited for group in GROUPS}
    parts |= {"All of these": ~excited, "Mean numbers of excited mesons": excited}
    rows = [chi_squared_row(name, squares[:, bins]) for name, bins in parts.items()]
    print_table(["chi^2 per bin at 91.2 GeV", "Bins", *samples], rows)
    if details:
        print_each_observable(samples, data)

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


def report_delphi_and_l3(path: Path, folder: Path, events: int, workers: int, details: bool) -> None:
    data = DelphiL3(path)
    samples = samples_at(Z_ENERGY, data, folder, events, workers)
    squares, of_l3 = squared_pulls(samples, data), data.observables == OF_L3
    spectra = np.isin(data.observables, ("pt_in", "pt_out", "x_p"))
    parts = {
        "DELPHI's shapes and jets": ~spectra & ~of_l3,
        "DELPHI's spectra": spectra,
        "L3's thrust of b events": of_l3,
    }
    rows = [chi_squared_row(name, squares[:, bins]) for name, bins in parts.items()]
    print_table(["chi^2 per bin, not fitted", "Bins", *samples], [*rows, chi_squared_row("All", squares)])
    if details:
        print_each_observable(samples, data)


def report_variations(data: Data, folder: Path, events: int, workers: int) -> None:
    """All sets have the same partons, so their differences are known better than the errors of one sample say."""
    run, columns = default_run(Z_ENERGY, events), [data.row_of(name) for name in VARIED.values()]
    samples = {"central": our_sample(folder, data, run, workers)}
    for name in TUNE_VARIATIONS:
        samples[name] = our_sample(folder, data, run | {"hadrons.tune_variation": name}, workers)
    central = samples["central"].values[columns]

    def percent(x: Array) -> list[str]:
        return [f"{value:+.2f}" for value in 100.0 * x / central]

    rows = [
        [name, *percent(sample.values[columns] - central), f"{squares.mean():.2f}"]
        for (name, sample), squares in zip(samples.items(), squared_pulls(samples, data), strict=True)
    ]
    rows.append(["Error of the measurement", *percent(data.measured.errors[columns]), ""])
    rows.append(["Error of a sample", *percent(samples["central"].errors[columns]), ""])
    print_table(["Change in %", *VARIED.values(), "chi^2 per bin"], rows)


@click.command(help=__doc__)
@click.argument("data_folder", metavar="DATA", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
@click.option("--events", default=300_000, type=click.IntRange(1000), show_default=True, help="In a sample at the Z.")
@click.option("--events-above", default=20_000, show_default=True, help="At each higher energy; 0 leaves those out.")
@click.option("--events-varied", default=0, help="For each set of hadrons.tune_variation; 0 leaves those out.")
@click.option("--details", is_flag=True, help="Also give chi^2 for each observable.")
@click.option("-j", "--workers", default=0, help="Cores for our own samples; 0 for all.")
def main(
    data_folder: Path, folder: Path, events: int, events_above: int, events_varied: int, details: bool, workers: int
) -> None:
    data = Data(data_folder)
    report_at_the_z(samples_at(Z_ENERGY, data, folder, events, workers), data, details)
    if (data_folder / FILE_NAME).exists():
        report_delphi_and_l3(data_folder / FILE_NAME, folder, events, workers, details)
    if events_above:
        report_above_the_z(data_folder, folder, events_above, workers)
    if events_varied:
        report_variations(data, folder, events_varied, workers)


if __name__ == "__main__":
    main()
