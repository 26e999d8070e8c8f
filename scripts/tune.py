"""Fit the tuned keys to LEP's data at 91.2 GeV, and print nnlops_gen/card/tune.py.

    python -m scripts.tune DATA FOLDER --runs 240              # over the whole range of each key
    python -m scripts.tune DATA FOLDER --runs 200 --width 0.5  # more, in a smaller box around the default
    python -m scripts.tune DATA FOLDER --runs 50 --only shower.cutoff --only hadrons.a_lund  # the others stay

DATA holds the four YODA files that docs/tune.md names. Each call adds runs to FOLDER, and fits to all that are there:
use a new one when the generator has changed. Every run varies all free keys at once, so each event informs them all.
"""

import json
from pathlib import Path

import click
import numpy as np
from scipy.stats import qmc

from nnlops_gen.base.arrays import Array, Mask
from nnlops_gen.card.tune import TUNE
from scripts.lep_samples import GROUPS, NUMBERS, VARIED, Z_ENERGY, Data, our_sample
from scripts.tune_fit import Targets, best_point, cheapest_steps, covariance, residuals
from scripts.tune_model import RANGES, Model, Runs, exact_settings, point_of, settings_at

FIRST_SEED = 10_000
ALL_FREE = np.ones(len(RANGES), bool)
OF_STRINGS = np.char.startswith(list(RANGES), "hadrons.")

# Most bins measure much the same, over and over. Weights give a voice to those that do not.
RATE_WEIGHT = 4.0
FOUR_JET_WEIGHT = 12.0
WEIGHTS = {
    "xb_weak": 4.0,
    "xb_primary": 2.0,
    "n_ch(b) - n_ch(uds)": 20.0,
    "mean x_E of D*+ in c events": 20.0,
    # Else the fit gives these up for the many bins of the pion and kaon spectra, which their decays feed.
    **dict.fromkeys(("n_omega", "n_rho0", "n_f1_1285"), 20.0),
    # Pythia's strings make neither of these.
    "n_f0_980": 0.0,
    "n_a0_980+": 0.0,
}


def stored_runs(folder: Path) -> Runs:
    rows = []
    for path in sorted(folder.glob("*.npz")):
        with np.load(path) as file:
            settings = json.loads(str(file["description"]))
            rows.append((point_of(settings), settings["run.events"], file["values"], file["errors"]))
    return Runs(*map(np.array, zip(*rows, strict=True)))


def bin_weights(data: Data) -> Array:
    weights = np.where(np.char.startswith(data.observables, "n_"), RATE_WEIGHT, 1.0)
    weights[np.char.startswith(data.observables, "jet_rate")] = 0.0  # they follow from the resolutions
    weights[data.four_jet_bins] = FOUR_JET_WEIGHT
    usual = np.append(weights, np.zeros(len(NUMBERS)))
    return np.array([WEIGHTS.get(name, weight) for name, weight in zip(data.names, usual, strict=True)])


def targets_at(point: Array, model: Model, data: Data) -> Targets:
    """The errors include the model's own at this point."""
    values, errors = data.measured
    return Targets(values, np.hypot(errors, model.errors(point)), bin_weights(data))


def fitted(model: Model, data: Data, free: Mask) -> Array:
    """The keys that are not free keep their defaults."""
    point = np.where(free, 0.0, point_of(TUNE))
    for _ in range(3):
        point = best_point(model, targets_at(point, model, data), point, free)
    return point


def variation_steps(model: Model, data: Data, point: Array) -> Array:
    """Each step changes one quantity of VARIED by the error of its measurement.

    chi^2 alone cannot set that size: it takes all bins as independent, while most of their error is common to them.
    """
    rows = [data.row_of(name) for name in VARIED.values()]
    of_keys = covariance(model, targets_at(point, model, data), point, OF_STRINGS)
    return cheapest_steps(lambda x: model(x)[rows], data.measured.errors[rows], point, OF_STRINGS, of_keys)


