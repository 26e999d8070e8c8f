"""Event shapes of one event, given as rows px, py, pz, E. Particles may be massive. Nothing here allocates."""

import math
from typing import NamedTuple

from nnlops_gen.base.arrays import Array
from nnlops_gen.base.particles import ENERGY, PX, PY, PZ
from nnlops_gen.compiled.jit import jitable

# Up to here it is quicker to try every division of the particles into two sets.
_FEW = 5
_COPLANAR = 1e-13
_NARROWINGS = 4

# The columns of the work array of `durham`, after the momentum.
_UNIT_X, _UNIT_Y, _UNIT_Z, _NEIGHBOUR, _SEPARATION, DURHAM_COLUMNS = range(4, 10)


class Vector(NamedTuple):
    x: float
    y: float
    z: float


class Hemispheres(NamedTuple):
    heavy_jet_mass: float  # M_H^2 / E_vis^2
    total_broadening: float
    wide_broadening: float


@jitable
def vector(p: Array, i: int) -> Vector:
    return Vector(p[i, PX], p[i, PY], p[i, PZ])


@jitable
def dot(a: Vector, b: Vector) -> float:
    return a.x * b.x + a.y * b.y + a.z * b.z


@jitable
def cross(a: Vector, b: Vector) -> Vector:
    return Vector(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x)


@jitable
def _norm(a: Vector) -> float:
    return math.sqrt(dot(a, a))


@jitable
def unit(a: Vector) -> Vector:
    """Return the direction of a vector; that of a null vector is taken to be z."""
    size = _norm(a)
    return Vector(a.x / size, a.y / size, a.z / size) if size > 0.0 else Vector(0.0, 0.0, 1.0)


@jitable
def _add(a: Vector, sign: float, b: Vector) -> Vector:
    """Return a + b or a - b, by the sign given."""
    s = math.copysign(1.0, sign)
    return Vector(a.x + s * b.x, a.y + s * b.y, a.z + s * b.z)


@jitable
def _longer(a: Vector, b: Vector) -> Vector:
    return a if dot(a, a) >= dot(b, b) else b


@jitable
def scalar_sum(p: Array) -> float:
    total = 0.0
    for i in range(len(p)):
        total += _norm(vector(p, i))
    return total


@jitable
def visible_energy(p: Array) -> float:
    total = 0.0
    for i in range(len(p)):
        total += p[i, ENERGY]
    return total


@jitable
def _longest_of_all(p: Array) -> Vector:
    """Return the longest of the sums of +-p, by trying them all."""
    best = Vector(0.0, 0.0, 0.0)
    for signs in range(1 << (len(p) - 1)):
        total = Vector(0.0, 0.0, 0.0)
        for i in range(len(p)):
            total = _add(total, 0.5 - (signs >> i & 1), vector(p, i))
        best = _longer(best, total)
    return best


@jitable
def _rough_axis(p: Array) -> Vector:
    """Return an axis near a local maximum of thrust, climbing from the hardest particle."""
    axis = vector(p, 0)
    for i in range(len(p)):
        axis = _longer(axis, vector(p, i))
    for _ in range(3):
        total = Vector(0.0, 0.0, 0.0)
        for i in range(len(p)):
            total = _add(total, dot(axis, vector(p, i)), vector(p, i))
        axis = total
    return unit(axis)


@jitable
def _in_doubt(q: Vector, axis: Vector, cone: float) -> bool:
    """Say whether a particle can change hemisphere as the axis moves within the cone."""
    return dot(q, axis) ** 2 <= cone * dot(q, q)


@jitable
def _cone(p: Array, axis: Vector) -> float:
    """Return sin^2 of the largest angle that the thrust axis can make with this one.

    At an angle t the sum of |p.n| is at most L cos t + M sin t, where L and M are the sums of the longitudinal and
    transverse momenta. To reach L needs tan(t/2) <= M / L. Particles that cannot change sides within that cone
    enter M as one vector, which narrows it again.
    """
    cone = 2.0  # every particle is in doubt, whatever the rounding
    for _ in range(_NARROWINGS):
        longitudinal, transverse, certain = 0.0, 0.0, Vector(0.0, 0.0, 0.0)
        for i in range(len(p)):
            q = vector(p, i)
            longitudinal += abs(dot(axis, q))
            if _in_doubt(q, axis, cone):
                transverse += _norm(cross(axis, q))
            else:
                certain = _add(certain, dot(axis, q), q)
        transverse += _norm(cross(axis, certain))
        if transverse >= longitudinal:
            break
        cone = (2.0 * transverse * longitudinal / (transverse**2 + longitudinal**2)) ** 2
    return cone


