"""Cambridge clustering, by angle alone and in the E-scheme, one merge at a time.

Every angle comes from a cross product. Unlike 1 - cos theta, that stays precise at e^-100 from the z axis.
Kernels import this file as `.cambridge`: only so does their cache know that they depend on it.
"""

import math
from typing import NamedTuple

import numpy as np

from nnlops_gen.base.arrays import Array, Integers
from nnlops_gen.base.particles import ENERGY
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.formulae.observables import Vector, cross, dot, unit, vector

# A jet's row has its momentum, then these, and from FREE on whatever the caller keeps with it.
_X, _Y, _Z, _SEPARATION, _NEIGHBOUR, FREE = range(ENERGY + 1, ENERGY + 7)


class Merge(NamedTuple):
    harder: int  # the rows of the two jets
    softer: int
    normal: Vector  # to their plane, of length sin theta
    tan: float  # tan(theta / 2)
    distance: float  # 2 E_softer sin(theta / 2)


def room_for_jets(offsets: Integers, momenta: Array, columns: int) -> Array:
    """Return the rows in which these events can be clustered."""
    if not (np.isfinite(momenta).all() and (momenta[:, ENERGY] > 0.0).all()):
        raise ValueError("a parton has no finite, positive energy")
    return np.empty((np.diff(offsets).max(), columns))


@jitable
def _direction(jets: Array, i: int) -> Vector:
    return Vector(jets[i, _X], jets[i, _Y], jets[i, _Z])


@jitable
def _separation(m: Vector, n: Vector) -> float:
    """Return something that rises with the angle, and costs no division."""
    normal, cos = cross(m, n), dot(m, n)
    return dot(normal, normal) if cos > 0.0 else 1.0 - cos


@jitable
def _find_neighbour(jets: Array, i: int) -> None:
    """Look among the earlier rows only: each pair is seen from its later one."""
    own, least, nearest = _direction(jets, i), math.inf, 0
    for j in range(i):
        separation = _separation(own, _direction(jets, j))
        if separation < least:
            least, nearest = separation, j
    jets[i, _SEPARATION], jets[i, _NEIGHBOUR] = least, nearest


@jitable
def start(p: Array, jets: Array) -> None:
    """Make each parton a jet, with zeros in the free columns."""
    for i in range(len(p)):
        for column in range(jets.shape[1]):
            jets[i, column] = p[i, column] if column <= ENERGY else 0.0
        jets[i, _X], jets[i, _Y], jets[i, _Z] = unit(vector(p, i))
        _find_neighbour(jets, i)


@jitable
def next_merge(jets: Array, count: int) -> Merge:
    """Return the closest pair among the first `count` rows."""
    i, least = 0, math.inf
    for k in range(count):
        if jets[k, _SEPARATION] < least:
            i, least = k, jets[k, _SEPARATION]
    j = int(jets[i, _NEIGHBOUR])
    harder, softer = (i, j) if jets[i, ENERGY] > jets[j, ENERGY] else (j, i)
    normal, cos = cross(_direction(jets, i), _direction(jets, j)), dot(_direction(jets, i), _direction(jets, j))
    sin = math.sqrt(dot(normal, normal))
    tan = sin / (1.0 + cos) if cos > 0.0 else (1.0 - cos) / max(sin, 1e-150)
    return Merge(harder, softer, normal, tan, jets[softer, ENERGY] * 2.0 * tan / math.sqrt(1.0 + tan * tan))


@jitable
def _renew_neighbour(jets: Array, k: int, joined: int, refilled: int) -> None:
    """Bring row k up to date with two rows that have changed."""
    if k in (joined, refilled) or int(jets[k, _NEIGHBOUR]) in (joined, refilled):
        _find_neighbour(jets, k)
        return
    for changed in (joined, refilled):
        if changed < k:
            separation = _separation(_direction(jets, k), _direction(jets, changed))
            if separation < jets[k, _SEPARATION]:
                jets[k, _SEPARATION], jets[k, _NEIGHBOUR] = separation, changed


@jitable
def join(jets: Array, count: int, merge: Merge) -> None:
    """Merge two jets into one, which keeps the free columns of the harder. All then fill `count` - 1 rows."""
    harder, softer = merge.harder, merge.softer
    for component in range(ENERGY + 1):
        jets[harder, component] += jets[softer, component]
    jets[harder, _X], jets[harder, _Y], jets[harder, _Z] = unit(vector(jets, harder))
    joined, refilled = min(harder, softer), max(harder, softer)
    for column in range(jets.shape[1]):
        jets[joined, column] = jets[harder, column]
        jets[refilled, column] = jets[count - 1, column]
    for k in range(joined, count - 1):
        _renew_neighbour(jets, k, joined, refilled)
