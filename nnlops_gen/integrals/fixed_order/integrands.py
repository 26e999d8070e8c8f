"""The expansion of k times the matched shower. For an observable O that vanishes on the Born state,

    a     integral of R O3,
    a^2   integral of R O3 [w + k1 - beta0 ln t3 - Sudakov exponent]
          + ordered integral of RR (O4 - O3)  +  unordered integral of RR O4.

Each kernel adds its terms at points of the unit cube.
"""

import math
from typing import NamedTuple

from nnlops_gen.base.arrays import Array
from nnlops_gen.compiled.jit import jitable, kernel
from nnlops_gen.formulae.currents import mean, times
from nnlops_gen.formulae.histories import channel_count, channel_of
from nnlops_gen.formulae.qcd import FLAVOURS, ByColour
from nnlops_gen.formulae.states import GQQ
from nnlops_gen.integrals.fixed_order.angles import fill_four_partons, fill_loop, fill_moments, moments
from nnlops_gen.integrals.fixed_order.shapes import CutSums, fill_shapes, measure
from nnlops_gen.integrals.tables.subtraction import SMALLEST_RATIO, log_t_max
from nnlops_gen.matched.densities import (
    Parent,
    SecondTrial,
    first_density,
    first_point,
    make_child,
    make_parent,
    second_by_colour,
    second_point,
    unordered_scale,
)
from nnlops_gen.matched.grid import LOG_T_MAX, SMALLEST_T, interpolate
from nnlops_gen.processes.ee_jj import oriented

SCALE_POWER = 5.0  # the first branching has t = x^5 / 4, for a uniform x
_RATIO_POWER = 4.0  # an ordered t4 is x^4 of its largest value
_SCALE, _XI3, _RATIO, _XI4, _PHI = range(5)
# The energy-weighted sigma_L converges only as sqrt(t) ln^2 t, so the integrals go on below SMALLEST_T,
# without the oriented loop.
LOG_T_MIN = math.log(1e-14)


class Job(NamedTuple):
    process: int
    state: int
    has_spin: bool
    nlo: Array
    shapes: CutSums
    angles: Array  # the sums of angles.MOMENTS


@jitable
def _first_scale(x: float) -> tuple[float, float]:
    return LOG_T_MAX + SCALE_POWER * math.log(x), SCALE_POWER / x


@jitable
def _branch(job: Job, log_t3: float, x: float) -> tuple[float, float, float]:
    """Return u, v and R/B per d ln t  dx, summed over flavours.

    The points crowd at the ends of the rapidity range, where a soft quark can point anywhere.
    """
    point = first_point(job.state, log_t3, math.sin(0.5 * math.pi * x) ** 2)
    density = first_density(job.process, job.state, point) * 0.5 * math.pi * math.sin(math.pi * x)
    return point.u, point.v, density * (FLAVOURS if job.state == GQQ else 1)


@jitable
def _fill_parent(job: Job, parent: Parent, first: float, second: ByColour, loop: float) -> None:
    values, axis = measure(job.shapes, parent.p)
    fill_shapes(job.shapes, values, first, second)
    if job.has_spin:
        tree = oriented.three_partons(parent.p)
        fill_moments(job.angles, moments(times(1.0 / mean(tree), tree), parent.p, axis, False), first, second)
        if loop != 0.0:
            fill_loop(job.angles, parent.p, axis, loop)


@kernel
def three_partons(job: Job, points: Array, shifts: Array) -> None:
    """`shifts` holds what the expansion adds to w at each point, by colour."""
    for row in range(len(points)):
        log_t3, jacobian = _first_scale(points[row, _SCALE])
        u, v, density = _branch(job, log_t3, points[row, _XI3])
        if density > 0.0 and log_t3 > LOG_T_MIN:
            w = interpolate(job.nlo, job.state, u, v)
            weight = jacobian * density
            second = ByColour(
                weight * (w[0] + shifts[row, 0]), weight * (w[1] + shifts[row, 1]), weight * (w[2] + shifts[row, 2])
            )
            _fill_parent(job, make_parent(job.process, job.state, u, v), weight, second, weight * (u * v > SMALLEST_T))


@jitable
def _fill_child(job: Job, parent: Parent, trial: SecondTrial, weight: float) -> ByColour:
    child = make_child(parent, trial, second_point(parent, trial))
    real = second_by_colour(parent, trial.channel, child)
    real = ByColour(weight * real[0], weight * real[1], weight * real[2])
    if child.measure > 0.0:
        values, axis = measure(job.shapes, child.p)
        fill_shapes(job.shapes, values, 0.0, real)
        if job.has_spin:
            fill_four_partons(job.angles, child, axis, weight)
    return real


@kernel
def four_partons(job: Job, points: Array, ordered: bool) -> None:
    for row in range(len(points)):
        x = points[row]
        log_t, jacobian = _first_scale(x[_SCALE])
        log_t3, ratio_jacobian = (log_t, _RATIO_POWER / x[_RATIO]) if ordered else unordered_scale(log_t, x[_RATIO])
        u, v, density = _branch(job, log_t3, x[_XI3])
        if density == 0.0 or log_t < LOG_T_MIN or (ordered and x[_RATIO] ** _RATIO_POWER < SMALLEST_RATIO):
            continue
        parent, weight = make_parent(job.process, job.state, u, v), 0.5 * jacobian * ratio_jacobian * density
        cos_phi, sin_phi = math.cos(2.0 * math.pi * x[_PHI]), math.sin(2.0 * math.pi * x[_PHI])
        lost = ByColour(0.0, 0.0, 0.0)
        for index in range(channel_count(job.state)):
            channel = channel_of(job.state, index)
            log_t4 = log_t_max(parent, channel, log_t3) + _RATIO_POWER * math.log(x[_RATIO]) if ordered else log_t
            # A quarter turn cancels the spin correlation of a collinear gluon.
            for azimuth in ((cos_phi, sin_phi), (-sin_phi, cos_phi)):
                real = _fill_child(
                    job, parent, SecondTrial(channel, log_t4, x[_XI4], azimuth[0], azimuth[1], True), weight
                )
                lost = ByColour(lost[0] - real[0], lost[1] - real[1], lost[2] - real[2])
        if ordered:
            _fill_parent(job, parent, 0.0, lost, 0.0)
