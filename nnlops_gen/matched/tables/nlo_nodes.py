"""The NLO correction w of the first branching, whose density is a(t3) R/B (1 + a w). At mu^2 = s = 1,

    w = [RV + integral of RR over the sectors, for t4 < t3] / R  -  k1  +  integral of R/B over t > t3  +  beta0 ln t3.

This is w^FO + w^PS of arXiv:2108.07133, with beta0 restored in the latter.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq
from scipy.stats import qmc

from nnlops_gen.formulae.qcd import FLAVOURS, ByColour, N
from nnlops_gen.formulae.states import STATE_COLOUR, largest_u, multiplicity, three_invariants
from nnlops_gen.matched.densities import make_parent
from nnlops_gen.matched.tables.subtraction import integrated_counterterms, subtracted_real
from nnlops_gen.processes.definition import Process
from nnlops_gen.processes.matrix_elements import one_loop, three_partons

Array = NDArray[np.float64]

BETA0 = np.array(ByColour(11.0 / 6.0, 0.0, -1.0 / 3.0))
COLOUR_VALUES = np.array(ByColour(N, 1.0 / N, FLAVOURS))
_REPLICAS = 8
_FEWEST_POINTS = 256
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(96)


class Estimate(NamedTuple):
    by_colour: Array
    error: float  # one standard deviation of the sum, for five flavours


def _logarithmic_rule(low: Array | float, high: Array | float) -> tuple[Array, Array]:
    """Return Gauss's nodes and weights for dx, placed in ln x, along a new last axis."""
    half_width = 0.5 * np.log(np.divide(high, low))[..., None]
    x = np.asarray(low)[..., None] * np.exp(half_width * (1.0 + _NODES))
    return x, x * half_width * _WEIGHTS


def _state_rate_above(process: Process, state: int, t: float) -> float:
    def excess(log_v: float) -> float:
        return math.exp(log_v) * largest_u(state, math.exp(log_v)) - t

    corner = max((-math.log(n) for n in (2, 3, 4)), key=excess)  # every sector has its largest t at one of these v
    if excess(corner) <= 0.0:
        return 0.0
    edges = np.exp([brentq(excess, math.log(t), corner), corner, brentq(excess, corner, 0.0)])
    v, v_weights = (array.ravel() for array in _logarithmic_rule(edges[:-1], edges[1:]))
    u, u_weights = _logarithmic_rule(t / v, np.array([largest_u(state, value) for value in v]))
    tree = three_partons(process.index, state, three_invariants(state, u, v[:, None]))  # type: ignore[arg-type]
    return multiplicity(state) * float(v_weights @ (u_weights * tree).sum(axis=1))


def rate_above(process: Process, t: float) -> Array:
    """Return the integral of R/B over p_T^2 > t, by colour: the first-order Sudakov exponent."""
    total = np.zeros(3)
    for state in process.states:
        colour = np.array(STATE_COLOUR[state])
        # W3 holds the colour factor, except the number of flavours.
        total += _state_rate_above(process, state, t) * colour / (colour @ ByColour(N, 1.0 / N, 1.0))
    return total


def virtual_plus_counterterms(process: Process, state: int, u: float, v: float) -> Array:
    """Return the loop and the integrated counterterms, as a `loops.Laurent` whose poles must vanish."""
    loop = np.array(one_loop(process.index, state, three_invariants(state, u, v)))
    return loop + integrated_counterterms(make_parent(process.index, state, u, v), math.log(u * v))


def _real(process: Process, state: int, u: float, v: float, tolerance: float, most_points: int, seed: int) -> Estimate:
    """Integrate with scrambled Sobol sequences, doubling them until their spread is small enough."""
    parent = make_parent(process.index, state, u, v)
    sequences = [qmc.Sobol(3, seed=np.random.default_rng([seed, replica])) for replica in range(_REPLICAS)]
    totals, done = np.zeros((_REPLICAS, 3)), 0
    while True:
        count = max(done, _FEWEST_POINTS)
        for sequence, total in zip(sequences, totals, strict=True):
            subtracted_real(parent, math.log(u * v), sequence.random(count) + 2.0**-31, total)
        done += count
        error = float(np.std(totals @ COLOUR_VALUES / done, ddof=1)) / math.sqrt(_REPLICAS)
        if error < tolerance or done * _REPLICAS >= most_points:
            return Estimate(totals.mean(axis=0) / done, error)


def nlo_correction(
    process: Process, state: int, u: float, v: float, tolerance: float, most_points: int = 2**17, seed: int = 0
) -> Estimate:
    """Return w at one point."""
    real = _real(process, state, u, v, tolerance, most_points, seed)
    virtual = virtual_plus_counterterms(process, state, u, v)[-1]
    shower = rate_above(process, u * v) + BETA0 * math.log(u * v)
    return Estimate(real.by_colour + virtual - np.array(process.k1) + shower, real.error)