@jitable
def _longest_beside(p: Array, u: Vector, v: Vector, axis: Vector, cone: float) -> Vector:
    """Return the longest signed sum among the divisions made by slightly tilting the plane of two directions."""
    normal, between, across = cross(u, v), _add(u, 1.0, v), _add(u, -1.0, v)
    certain = outside = along_between = along_across = Vector(0.0, 0.0, 0.0)
    for k in range(len(p)):
        q = vector(p, k)
        if not _in_doubt(q, axis, cone):
            certain = _add(certain, dot(q, axis), q)
        elif abs(dot(q, normal)) > _COPLANAR * p[k, ENERGY]:
            outside = _add(outside, dot(q, normal), q)
        else:
            along_between = _add(along_between, dot(q, between), q)
            along_across = _add(along_across, dot(q, across), q)
    best = certain
    for side in (1.0, -1.0):
        base = _add(certain, side, outside)
        best = _longer(best, _add(base, dot(base, along_between), along_between))
        best = _longer(best, _add(base, dot(base, along_across), along_across))
    return best


@jitable
def _longest_by_planes(p: Array) -> Vector:
    """Return the longest of the sums of +-p. Its dividing plane can be turned until it touches two particles."""
    axis = _rough_axis(p)
    cone = _cone(p, axis)
    best = _longest_beside(p, axis, axis, axis, cone)
    for i in range(len(p)):
        if _in_doubt(vector(p, i), axis, cone):
            u = unit(vector(p, i))
            for j in range(i + 1):
                if _in_doubt(vector(p, j), axis, cone):
                    best = _longer(best, _longest_beside(p, u, unit(vector(p, j)), axis, cone))
    return best


@jitable
def thrust(p: Array) -> tuple[float, Vector]:
    """Return the exact thrust, max sum |p.n| / sum |p|, and its unit axis n, whose sign means nothing."""
    longest = _longest_of_all(p) if len(p) <= _FEW else _longest_by_planes(p)
    return _norm(longest) / scalar_sum(p), unit(longest)


@jitable
def c_parameter(p: Array) -> float:
    """Return three times the second invariant of the tensor sum p^a p^b / |p| / sum |p|."""
    xx = yy = zz = xy = xz = yz = 0.0
    for i in range(len(p)):
        q = vector(p, i)
        u = unit(q)
        xx, yy, zz = xx + u.x * q.x, yy + u.y * q.y, zz + u.z * q.z
        xy, xz, yz = xy + u.x * q.y, xz + u.x * q.z, yz + u.y * q.z
    return 3.0 * (xx * yy + xx * zz + yy * zz - xy * xy - xz * xz - yz * yz) / (xx + yy + zz) ** 2


@jitable
def hemisphere(p: Array, axis: Vector, forward: bool) -> tuple[float, float]:
    """Return the squared mass of one hemisphere and its sum of transverse momenta."""
    total, energy, transverse = Vector(0.0, 0.0, 0.0), 0.0, 0.0
    for i in range(len(p)):
        q = vector(p, i)
        if (dot(q, axis) > 0.0) == forward:
            total = _add(total, 1.0, q)
            energy += p[i, ENERGY]
            transverse += _norm(cross(q, axis))
    return energy * energy - dot(total, total), transverse


@jitable
def hemispheres(p: Array, axis: Vector) -> Hemispheres:
    """Return the heavy jet mass and the broadenings about the thrust axis."""
    forward_mass2, forward_pt = hemisphere(p, axis, True)
    backward_mass2, backward_pt = hemisphere(p, axis, False)
    norm = 2.0 * scalar_sum(p)
    return Hemispheres(
        max(forward_mass2, backward_mass2) / visible_energy(p) ** 2,
        (forward_pt + backward_pt) / norm,
        max(forward_pt, backward_pt) / norm,
    )


@jitable
def _point(jets: Array, i: int) -> None:
    jets[i, _UNIT_X], jets[i, _UNIT_Y], jets[i, _UNIT_Z] = unit(vector(jets, i))