def add_runs(folder: Path, data: Data, runs: int, events: int, widths: Array, workers: int) -> None:
    """The widths are those of the box in each key, over its range."""
    seed = FIRST_SEED + len(list(folder.glob("*.npz")))
    centre = np.clip(point_of(TUNE), widths - 1.0, 1.0 - widths)
    design = qmc.LatinHypercube(len(RANGES), optimization="random-cd", seed=seed).random(runs)
    with click.progressbar(design, label=f"{runs} runs of {events:,} events") as bar:
        for i, x in enumerate(bar):
            run = {"process.energy": Z_ENERGY, "run.events": events, "run.seed": seed + i}
            our_sample(folder, data, settings_at(centre + widths * (2.0 * x - 1.0)) | run, workers)


def report(model: Model, data: Data, point: Array) -> None:
    targets = targets_at(point, model, data)
    squares = (((model(point) - targets.values) / targets.errors) ** 2)[: -len(NUMBERS)]
    click.echo("By the model:", err=True)
    for group in GROUPS:
        click.echo(f"  chi^2 per bin of {group}: {squares[data.groups == group].mean():.2f}", err=True)
    click.echo(f"  chi^2 of the fit: {np.sum(residuals(model, targets, point) ** 2):.0f}", err=True)
    outermost = np.abs(point).argmax()
    share = 0.5 * (1.0 + point[outermost])
    click.echo(f"  nearest to an end: {list(RANGES)[outermost]}, at {share:.0%} of its range", err=True)


def print_tune(point: Array) -> None:
    click.echo(
        '"""The defaults that come from the fit to LEP data, as printed by scripts/tune.py. See docs/tune.md."""'
    )
    click.echo("\nTUNE = {")
    for name, value in settings_at(point).items():
        click.echo(f'    "{name}": {value},')
    click.echo("}")


def print_shifts(point: Array, steps: Array) -> None:
    click.echo("\n# What each set of hadrons.tune_variation adds to a key going up, and subtracts going down.")
    click.echo(f"SHIFTED = {json.dumps(list(VARIED))}\nSHIFTS = {{")
    ends = [(exact_settings(point + step), exact_settings(point - step)) for step in steps]
    for name in np.array(list(RANGES))[OF_STRINGS]:
        shifts = tuple(round(0.5 * (up[name] - down[name]), 4) + 0.0 for up, down in ends)
        click.echo(f'    "{name.partition(".")[2]}": {shifts},')
    click.echo("}")


@click.command(help=__doc__)
@click.argument("data_folder", metavar="DATA", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
@click.option("--runs", default=0, type=click.IntRange(0), help="Runs to add.")
@click.option("--events", default=10_000, type=click.IntRange(2000), show_default=True, help="In each new run.")
@click.option("--width", default=1.0, type=click.FloatRange(0.0, 1.0), help="Of the new runs' box, over the ranges.")
@click.option("--only", multiple=True, type=click.Choice(list(RANGES)), metavar="KEY", help="Vary and fit these alone.")
@click.option("-j", "--workers", default=0, help="Cores to use; 0 for all.")
def main(
    data_folder: Path, folder: Path, runs: int, events: int, width: float, only: tuple[str, ...], workers: int
) -> None:
    data, free = Data(data_folder), np.isin(list(RANGES), only) if only else ALL_FREE
    if not (runs or any(folder.glob("*.npz"))):
        raise click.UsageError(f"{folder} holds no runs: add some with --runs")
    if runs:
        add_runs(folder, data, runs, events, width * free, workers)
    model = Model(stored_runs(folder), data.names)
    point = fitted(model, data, free)
    report(model, data, point)
    print_tune(point)
    if not only:  # the covariance needs runs in which every key varies
        print_shifts(point, variation_steps(model, data, point))


if __name__ == "__main__":
    main()
