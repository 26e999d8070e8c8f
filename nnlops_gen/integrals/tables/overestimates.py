"""Upper bounds on the four-parton densities, found by a search for their maxima. They hold for every coupling."""

import math
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

from nnlops_gen.base.arrays import Array
from nnlops_gen.compiled.jit import jitable, kernel
from nnlops_gen.formulae.histories import MAX_CHANNELS, channel_count, channel_of, spectator
from nnlops_gen.formulae.states import GGG, GQQ, STATE_COLOUR
from nnlops_gen.matched.densities import (
    DirectPoint,
    SecondTrial,
    direct_point,
    eikonal_density,
    first_density,
    first_point,
    is_crowded,
    make_child,
    make_parent,
    second_density,
    second_point,
    xi_inside,
)
from nnlops_gen.matched.grid import (
    AZIMUTHS,
    FIRST_SLICES,
    FIRST_WIDTH,
    LOG_T_MAX,
    SAFETY,
    SECOND_SLICES,
    SECOND_WIDTH,
    SMALLEST_T,
)
from nnlops_gen.processes.definition import ProcessDefinition

# What is bounded: the fields of `stored.Tables` of the same names.
UNORDERED, ORDERED, OVER_EIKONAL = range(3)
# A channel in which the search finds nothing still gets trials, so that a region which it missed is counted.
LEAST_UNORDERED = 1.0
_NARROW_RIDGES = 12  # the slice from which one search can miss the maximum of a crowded channel
_LOG_T_MIN = math.log(SMALLEST_T)
# The coordinates of a point of the search, each between 0 and 1.
_T4, _T3, _XI3, _XI4, _PHI = range(5)


class Cell(NamedTuple):
    """The region of one bound."""

    bound: int
    state: int
    channel: int
    slice: int
    azimuth: int = 0


@jitable
def _scales_and_azimuth(cell: Cell, x: Array) -> tuple[float, DirectPoint]:
    """Return ln t4, and the rest as for a direct branching."""
    if cell.bound == UNORDERED:
        log_t4 = LOG_T_MAX - (cell.slice + x[_T4]) * FIRST_WIDTH
        return log_t4, direct_point(cell.state, channel_of(cell.state, cell.channel), log_t4, x[_T3], x[_PHI])
    log_t3 = LOG_T_MAX - (LOG_T_MAX - _LOG_T_MIN - cell.slice * SECOND_WIDTH) * x[_T3] ** 2
    top = log_t3 - cell.slice * SECOND_WIDTH
    depth = (top - _LOG_T_MIN) * x[_T4] if cell.slice == SECOND_SLICES - 1 else SECOND_WIDTH
    phi = math.pi * ((cell.azimuth + x[_PHI]) / AZIMUTHS if cell.bound == ORDERED else x[_PHI])
    return top - depth * x[_T4], DirectPoint(log_t3, math.cos(phi), math.sin(phi), 1.0)


@jitable
def _value(process: int, cell: Cell, x: Array) -> float:
    log_t4, (log_t3, cos_phi, sin_phi, jacobian) = _scales_and_azimuth(cell, x)
    first = first_point(cell.state, log_t3, xi_inside(log_t3, x[_XI3], cell.state == GQQ))
    three_partons = first_density(process, cell.state, first)
    if three_partons == 0.0:
        return 0.0
    parent, channel = make_parent(process, cell.state, first.u, first.v), channel_of(cell.state, cell.channel)
    xi = xi_inside(log_t4 - parent.log_masses[spectator(channel)], x[_XI4], channel.splitting)
    trial = SecondTrial(channel, log_t4, xi, cos_phi, sin_phi, True)
    point = second_point(parent, trial)
    child = make_child(parent, trial, point)
    leading, subleading = second_density(parent, child)
    # Unequal flavours lack the interference, which can be negative.
    density = leading + (max(subleading, 0.0) if channel.splitting else subleading)
    if density == 0.0 or cell.bound == UNORDERED:
        return density * three_partons * jacobian
    if channel.splitting:
        return density
    return (
        density * point.u * point.v / point.jacobian
        if cell.bound == ORDERED
        else density / eikonal_density(parent, child)
    )


@kernel
def _evaluate(process: int, cell: Cell, points: Array, values: Array) -> None:
    for row in range(len(points)):
        values[row] = _value(process, cell, points[row])


def search_maximum(process: ProcessDefinition, cell: Cell, seed: int = 0) -> float:
    """Scan the cell, denser near its faces, then let the best points climb by random moves of all sizes."""
    rng, climbers, rounds, finest = np.random.default_rng([seed, *cell]), 400, 200, -2.5
    if cell.bound == UNORDERED:
        # Crowding flattens the main peak, which leaves the maxima on narrow ridges along the edges of the sector.
        crowded = is_crowded(cell.state, channel_of(cell.state, cell.channel))
        climbers, rounds, finest = (300, 400, -3.5) if crowded else (100, 200, -2.5)

    def inside(points: Array) -> Array:
        return points.clip(1e-6, 1.0 - 1e-6)

    points = inside(np.sin(0.5 * math.pi * rng.random((200 * climbers, 5))) ** 2)
    values = np.empty(len(points))
    _evaluate(process.code, cell, points, values)
    best = np.argsort(values)[-climbers:]
    points, values, proposed = points[best], values[best], np.empty(climbers)
    for _ in range(rounds):
        proposal = inside(points + 10.0 ** rng.uniform(finest, -0.7, (climbers, 1)) * rng.standard_normal(points.shape))
        _evaluate(process.code, cell, proposal, proposed)
        better = proposed > values
        points[better], values[better] = proposal[better], proposed[better]
    return float(values.max())


def share_between_takers(bounds: Array) -> None:
    """Give both channels of each antenna of g g g the larger of their bounds.

    The softer parent takes the recoil only in a wedge of hard emissions, whose tip a search misses. The density there
    borders on that of the other taker.
    """
    bounds[GGG, 0:3] = bounds[GGG, 3:6] = np.maximum(bounds[GGG, 0:3], bounds[GGG, 3:6])


def _covered_by_neighbours(bounds: Array, crowded: bool) -> Array:
    """The neighbouring slices cover a direct search that fell short, or that missed a sliver of phase space."""
    bounds = np.maximum(bounds, np.append(bounds[1:], 0.0))
    if crowded:
        growth = (np.arange(len(bounds)) + 4.0) ** 2  # about that of the maxima
        bounds[_NARROW_RIDGES:] = (growth * maximum_filter1d(bounds / growth, 7, mode="nearest"))[_NARROW_RIDGES:]
    return np.maximum.accumulate(bounds).clip(min=LEAST_UNORDERED)


def overestimates(process: ProcessDefinition, bound: int) -> Array:
    """Return one kind of bound for all its cells."""
    inner = {UNORDERED: (FIRST_SLICES,), ORDERED: (SECOND_SLICES, AZIMUTHS), OVER_EIKONAL: (SECOND_SLICES,)}[bound]
    bounds = np.zeros((len(STATE_COLOUR), MAX_CHANNELS, *inner))
    for state in process.states:
        for index in np.ndindex(channel_count(state), *inner):
            if bound != OVER_EIKONAL or not channel_of(state, index[0]).splitting:
                bounds[(state, *index)] = search_maximum(process, Cell(bound, state, *index))
    if bound == UNORDERED:
        for state in process.states:
            for channel in range(channel_count(state)):
                crowded = is_crowded(state, channel_of(state, channel))
                bounds[state, channel] = _covered_by_neighbours(bounds[state, channel], crowded)
    share_between_takers(bounds)
    return SAFETY * bounds
