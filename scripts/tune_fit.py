"""The best point of a model, and the least costly ways to move away from it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from nnlops_gen.base.arrays import Array, Mask

Function = Callable[[Array], Array]  # of a point, whose keys run from -1 to 1 over their ranges

OUTLIER = 6.0  # from this pull on, a bin counts linearly and not quadratically
PRIOR_POWER = 12.0  # each key has the prior (1 - x^2)^PRIOR_POWER, whose standard deviation is 10% of the range
_INSIDE = 1.0 - 1e-6
_STEP = 1e-4


class Targets(NamedTuple):
    values: Array
    errors: Array
    weights: Array


def residuals(model: Function, targets: Targets, point: Array) -> Array:
    """Return the terms whose squares add up to the fit's chi^2: those of the bins, then those of the prior."""
    used = targets.weights > 0.0
    pull = ((model(point) - targets.values) / targets.errors)[used]
    of_bins = pull * np.sqrt(2.0 * targets.weights[used] / (1.0 + np.hypot(1.0, pull / OUTLIER)))
    return np.append(of_bins, np.sign(point) * np.sqrt(-2.0 * PRIOR_POWER * np.log1p(-(point**2))))


def best_point(model: Function, targets: Targets, start: Array, free: Mask) -> Array:
    """The keys that are not free stay as they start."""

    def whole(x: Array) -> Array:
        point = start.copy()
        point[free] = x
        return point

    found = least_squares(lambda x: residuals(model, targets, whole(x)), start[free], bounds=(-_INSIDE, _INSIDE))
    return whole(found.x)


def _slopes(function: Function, point: Array, free: Mask) -> Array:
    steps = _STEP * np.eye(len(point))[free]
    return np.transpose([function(point + step) - function(point - step) for step in steps]) / (2.0 * _STEP)


def covariance(model: Function, targets: Targets, point: Array, free: Mask) -> Array:
    """Return that of the free keys at the minimum, with the others held fixed."""
    slopes = _slopes(lambda x: residuals(model, targets, x), point, free)
    return np.linalg.inv(slopes.T @ slopes)


def cheapest_steps(quantities: Function, changes: Array, point: Array, free: Mask, of_keys: Array) -> Array:
    """Return a step for each quantity, which changes it by so much and keeps the others, at the least rise of chi^2.

    With the covariance C of the keys and the slopes G of the quantities, Lagrange multipliers give C G^T (G C G^T)^-1.
    """
    slopes = _slopes(quantities, point, free)
    steps = np.zeros((len(changes), len(point)))
    steps[:, free] = changes[:, None] * np.linalg.solve(slopes @ of_keys @ slopes.T, slopes @ of_keys)
    return steps
