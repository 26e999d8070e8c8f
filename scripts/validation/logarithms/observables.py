"""Observables of two narrow jets along z, at sqrt(s) = 1, as defined in tests/reference/nll.json.

Every angle comes from a cross product. Unlike 1 - cos theta, that stays precise at e^-100 from the z axis.
"""

import math

import numpy as np

from nnlops_gen.base.arrays import Array, Integers
from nnlops_gen.base.particles import ENERGY
from nnlops_gen.compiled.jit import jitable, kernel
from nnlops_gen.formulae.observables import Vector, cross, dot, unit, vector

NAMES = ("1-T", "B_W", "B_T", "slice", "sqrt_y23", "S_0", "M_0", "S_1/2", "M_1/2", "subjets")
THRUST, WIDE, TOTAL, SLICE, Y23, SUM_0, MAX_0, SUM_HALF, MAX_HALF, SUBJETS = range(len(NAMES))
SLICE_WIDTH = 1.0  # in rapidity about the thrust axis; "slice" is the transverse energy in it

# A jet's row has its momentum, then the sums and maxima over its primary branchings in the columns of those names.
_SEPARATION, _NEIGHBOUR, _X, _Y, _Z, _COLUMNS = range(MAX_HALF + 1, MAX_HALF + 7)


@jitable
def _thrust_axis(p: Array) -> Vector:
    """Climb from z to the nearest maximum of thrust, which for two jets is the highest."""
    axis = Vector(0.0, 0.0, 1.0)
    for _ in range(len(p)):
        x = y = z = 0.0
        for i in range(len(p)):
            q = vector(p, i)
            side = math.copysign(1.0, dot(q, axis))
            x, y, z = x + side * q.x, y + side * q.y, z + side * q.z
        last, axis = axis, unit(Vector(x, y, z))
        if axis.x == last.x and axis.y == last.y:
            break
    return axis


@jitable
def _about_thrust_axis(p: Array, values: Array) -> None:
    axis, forward, backward = _thrust_axis(p), 0.0, 0.0
    for i in range(len(p)):
        across, along = cross(vector(p, i), axis), dot(vector(p, i), axis)
        pt = math.sqrt(dot(across, across))
        values[THRUST] += pt * pt / (p[i, ENERGY] + abs(along))
        forward, backward = (forward + pt, backward) if along > 0.0 else (forward, backward + pt)
        if abs(along) < pt * math.sinh(0.5 * SLICE_WIDTH):
            values[SLICE] += pt
    values[WIDE], values[TOTAL] = 0.5 * max(forward, backward), 0.5 * (forward + backward)


@jitable
def _separation(jets: Array, i: int, j: int) -> float:
    """Return tan^2(theta / 2)."""
    m, n = Vector(jets[i, _X], jets[i, _Y], jets[i, _Z]), Vector(jets[j, _X], jets[j, _Y], jets[j, _Z])
    normal, cos = cross(m, n), dot(m, n)
    return dot(normal, normal) / (1.0 + cos) ** 2 if cos > 0.0 else (1.0 - cos) ** 2 / max(dot(normal, normal), 1e-300)


@jitable
def _find_neighbour(jets: Array, count: int, i: int) -> None:
    jets[i, _SEPARATION] = math.inf
    for j in range(count):
        if j != i and jets[j, ENERGY] > 0.0:
            separation = _separation(jets, i, j)
            if separation < jets[i, _SEPARATION]:
                jets[i, _SEPARATION], jets[i, _NEIGHBOUR] = separation, j


@jitable
def _merge(jets: Array, harder: int, softer: int, tan2: float) -> None:
    """Add a jet to a harder one, whose primary branching it becomes, and leave its own row empty."""
    tan = math.sqrt(tan2)  # e^-eta
    kt = jets[softer, ENERGY] * 2.0 * tan / (1.0 + tan2)
    for total, largest, term in ((SUM_0, MAX_0, kt), (SUM_HALF, MAX_HALF, kt * math.sqrt(tan))):
        jets[harder, total] += term
        jets[harder, largest] = max(jets[harder, largest], term)
    for component in range(ENERGY + 1):
        jets[harder, component] += jets[softer, component]
    jets[harder, _X], jets[harder, _Y], jets[harder, _Z] = unit(vector(jets, harder))
    jets[softer, ENERGY], jets[softer, _SEPARATION] = 0.0, math.inf


@jitable
def _cambridge(p: Array, jets: Array, resolution: float, values: Array) -> None:
    """Cluster by angle to two jets."""
    count = len(p)
    for i in range(count):
        for column in range(_COLUMNS):
            jets[i, column] = p[i, column] if column <= ENERGY else 0.0
        jets[i, _X], jets[i, _Y], jets[i, _Z] = unit(vector(p, i))
    for i in range(count):
        _find_neighbour(jets, count, i)
    values[SUBJETS] = 2.0
    for _ in range(count - 2):
        i = 0
        for k in range(count):
            i = k if jets[k, _SEPARATION] < jets[i, _SEPARATION] else i
        j, tan2 = int(jets[i, _NEIGHBOUR]), jets[i, _SEPARATION]
        harder, softer = (i, j) if jets[i, ENERGY] > jets[j, ENERGY] else (j, i)
        distance = jets[softer, ENERGY] * 2.0 * math.sqrt(tan2 / (1.0 + tan2))
        values[Y23] = max(values[Y23], distance)
        values[SUBJETS] += distance > resolution
        _merge(jets, harder, softer, tan2)
        # Others may now be nearest to the new jet, but the closest pair is still found from one of its two ends.
        for k in range(count):
            if jets[k, ENERGY] > 0.0 and (k == harder or jets[k, _NEIGHBOUR] == i or jets[k, _NEIGHBOUR] == j):
                _find_neighbour(jets, count, k)
    for i in range(count):
        if jets[i, ENERGY] > 0.0:
            for total, largest in ((SUM_0, MAX_0), (SUM_HALF, MAX_HALF)):
                values[total] += jets[i, total]
                values[largest] = max(values[largest], jets[i, largest])


@kernel
def _measure(offsets: Integers, momenta: Array, jets: Array, resolution: float, cluster: bool, values: Array) -> None:
    for event in range(len(values)):
        p = momenta[offsets[event] : offsets[event + 1]]
        _about_thrust_axis(p, values[event])
        if cluster:
            _cambridge(p, jets, resolution, values[event])


def measure(offsets: Integers, momenta: Array, resolution: float, cluster: bool = True) -> Array:
    """Return the observables by event, with subjets above `resolution`. Those from Y23 on need `cluster`."""
    if not (np.isfinite(momenta).all() and (momenta[:, ENERGY] > 0.0).all()):
        raise ValueError("a parton has no finite, positive energy")
    values = np.zeros((len(offsets) - 1, len(NAMES)))
    _measure(offsets, momenta, np.empty((np.diff(offsets).max(), _COLUMNS)), resolution, cluster, values)
    return values
