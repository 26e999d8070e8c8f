"""The observables that need four partons, and their published coefficients."""

import math
from typing import NamedTuple

import numpy as np

from nnlops_gen.base.arrays import Array, Integers
from nnlops_gen.base.systems import Particles
from nnlops_gen.compiled.jit import jitable, kernel
from nnlops_gen.formulae.further_shapes import durham_resolutions
from nnlops_gen.formulae.observables import DURHAM_COLUMNS, cross, dot, scalar_sum, unit, vector
from scripts.validation.common import reference

# The observables: rates of exactly four Durham jets, and first moments of D and A over some ranges.
JET_CUTS = (0.002, 0.005, 0.01, 0.02)
RANGES = (("D", 0.04, 0.12), ("D", 0.12, 0.24), ("D", 0.24, 0.48), ("D", 0.48, 0.72), ("A", 0.04, 0.12))
NAMES = [f"4 jets, y = {y:g}" for y in JET_CUTS] + [f"{name}, {low:g} to {high:g}" for name, low, high in RANGES]
JET_ERROR = 0.02  # of the jet rates' C, which has none in print: that of one bin of D, from the same program

Y34, Y45, D_PARAMETER, ACOPLANARITY = range(4)


class Published(NamedTuple):
    b: Array
    r: Array
    errors: Array  # of r


def published() -> Published:
    tables, rows = reference("four_jets"), []
    for y in JET_CUTS:
        b, c = (np.polynomial.polynomial.polyval(-math.log(y), tables["durham"][name]) for name in "BC")
        rows.append((b, c / b, JET_ERROR * c / b))
    for name, low, high in RANGES:
        width, bins = tables["shapes"]["width"], np.array(tables["shapes"][name])
        _, b, b_error, c, c_error = bins[(low < bins[:, 0] + 0.5 * width) & (bins[:, 0] + 0.5 * width < high)].T
        r = c.sum() / b.sum()
        rows.append((width * b.sum(), r, math.hypot(*c_error, *(r * b_error)) / b.sum()))
    return Published(*np.array(rows).T)


@jitable
def d_parameter(p: Array) -> float:
    xx = yy = zz = xy = xz = yz = 0.0
    for i in range(len(p)):
        q, u = vector(p, i), unit(vector(p, i))
        xx, yy, zz = xx + u.x * q.x, yy + u.y * q.y, zz + u.z * q.z
        xy, xz, yz = xy + u.x * q.y, xz + u.x * q.z, yz + u.y * q.z
    determinant = xx * yy * zz + 2.0 * xy * xz * yz - xx * yz * yz - yy * xz * xz - zz * xy * xy
    return 27.0 * determinant / (xx + yy + zz) ** 3


@jitable
def acoplanarity(p: Array) -> float:
    """The plane with the least momentum out of it holds two of the particles."""
    least = math.inf
    for i in range(len(p)):
        for j in range(i):
            normal, out = unit(cross(vector(p, i), vector(p, j))), 0.0
            for k in range(len(p)):
                out += abs(dot(vector(p, k), normal))
            least = min(least, out)
    return 4.0 * (least / scalar_sum(p)) ** 2


@kernel
def _fill_shapes(offsets: Integers, momenta: Array, work: Array, y: Array, shapes: Array) -> None:
    for event in range(len(shapes)):
        p = momenta[offsets[event] : offsets[event + 1]]
        durham_resolutions(p, work, y)
        shapes[event, Y34], shapes[event, Y45] = y[2], y[3]
        shapes[event, D_PARAMETER], shapes[event, ACOPLANARITY] = d_parameter(p), acoplanarity(p)


def observables(particles: Particles) -> Array:
    """Return what each event adds to each of NAMES."""
    sizes = np.diff(particles.offsets)
    shapes, work = np.empty((len(sizes), 4)), np.empty((sizes.max(initial=0), DURHAM_COLUMNS))
    _fill_shapes(particles.offsets, particles.momenta, work, np.empty(4), shapes)
    named = {"D": shapes[:, D_PARAMETER], "A": shapes[:, ACOPLANARITY]}
    jets = [(shapes[:, Y45] <= y) & (y < shapes[:, Y34]) for y in JET_CUTS]
    moments = [named[name] * ((low < named[name]) & (named[name] <= high)) for name, low, high in RANGES]
    return np.column_stack(jets + moments)
