"""The rates of the first branching per unit of ln t, without their couplings, from the matched stage's densities."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from nnlops_gen.base.arrays import Array
from nnlops_gen.formulae.qcd import CA, CF, FLAVOURS
from nnlops_gen.formulae.states import GGG, GQQ, QGQ, largest_u
from nnlops_gen.integrals import soft_pairs
from nnlops_gen.integrals.sobol import points_per_replica
from nnlops_gen.integrals.tables.nlo_nodes import COLOUR_VALUES
from nnlops_gen.integrals.tables.nlo_table import corner_weights, edge_weights
from nnlops_gen.integrals.tables.unordered import unordered_correction
from nnlops_gen.matched.densities import AntennaPoint, first_density
from nnlops_gen.matched.grid import SMALLEST_T, interpolate
from nnlops_gen.matched.tables import load_tables
from nnlops_gen.processes.registry import PROCESSES

LARGEST_T = {QGQ: (1 / 4, 1 / 2), GGG: (1 / 9, 1 / 3), GQQ: (1 / 8, 1 / 4)}  # of each sector, and the v that has it
_COLLINEAR, _ON_THE_EDGE = 1e-7, 1e-14  # values of u: U has levelled off at the first
# Distances in ln v from an end of its range. Past 12 the table of w is level, and the rest dies as a power.
_FROM_AN_END = np.array([0.0, 0.1, 0.3, 0.7, 1.2, 2.0, 3.0, 4.0, 5.5, 7.0, 9.0, 11.5, 15.0, 20.0])

# Intervals of the x of `collinear_edge`. They end at z = 1/2 for a quark, and at z = 1/4 and 1/3 for a gluon.
_BETWEEN_KINKS = [0.0, 0.25, 0.5, 2.0 / math.pi * math.asin(math.sqrt(2.0 / 3.0)), 1.0]


class ThreePartons(NamedTuple):
    rate: float  # R/B, for five flavours
    w: float  # the mean of the stored table


class DirectRate(NamedTuple):
    """At a small scale, 2 -> 4 has the rate of 2 -> 3 gluons times U of a soft one, plus a constant."""

    soft: float
    constant: float
    error: float  # of the constant


def casimir(name: str) -> float:
    return CA if is_gluon_born(name) else CF


def is_gluon_born(name: str) -> bool:
    return GGG in PROCESSES[name].states


def gauss(edges: Array | list[float], order: int) -> tuple[Array, Array]:
    """Return Gauss's nodes and weights for each interval between rising edges, in one row."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    low, half_width = np.array(edges[:-1])[:, None], 0.5 * np.diff(edges)[:, None]
    return (low + half_width * (1.0 + nodes)).ravel(), (half_width * weights).ravel()


def _density(name: str, state: int, u: float, v: float) -> float:
    """Return R/B per d ln u  d ln v, for five flavours."""
    return first_density(PROCESSES[name].code, state, AntennaPoint(u, v, u * v)) * (FLAVOURS if state == GQQ else 1)


def _log_v_rule(state: int, log_t: float) -> tuple[Array, Array]:
    """Cover the sector at one scale. A gluon's is symmetric, so the half with u < v counts twice."""

    def excess(log_v: float) -> float:
        return math.exp(log_v) * largest_u(state, math.exp(log_v)) - math.exp(log_t)

    peak = math.log(LARGEST_T[state][1])
    low = brentq(excess, log_t - 1.0, peak) if state == GQQ else 0.5 * log_t
    high = brentq(excess, peak, 0.0, xtol=1e-14)
    nodes, weights = gauss(np.unique(np.maximum(np.append(high - _FROM_AN_END, low), low)), 8)
    return nodes, weights * (1.0 if state == GQQ else 2.0)


@cache
def three_partons(name: str, state: int, log_t: float) -> ThreePartons:
    if log_t >= math.log(LARGEST_T[state][0]):
        return ThreePartons(0.0, 0.0)
    log_v, weights = _log_v_rule(state, log_t)
    points = list(zip(np.exp(log_t - log_v).tolist(), np.exp(log_v).tolist(), strict=True))
    rates = weights * [_density(name, state, u, v) for u, v in points]
    w = np.array([interpolate(load_tables(name).nlo, state, u, v) for u, v in points]) @ COLOUR_VALUES
    return ThreePartons(float(rates.sum()), float(rates @ w / rates.sum()))


@cache
def error_of_the_table(name: str) -> float:
    """Return the error of the constant in R/B times w, which at small scales is linear in ln t."""
    process, variance = PROCESSES[name], 0.0
    for state in process.states:
        weights = edge_weights(process.code, state) + 2.0 * casimir(name) * math.log(SMALLEST_T) * corner_weights(state)
        variance += np.nansum((weights * load_tables(name).nlo_error[state]) ** 2)
    return math.sqrt(variance)


def collinear_edge(name: str, state: int, order: int) -> tuple[Array, Array]:
    """Return values of j's share z of a collinear pair, and their weights in R/B per unit of ln t."""
    x, weights = gauss(_BETWEEN_KINKS, order)
    z = (1.0 if state == QGQ else 0.5) * np.sin(0.5 * math.pi * x) ** 2
    per_log_z = np.array([_density(name, state, _ON_THE_EDGE, share) for share in z])
    return z, (1.0 if state == GQQ else 2.0) * per_log_z * math.pi / np.tan(0.5 * math.pi * x) * weights


@cache
def direct_rate(name: str, points: int) -> DirectRate:
    """Integrate the 2 -> 4 densities along the collinear edge, with at most this many points in a replica.

    U is per unit of ln t3, but the branching is made at t4. Its range of rapidity is the larger by ln(t4 / t3), which
    adds 4 C d.
    """
    gluon_born = is_gluon_born(name)
    soft = float(soft_pairs.unordered_rate(points).total(gluon_born))
    constant, variance = 4.0 * casimir(name) * float(soft_pairs.unordered_drift(2**12).total(gluon_born)), 0.0
    edges = {state: collinear_edge(name, state, 4) for state in PROCESSES[name].states}
    heaviest = max(weights.max() for _, weights in edges.values())
    for state, (shares, weights) in edges.items():
        for seed, (z, weight) in enumerate(zip(shares, weights, strict=True)):
            count = points_per_replica(int(points * max(weight / heaviest, 1 / 32)), 1)
            found = unordered_correction(PROCESSES[name], state, _COLLINEAR, z, count, seed)
            constant += weight * (COLOUR_VALUES @ found.by_colour - (0.0 if state == GQQ else soft))
            variance += (weight * found.error) ** 2
    return DirectRate(soft, float(constant), math.sqrt(variance))
