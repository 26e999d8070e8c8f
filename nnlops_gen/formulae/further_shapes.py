"""The shapes that begin beyond three jets or need a second axis. Events are as in `observables`."""

import math

from nnlops_gen.base.arrays import Array
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.formulae.observables import (
    Vector,
    cross,
    dot,
    durham_clustering,
    scalar_sum,
    start_durham,
    unit,
    vector,
    visible_energy,
)


@jitable
def _longest_in_plane(plane: Array, count: int) -> tuple[float, float]:
    """Return the longest of the sums of +-p in two dimensions. Its dividing line can be turned onto a particle."""
    best_x = best_y = 0.0
    for i in range(count):
        x, y = plane[i, 0], plane[i, 1]
        beside_x = beside_y = along_x = along_y = 0.0
        for j in range(count):
            u, v = plane[j, 0], plane[j, 1]
            side, along = x * v - y * u, x * u + y * v
            if abs(side) > 1e-13 * abs(along):
                beside_x, beside_y = beside_x + math.copysign(1.0, side) * u, beside_y + math.copysign(1.0, side) * v
            else:
                along_x, along_y = along_x + math.copysign(1.0, along) * u, along_y + math.copysign(1.0, along) * v
        for sign in (1.0, -1.0):
            sum_x, sum_y = beside_x + sign * along_x, beside_y + sign * along_y
            if sum_x**2 + sum_y**2 > best_x**2 + best_y**2:
                best_x, best_y = sum_x, sum_y
    return best_x, best_y


@jitable
def major_and_minor(p: Array, axis: Vector, work: Array) -> tuple[float, float]:
    """Return the exact thrust across the thrust axis, and sum |p.n| / sum |p| along the third direction.

    `work` has two columns and a row for each particle, or more.
    """
    first = unit(cross(axis, Vector(1.0, 0.0, 0.0) if abs(axis.x) < 0.5 else Vector(0.0, 1.0, 0.0)))
    second = cross(axis, first)
    for i in range(len(p)):
        work[i, 0], work[i, 1] = dot(vector(p, i), first), dot(vector(p, i), second)
    x, y = _longest_in_plane(work, len(p))
    major, minor = math.hypot(x, y), 0.0
    if major > 0.0:
        for i in range(len(p)):
            minor += abs(x * work[i, 1] - y * work[i, 0]) / major
    return major / scalar_sum(p), minor / scalar_sum(p)


@jitable
def add_sphericity_tensor(p: Array, tensor: Array) -> None:
    """Add sum p^a p^b / sum |p|^2, which has unit trace."""
    norm = 0.0
    for i in range(len(p)):
        norm += dot(vector(p, i), vector(p, i))
    for i in range(len(p)):
        for a in range(3):
            for b in range(3):
                tensor[a, b] += p[i, a] * p[i, b] / norm


@jitable
def durham_resolutions(p: Array, work: Array, y: Array) -> None:
    """Fill y12, y23, ..., each the largest distance up to that clustering, or 0 where there are too few particles."""
    start_durham(p, work)
    largest, s = 0.0, visible_energy(p) ** 2
    for i in range(len(y)):
        y[i] = 0.0
    for count in range(len(p), 1, -1):
        largest = max(largest, durham_clustering(work, count, count > 2))
        if count - 2 < len(y):
            y[count - 2] = largest / s
