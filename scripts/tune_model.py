"""The tuned keys with their ranges, and a model of how each bin depends on them."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from nnlops_gen.base.arrays import Array

# The lower limits of the first two keep the coupling finite for a large alpha_s and a halved mu_R.
RANGES = {
    "shower.cutoff": (0.6, 1.0),
    "shower.infrared_scale": (1.1, 2.0),
    "hadrons.a_lund": (0.45, 0.95),
    "hadrons.b_lund": (0.65, 1.15),
    "hadrons.sigma_pt": (0.29, 0.35),  # here the root mean square over both widths, which the data fix
    "hadrons.wide_pt_fraction": (0.1, 0.4),
    "hadrons.stop_mass": (0.6, 1.4),
    "hadrons.r_factor_b": (0.35, 0.9),
    "hadrons.a_lund_b": (0.5, 1.6),
    "hadrons.r_factor_c": (1.1, 1.8),
    "hadrons.a_extra_strange": (0.0, 0.3),
    "hadrons.a_extra_diquark": (0.6, 1.5),
    "hadrons.strange_pt_factor": (1.0, 1.6),
    "hadrons.diquark_pt_factor": (1.0, 1.7),
    "hadrons.strange_ratio": (0.18, 0.25),
    "hadrons.diquark_ratio": (0.075, 0.11),
    "hadrons.strange_diquark_ratio": (0.65, 1.0),
    "hadrons.vector_diquark_ratio": (0.01, 0.05),
    "hadrons.decuplet_factor": (0.4, 1.0),
    "hadrons.popcorn_rate": (0.2, 1.4),
    "hadrons.eta_factor": (0.5, 0.9),
    "hadrons.eta_prime_factor": (0.09, 0.22),
    "hadrons.light_vector_ratio": (0.4, 0.8),
    "hadrons.strange_vector_ratio": (0.4, 0.8),
    "hadrons.charm_vector_ratio": (0.5, 1.2),
    "hadrons.light_axial_ratio": (0.0, 0.2),
    "hadrons.light_tensor_ratio": (0.07, 0.2),
    "hadrons.strange_excited_ratio": (0.1, 0.55),
    "hadrons.charm_excited_ratio": (0.3, 1.0),
    "hadrons.bottom_excited_ratio": (0.5, 1.7),
}
LOW, HIGH = np.array(list(RANGES.values())).T
_SHORT_NAMES = [name.partition(".")[2] for name in RANGES]
_ACTING_TOGETHER = (
    ("cutoff", "infrared_scale", "a_lund", "b_lund", "sigma_pt", "wide_pt_fraction"),
    ("b_lund", "r_factor_b", "a_lund_b"),
    ("a_extra_diquark", "strange_diquark_ratio", "vector_diquark_ratio", "decuplet_factor", "popcorn_rate"),
    ("light_vector_ratio", "light_axial_ratio", "light_tensor_ratio"),
)
_PAIRS = np.transpose([pair for keys in _ACTING_TOGETHER for pair in combinations(map(_SHORT_NAMES.index, keys), 2)])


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


def exact_settings(point: Array) -> dict[str, float]:
    values = dict(zip(RANGES, LOW + 0.5 * (point + 1.0) * (HIGH - LOW), strict=True))
    values["hadrons.sigma_pt"] /= _widening(values)
    return {name: float(value) for name, value in values.items()}


def settings_at(point: Array) -> dict[str, float]:
    return {name: float(f"{value:.3g}") for name, value in exact_settings(point).items()}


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
