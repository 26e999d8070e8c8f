"""Fit the tuned keys to LEP's data at 91.2 GeV, and print nnlops_gen/card/tune.py.

    python -m scripts.tune DATA FOLDER --runs 100              # over the whole range of each key
    python -m scripts.tune DATA FOLDER --runs 100 --width 0.5  # more, in a smaller box around the default
    python -m scripts.tune DATA FOLDER --runs 50 --only shower.cutoff --only hadrons.a_lund  # the others stay

DATA holds the four YODA files that docs/tune.md names. Each call adds runs to FOLDER, and fits to all that are there:
use a new one when the generator has changed. Every run varies all free keys at once, so each event informs them all.
"""

import json
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np
from scipy.optimize import least_squares
from scipy.stats import qmc

from nnlops_gen.base.arrays import Array, Mask
from nnlops_gen.card.tune import TUNE
from scripts.lep_samples import GROUPS, NUMBERS, Z_ENERGY, Data, our_sample

# The lower limits of the first two keep the coupling finite for a large alpha_s and a halved mu_R.
SHOWER_AND_STRING = {
    "shower.cutoff": (0.6, 1.2),
    "shower.infrared_scale": (0.9, 1.8),
    "hadrons.a_lund": (0.3, 1.0),
    "hadrons.b_lund": (0.6, 1.4),
    "hadrons.sigma_pt": (0.28, 0.36),  # here the root mean square over both widths, which the data fix
    "hadrons.wide_pt_fraction": (0.01, 0.25),
}
BOTTOM = {"hadrons.r_factor_b": (0.5, 1.1), "hadrons.a_lund_b": (0.4, 1.8)}
FLAVOUR = {
    "hadrons.r_factor_c": (0.9, 1.9),
    "hadrons.a_extra_strange": (0.0, 0.3),
    "hadrons.a_extra_diquark": (0.7, 2.0),
    "hadrons.strange_ratio": (0.18, 0.26),
    "hadrons.diquark_ratio": (0.07, 0.11),
    "hadrons.strange_diquark_ratio": (0.6, 1.0),
    "hadrons.vector_diquark_ratio": (0.015, 0.05),
    "hadrons.light_vector_ratio": (0.35, 0.65),
    "hadrons.strange_vector_ratio": (0.4, 0.7),
    "hadrons.charm_vector_ratio": (0.7, 1.5),
    "hadrons.eta_factor": (0.45, 0.8),
    "hadrons.eta_prime_factor": (0.06, 0.2),
    "hadrons.strange_pt_factor": (1.0, 1.5),
    "hadrons.diquark_pt_factor": (1.0, 1.5),
}
RANGES = SHOWER_AND_STRING | BOTTOM | FLAVOUR
LOW, HIGH = np.array(list(RANGES.values())).T
_PAIRS = np.transpose(
    [
        pair
        for keys in (SHOWER_AND_STRING, ["hadrons.b_lund", *BOTTOM])
        for pair in combinations(map(list(RANGES).index, keys), 2)
    ]
)
FIRST_SEED = 10_000
ALL_FREE = np.ones(len(RANGES), bool)

THEORY_ERROR = 0.02  # of every bin
OUTLIER = 2.0  # from this pull on, a bin counts linearly and not quadratically
# Most bins measure much the same, over and over. Weights give a voice to those that do not.
RATE_WEIGHT = 4.0
B_WEIGHTS = {"xb_weak": 4.0, "xb_primary": 2.0}  # Pythia's primary b hadrons lack the B** of nature
FOUR_JET_WEIGHT = 12.0
NUMBER_WEIGHTS = {
    "n_ch(b) - n_ch(uds)": 20.0,
    "g -> c cbar, % of events": 10.0,
    "g -> b bbar, % of events": 10.0,
    "mean x_E of D*+ in c events": 10.0,
}
# The data have no charm spectrum, so that of Pythia's default, as compare_lep.py prints it, stands in.
TARGETS = NUMBERS | {"mean x_E of D*+ in c events": (0.506, 0.005)}


class Runs(NamedTuple):
    points: Array  # (runs, keys), from -1 to 1 over each range
    events: Array
    values: Array  # (runs, bins and numbers)
    errors: Array


def _widening(settings: dict[str, float]) -> float:
    return (1.0 + 3.0 * settings["hadrons.wide_pt_fraction"]) ** 0.5


def point_of(settings: dict[str, float]) -> Array:
    values = settings | {"hadrons.sigma_pt": settings["hadrons.sigma_pt"] * _widening(settings)}
    return 2.0 * (np.array([values[name] for name in RANGES]) - LOW) / (HIGH - LOW) - 1.0


def settings_at(point: Array) -> dict[str, float]:
    values = dict(zip(RANGES, LOW + 0.5 * (point + 1.0) * (HIGH - LOW), strict=True))
    values["hadrons.sigma_pt"] /= _widening(values)
    return {name: float(f"{value:.3g}") for name, value in values.items()}


def stored_runs(folder: Path) -> Runs:
    rows = []
    for path in sorted(folder.glob("*.npz")):
        with np.load(path) as file:
            settings = json.loads(str(file["description"]))
            rows.append((point_of(settings), settings["run.events"], file["values"], file["errors"]))
    return Runs(*map(np.array, zip(*rows, strict=True)))


def terms(x: Array) -> Array:
    """Return 1, each key and its square, and the products of two keys that act on the same hadrons."""
    first, second = _PAIRS
    return np.concatenate([np.ones_like(x[..., :1]), x, x**2, x[..., first] * x[..., second]], axis=-1)