@jitable
def _load(p: Array, jets: Array) -> None:
    for i in range(len(p)):
        for column in range(4):
            jets[i, column] = p[i, column]
        _point(jets, i)


@jitable
def _separation(jets: Array, i: int, j: int) -> float:
    """Return 2 (1 - cos theta) from the difference of the directions, which is precise at small angles."""
    x, y = jets[i, _UNIT_X] - jets[j, _UNIT_X], jets[i, _UNIT_Y] - jets[j, _UNIT_Y]
    return x * x + y * y + (jets[i, _UNIT_Z] - jets[j, _UNIT_Z]) ** 2


@jitable
def _find_neighbour(jets: Array, count: int, i: int) -> None:
    nearest, least = 0, math.inf
    for j in range(count):
        separation = _separation(jets, i, j)
        if separation < least and j != i:
            nearest, least = j, separation
    jets[i, _NEIGHBOUR], jets[i, _SEPARATION] = nearest, least


@jitable
def _join(jets: Array, count: int, kept: int, gone: int) -> None:
    """Add jet `gone` to the earlier jet `kept`, and fill its row with the last jet."""
    last = count - 1
    for column in range(4):
        jets[kept, column] += jets[gone, column]
    for column in range(DURHAM_COLUMNS):
        jets[gone, column] = jets[last, column]
    _point(jets, kept)
    for i in range(last):
        neighbour = jets[i, _NEIGHBOUR]
        if i == kept or neighbour == kept or neighbour == gone:  # noqa: SIM109
            _find_neighbour(jets, last, i)
        elif _separation(jets, i, kept) < jets[i, _SEPARATION]:
            jets[i, _NEIGHBOUR], jets[i, _SEPARATION] = kept, _separation(jets, i, kept)
        elif neighbour == last:
            jets[i, _NEIGHBOUR] = gone


@jitable
def start_durham(p: Array, work: Array) -> None:
    _load(p, work)
    for i in range(len(p)):
        _find_neighbour(work, len(p), i)


@jitable
def durham_clustering(work: Array, count: int, join: bool) -> float:
    """Return the least 2 min(E_i, E_j)^2 (1 - cos theta) among this many jets, and join that pair if asked."""
    softer, least = 0, math.inf
    for i in range(count):
        distance = work[i, ENERGY] ** 2 * work[i, _SEPARATION]
        if distance < least:
            softer, least = i, distance
    if join:
        harder = int(work[softer, _NEIGHBOUR])
        _join(work, count, min(softer, harder), max(softer, harder))
    return least


@jitable
def durham(p: Array, work: Array, monotonic: bool = False) -> tuple[float, float]:
    """Return y23 and y34 of the Durham algorithm in the E-scheme, or 0 where there are too few particles.

    Each is the distance 2 min(E_i, E_j)^2 (1 - cos theta) / E_vis^2 of that very clustering, so y23 < y34 can happen;
    if `monotonic`, it is the largest distance up to that clustering, as in Rivet.
    `work` has DURHAM_COLUMNS columns and a row for each particle, or more. The closest pair is always a jet and its
    nearest neighbour in angle (Cacciari and Salam, hep-ph/0512210), so only those are kept track of.
    """
    start_durham(p, work)
    d23 = d34 = 0.0
    for count in range(len(p), 2, -1):
        least = durham_clustering(work, count, count > 3)
        d23, d34 = max(least, d23) if monotonic else least, d23
    s = visible_energy(p) ** 2
    return d23 / s, d34 / s


@jitable
def add_energy_correlation(p: Array, work: Array, bins: Array) -> None:
    """Add E_i E_j / E_vis^2 to equal bins of the angle from 0 to pi, for all i and j, so that the total is 1.

    `work` is as for `durham`.
    """
    _load(p, work)
    norm, bins_per_radian = 1.0 / visible_energy(p) ** 2, len(bins) / math.pi
    for i in range(len(p)):
        bins[0] += norm * p[i, ENERGY] ** 2
        for j in range(i):
            angle = math.acos(max(-1.0, 1.0 - 0.5 * _separation(work, i, j)))
            bins[min(int(angle * bins_per_radian), len(bins) - 1)] += 2.0 * norm * p[i, ENERGY] * p[j, ENERGY]
