"""The NLO correction w of the first branching, whose density is a(t3) R/B (1 + a w). At mu^2 = s = 1,

    w = [RV + integral of RR over the sectors, for t4 < t3] / R  -  k1  +  integral of R/B over t > t3  +  beta0 ln t3.

This is w^FO + w^PS of arXiv:2108.07133, with beta0 restored in the latter.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.stats import qmc

from nnlops_gen.base.arrays import Array
from nnlops_gen.formulae.qcd import FLAVOURS, ByColour, N
from nnlops_gen.formulae.states import STATE_COLOUR, largest_u, multiplicity, three_invariants
from nnlops_gen.integrals.sobol import HALF_SOBOL_SPACING
from nnlops_gen.integrals.tables.subtraction import integrated_counterterms, subtracted_real
from nnlops_gen.matched.densities import Parent, make_parent
from nnlops_gen.processes.definition import ProcessDefinition
from nnlops_gen.processes.matrix_elements import one_loop, three_partons

BETA0 = np.array(ByColour(11.0 / 6.0, 0.0, -1.0 / 3.0))
COLOUR_VALUES = np.array(ByColour(N, 1.0 / N, FLAVOURS))
_REPLICAS = 16
_FEWEST_POINTS, MOST_POINTS = 2**8, 2**16  # per replica
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(96)


class NodeValue(NamedTuple):
    by_colour: Array
    error: float  # one standard deviation of the sum, for five flavours


def _logarithmic_rule(low: Array | float, high: Array | float) -> tuple[Array, Array]:
    """Return Gauss's nodes and weights for dx, placed in ln x, along a new last axis."""
    half_width = 0.5 * np.log(np.divide(high, low))[..., None]
    x = np.asarray(low)[..., None] * np.exp(half_width * (1.0 + _NODES))
    return x, x * half_width * _WEIGHTS


def _state_rate_above(process: ProcessDefinition, state: int, t: float) -> float:
    def excess(log_v: float) -> float:
        return math.exp(log_v) * largest_u(state, math.exp(log_v)) - t

    corner = max((-math.log(n) for n in (2, 3, 4)), key=excess)  # every sector has its largest t at one of these v
    if excess(corner) <= 0.0:
        return 0.0
    edges = np.exp([brentq(excess, math.log(t) - 1.0, corner), corner, brentq(excess, corner, 0.0)])
    v, v_weights = (array.ravel() for array in _logarithmic_rule(edges[:-1], edges[1:]))
    u, u_weights = _logarithmic_rule(t / v, np.array([largest_u(state, value) for value in v]))
    tree = three_partons(process.code, state, three_invariants(state, u, v[:, None]))  # type: ignore[arg-type]
    return multiplicity(state) * float(v_weights @ (u_weights * tree).sum(axis=1))


def rate_above(process: ProcessDefinition, t: float) -> Array:
    """Return the integral of R/B over p_T^2 > t, by colour: the first-order Sudakov exponent."""
    total = np.zeros(3)
    for state in process.states:
        colour = np.array(STATE_COLOUR[state])
        # W3 holds the colour factor, except the number of flavours.
        total += _state_rate_above(process, state, t) * colour / (colour @ ByColour(N, 1.0 / N, 1.0))
    return total


def virtual_plus_counterterms(process: ProcessDefinition, state: int, u: float, v: float) -> Array:
    """Return the loop and the integrated counterterms, as a `loops.Laurent` whose poles must vanish."""
    loop = np.array(one_loop(process.code, state, three_invariants(state, u, v)))
    return loop + integrated_counterterms(make_parent(process.code, state, u, v), math.log(u * v))


def _real(
    parent: Parent, log_t3: float, splitting: bool, tolerance: float, most_points: int, rng: np.random.Generator
) -> NodeValue:
    """Integrate with scrambled Sobol sequences, doubling them until their spread is small enough."""
    sequences = [qmc.Sobol(3, seed=stream) for stream in rng.spawn(_REPLICAS)]
    totals, done = np.zeros((_REPLICAS, 3)), 0
    while True:
        count = max(done, _FEWEST_POINTS)
        for sequence, total in zip(sequences, totals, strict=True):
            subtracted_real(parent, log_t3, splitting, sequence.random(count) + HALF_SOBOL_SPACING, total)
        done += count
        error = float(np.std(totals @ COLOUR_VALUES / done, ddof=1)) / math.sqrt(_REPLICAS)
        if error < tolerance or done >= most_points:
            return NodeValue(totals.mean(axis=0) / done, error)


def nlo_correction(
    process: ProcessDefinition,
    state: int,
    u: float,
    v: float,
    tolerance: float,
    seed: int,
    most_points: int = MOST_POINTS,
) -> NodeValue:
    """Return w at one point. Its error is below the tolerance, unless that takes more points than allowed."""
    parent, log_t3, rng = make_parent(process.code, state, u, v), math.log(u * v), np.random.default_rng(seed)
    splittings = _real(parent, log_t3, True, 0.4 * tolerance, most_points, rng)
    emissions = _real(parent, log_t3, False, 0.9 * tolerance, most_points, rng)
    virtual = virtual_plus_counterterms(process, state, u, v)[-1]
    shower = rate_above(process, u * v) + BETA0 * log_t3 - np.array(process.k1)
    total = splittings.by_colour + emissions.by_colour + virtual + shower
    return NodeValue(total, math.hypot(splittings.error, emissions.error))
