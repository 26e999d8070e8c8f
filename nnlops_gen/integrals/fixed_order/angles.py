"""Moments of the orientation of e+e- -> jets, less their Born values.

For an axis at an angle theta to the electron, the longitudinal part sigma_L goes with (3/4) sin^2 theta, and the
asymmetric part sigma_A with (3/4) (2 f - 1) cos theta.
"""

import math

from nnlops_gen.base.arrays import Array
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.formulae.currents import SpinDensity, at_azimuth, harmonics, mean, weighted
from nnlops_gen.formulae.observables import Vector
from nnlops_gen.formulae.qcd import CF, ByColour, N
from nnlops_gen.formulae.states import TWO_GLUONS, Three
from nnlops_gen.formulae.vectors import Momentum
from nnlops_gen.integrals.fixed_order.shapes import add_row
from nnlops_gen.matched.densities import Child
from nnlops_gen.processes.ee_jj import oriented

MOMENTS = (
    "sigma_L thrust axis",
    "sigma_A thrust axis",
    "sigma_L energy-weighted",
    "sigma_A quark axis",
    "sigma_L Born axis",
    "sigma_A Born axis",
)
Moments = tuple[float, float, float, float, float, float]


@jitable
def _parts(density: SpinDensity, x: float, y: float, z: float) -> tuple[float, float]:
    """Return the longitudinal and asymmetric parts about a unit vector, from the density along and against it."""
    across = math.hypot(x, y)
    phase = complex(x / across, y / across) if across > 0.0 else complex(1.0)
    z = min(max(z, -1.0), 1.0)
    plus = at_azimuth(harmonics(density, z, 1.0), phase) / 3.0
    minus = at_azimuth(harmonics(density, z, -1.0), phase) / 3.0
    return mean(density) - plus - minus, plus - minus


@jitable
def moments(density: SpinDensity, p: tuple[Momentum, ...], axis: Vector, identical: bool) -> Moments:
    """Return the MOMENTS. The outer partons are the Born's quarks; if `identical`, so are the inner ones' flavours."""
    thrust_l, thrust_a = _parts(density, axis.x, axis.y, axis.z)
    forward = energy_l = quark_a = 0.0
    for index in range(len(p)):
        q = p[index]
        part_l, part_a = _parts(density, q.px / q.e, q.py / q.e, q.pz / q.e)
        energy_l += q.e * part_l
        if identical or index == 0 or index == len(p) - 1:
            charge = 1.0 if index == 0 or (index == 2 and len(p) == 4) else -1.0
            quark_a += 0.5 * charge * part_a
            forward += charge * (q.px * axis.x + q.py * axis.y + q.pz * axis.z > 0.0)
    born = mean(density)
    return (
        thrust_l,
        forward * thrust_a - born,
        energy_l,
        quark_a - born,
        density.zero,
        density.plus - density.minus - born,
    )


@jitable
def fill_moments(sums: Array, values: Moments, first: float, second: ByColour) -> None:
    for row in range(len(values)):
        add_row(sums, row, values[row], first, second)


@jitable
def fill_loop(sums: Array, p: Three, axis: Vector, weight: float) -> None:
    """Add the part of the loop that is not proportional to the tree, with a weight for R/B."""
    tree = oriented.three_partons(p)
    norm = weight / mean(tree)
    for colour in (ByColour(1.0, 0.0, 0.0), ByColour(0.0, 1.0, 0.0)):
        loop = oriented.one_loop(p, colour.n, colour.inverse_n)
        excess = weighted(norm, loop, -norm * mean(loop) / mean(tree), tree)
        fill_moments(sums, moments(excess, p, axis, False), 0.0, colour)


@jitable
def fill_four_partons(sums: Array, child: Child, axis: Vector, weight: float) -> None:
    """Add `oriented.four_partons`, taken apart by colour."""
    p, weight = child.p, 0.5 * CF * weight * child.measure
    if child.kind == TWO_GLUONS:
        gluons = oriented.gluon_terms(p)
        orderings = weighted(1.0, gluons.own, 1.0, gluons.other)
        weight *= mean(gluons.own) / mean(orderings)
        fill_moments(sums, moments(orderings, p, axis, False), 0.0, ByColour(weight, 0.0, 0.0))
        fill_moments(sums, moments(gluons.abelian, p, axis, False), 0.0, ByColour(0.0, -weight, 0.0))
        return
    pairs = oriented.pair_terms(p)
    share = mean(pairs.own) / mean(pairs.histories)
    # A history's own term is even in its radiated pair, so that pair's flavour weight cancels exactly.
    fill_moments(sums, moments(pairs.own, p, axis, False), 0.0, ByColour(0.0, 0.0, weight))
    fill_moments(sums, moments(pairs.exchange, p, axis, True), 0.0, ByColour(0.0, 2.0 * share * weight, 0.0))
    # Identical quarks' histories share their own terms too. That moves only the Born axis; it is listed under 1/N.
    moved = moments(weighted(share, pairs.histories, -1.0, pairs.own), p, axis, False)
    fill_moments(sums, (0.0, 0.0, 0.0, 0.0, moved[4], moved[5]), 0.0, ByColour(0.0, N * weight, 0.0))
