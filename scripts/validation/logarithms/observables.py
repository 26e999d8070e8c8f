"""Observables of two narrow jets along z, at sqrt(s) = 1, as defined in tests/reference/nll.json.

Every angle comes from a cross product. Unlike 1 - cos theta, that stays precise at e^-100 from the z axis.

S_beta and M_beta are the sum and the largest of k_t exp(-beta eta) over the primary Cambridge declusterings.
"""

import math

import numpy as np

from nnlops_gen.base.arrays import Array, Integers
from nnlops_gen.base.particles import ENERGY
from nnlops_gen.compiled.jit import jitable, kernel
from nnlops_gen.formulae.observables import Vector, cross, dot, unit, vector

from .cambridge import FREE, Merge, join, next_merge, room_for_jets, start  # noqa: TID252

NAMES = ("1-T", "B_W", "B_T", "slice", "sqrt_y23", "S_0", "M_0", "S_1/2", "M_1/2", "subjets")
THRUST, WIDE, TOTAL, SLICE, Y23, SUM_0, MAX_0, SUM_HALF, MAX_HALF, SUBJETS = range(len(NAMES))
SLICE_WIDTH = 1.0  # in rapidity about the thrust axis; "slice" is the transverse energy in it

# A jet keeps the sums and maxima over its primary branchings in the columns of those names, shifted by this.
_SHIFT = FREE - SUM_0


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
def _add_primary(jets: Array, merge: Merge) -> None:
    """The softer jet becomes a primary branching of the harder, whose rapidity is -ln tan(theta / 2)."""
    kt = jets[merge.softer, ENERGY] * 2.0 * merge.tan / (1.0 + merge.tan**2)
    for total, largest, term in ((SUM_0, MAX_0, kt), (SUM_HALF, MAX_HALF, kt * math.sqrt(merge.tan))):
        jets[merge.harder, _SHIFT + total] += term
        jets[merge.harder, _SHIFT + largest] = max(jets[merge.harder, _SHIFT + largest], term)


@jitable
def _from_two_jets(p: Array, jets: Array, resolution: float, values: Array) -> None:
    start(p, jets)
    values[SUBJETS] = 2.0
    for count in range(len(p), 2, -1):
        merge = next_merge(jets, count)
        values[Y23] = max(values[Y23], merge.distance)
        values[SUBJETS] += merge.distance > resolution
        _add_primary(jets, merge)
        join(jets, count, merge)
    for total, largest in ((SUM_0, MAX_0), (SUM_HALF, MAX_HALF)):
        values[total] = jets[0, _SHIFT + total] + jets[1, _SHIFT + total]
        values[largest] = max(jets[0, _SHIFT + largest], jets[1, _SHIFT + largest])


@kernel
def _measure(offsets: Integers, momenta: Array, jets: Array, resolution: float, cluster: bool, values: Array) -> None:
    for event in range(len(values)):
        p = momenta[offsets[event] : offsets[event + 1]]
        _about_thrust_axis(p, values[event])
        if cluster:
            _from_two_jets(p, jets, resolution, values[event])


def measure(offsets: Integers, momenta: Array, resolution: float, cluster: bool = True) -> Array:
    """Return the observables by event, with subjets above `resolution`. Those from Y23 on need `cluster`."""
    values = np.zeros((len(offsets) - 1, len(NAMES)))
    _measure(offsets, momenta, room_for_jets(offsets, momenta, _SHIFT + MAX_HALF + 1), resolution, cluster, values)
    return values