class Model:
    """The logarithm of each bin as a polynomial in the keys, by Poisson regression on the runs.

    Most keys barely move most observables, and their coefficients would be noise. So each has a Gaussian prior, whose
    width is estimated from all bins of that observable (MacKay's evidence approximation).
    """

    def __init__(self, runs: Runs, observables: Array) -> None:
        design, events = terms(runs.points), runs.events[:, None]
        count = design.shape[1]
        self._mean = np.maximum((events * runs.values).sum(axis=0) / events.sum(), 1e-30)
        variance = np.maximum(((events * runs.errors) ** 2).sum(axis=0) / events.sum(), 1e-30)  # of one event
        entries = (events * self._mean**2 / variance).T
        products = (design[:, :, None] * design[:, None, :]).reshape(len(design), -1)
        same = 1.0 * (observables[:, None] == observables)
        self._coefficients, prior = np.zeros((len(self._mean), count)), np.full((len(self._mean), count), 0.1**2)
        for _ in range(12):
            prior[:, 0] = 1.0
            expected = np.exp(self._coefficients @ design.T)
            gradient = (entries * ((runs.values / self._mean).T - expected)) @ design - self._coefficients / prior
            curvature = ((entries * expected) @ products).reshape(-1, count, count)
            self._covariance = np.linalg.inv(curvature + np.eye(count) / prior[:, None])
            self._coefficients += np.einsum("bij,bj->bi", self._covariance, gradient)
            determined = 1.0 - np.einsum("bii->bi", self._covariance) / prior
            prior = np.clip(same @ self._coefficients**2 / (same @ determined + 1e-12), 3e-4**2, 1.0)

    def __call__(self, point: Array) -> Array:
        return self._mean * np.exp(self._coefficients @ terms(point))

    def errors(self, point: Array) -> Array:
        return self(point) * np.sqrt(self._covariance @ terms(point) @ terms(point))


def bin_weights(data: Data) -> Array:
    weights = np.array([B_WEIGHTS.get(name, 1.0) for name in data.observables])
    weights[np.char.startswith(data.observables, "n_")] = RATE_WEIGHT
    weights[np.char.startswith(data.observables, "jet_rate")] = 0.0  # they follow from the resolutions
    weights[data.four_jet_bins] = FOUR_JET_WEIGHT
    return np.append(weights, [NUMBER_WEIGHTS.get(name, 0.0) for name in NUMBERS])


def best_point(model: Model, data: Data, weights: Array, free: Mask = ALL_FREE) -> Array:
    """The keys that are not free keep their defaults."""
    numbers, number_errors = np.array(list(TARGETS.values())).T
    target = np.append(data.bins.value, numbers)
    errors = np.append(np.hypot(data.bins.error_up, THEORY_ERROR * data.bins.value), number_errors)

    point = np.where(free, 0.0, point_of(TUNE))

    def residuals(x: Array, errors: Array) -> Array:
        trial = point.copy()
        trial[free] = x
        pull = (model(trial) - target) / errors
        return pull * np.sqrt(2.0 * weights / (1.0 + np.hypot(1.0, pull / OUTLIER)))

    for _ in range(3):  # the model's own error is that at the last minimum
        both = np.hypot(errors, model.errors(point))
        point[free] = least_squares(residuals, point[free], bounds=(-1, 1), args=(both,)).x
    return point


def fitted(folder: Path, data: Data, free: Mask) -> tuple[Model, Array]:
    model = Model(stored_runs(folder), np.append(data.observables, list(NUMBERS)))
    return model, best_point(model, data, bin_weights(data), free)


def add_runs(folder: Path, data: Data, runs: int, events: int, widths: Array, workers: int) -> None:
    """The widths are those of the box in each key, over its range."""
    seed = FIRST_SEED + len(list(folder.glob("*.npz")))
    centre = np.clip(point_of(TUNE), widths - 1.0, 1.0 - widths)
    design = qmc.LatinHypercube(len(RANGES), optimization="random-cd", seed=seed).random(runs)
    with click.progressbar(design, label=f"{runs} runs of {events:,} events") as bar:
        for i, x in enumerate(bar):
            run = {"process.energy": Z_ENERGY, "run.events": events, "run.seed": seed + i}
            our_sample(folder, data, settings_at(centre + widths * (2.0 * x - 1.0)) | run, workers)


def report(model: Model, point: Array, data: Data) -> None:
    bins, numbers = np.split(model(point), [-len(NUMBERS)])
    variance = data.bins.error_up**2 + (THEORY_ERROR * data.bins.value) ** 2 + model.errors(point)[: len(bins)] ** 2
    squares = (bins - data.bins.value) ** 2 / variance
    click.echo("By the model, with the theory error:")
    for group in GROUPS:
        click.echo(f"  chi^2 per bin of {group}: {squares[data.groups == group].mean():.2f}")
    for name, value in zip(NUMBERS, numbers, strict=True):
        click.echo(f"  {name}: {value:.3f}")
    click.echo(f"  four-jet rate over ALEPH's: {(bins / data.bins.value)[data.four_jet_bins].round(3)}")
    click.echo("TUNE = {")
    for (name, value), x in zip(settings_at(point).items(), point, strict=True):
        click.echo(f'    "{name}": {value},' + "  # at the end of its range" * bool(abs(x) > 0.999))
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
    report(*fitted(folder, data, free), data)


if __name__ == "__main__":
    main()
