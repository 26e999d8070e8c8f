"""The factors that turn an evolution into one made with another coupling.

Each branching that happened gives the ratio r of its varied to its nominal density. The ratio of the Sudakov factors
is estimated from probes: further branchings of the same state over the same range, drawn at `rate` times the nominal
density from random numbers of their own. The product of 1 - (r - 1) / rate over them has the mean
exp(-integral of (r - 1) density), and is positive since the rate exceeds r - 1. The event itself is never touched.
"""

import math

import numpy as np

from nnlops_gen.base.arrays import Array
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.evolution import rates
from nnlops_gen.evolution.couplings import (
    NOMINAL,
    PLAIN,
    THREE_TO_FOUR,
    Couplings,
    Vertex,
    coupling,
    log_scales,
    rows_at,
)
from nnlops_gen.evolution.rates import Row

_LEAST_RATE = 0.02
_AFFORDABLE_RATE = 0.25  # costs about 30% more time
# Values of p_T / sqrt(s), of w and of h that span their ranges.
_HARDNESS, _CORRECTIONS, _LARGEST_H = (1e-5, 0.05, 0.5), (-100.0, -20.0, 0.0, 20.0, 100.0), 3.0


def _factors(row: Row, kind: int) -> Array:
    """Return the couplings of a kind of branching at each scale, for the extremes of all else that they depend on."""
    if kind == PLAIN:
        factors = [row.plain]
    elif kind == THREE_TO_FOUR:
        factors = [rates.three_to_four(row, x, h) for x in _HARDNESS for h in (0.0, _LARGEST_H)]
    else:
        factors = [rates.two_to_four(row, x) for x in _HARDNESS]
        factors += [rates.two_to_three(row, 2.0 * math.log(x), x, w) for x in _HARDNESS for w in _CORRECTIONS]
    return np.array([*factors, *(factors * row.pairs)])


def probe_rates(couplings: Couplings, kind: int) -> Array:
    """Return, for each point of the table, a rate that serves a kind of branching at that scale and above.

    A probe's factor is then at least 1/5, and within 1/2 of 1 if that is affordable. The rate for TWO_TO_FOUR serves
    TWO_TO_THREE too.
    """
    scales, weights = log_scales(couplings), range(couplings.values.shape[1])
    if len(weights) == 1:
        return np.zeros(len(scales))
    factors = np.array([_factors(rows_at(couplings, scales, weight), kind) for weight in weights])
    changes = (factors / factors[NOMINAL] - 1.0).reshape(-1, len(scales))
    comfortable = np.clip(2.0 * np.abs(changes).max(axis=0), _LEAST_RATE, _AFFORDABLE_RATE)
    return np.maximum.accumulate(np.maximum(1.25 * changes.max(axis=0), comfortable)[::-1])[::-1].copy()


@jitable
def weigh_branching(couplings: Couplings, vertex: Vertex, ratios: Array) -> None:
    """Multiply the ratio of each variation by its factor for a branching."""
    nominal = coupling(couplings, vertex, NOMINAL)
    for n in range(len(ratios)):
        ratios[n] *= coupling(couplings, vertex, n + 1) / nominal


@jitable
def weigh_probe(couplings: Couplings, vertex: Vertex, rate: float, ratios: Array) -> int:
    """Do the same for a probe. Return for how many variations the rate was too low."""
    nominal, violations = coupling(couplings, vertex, NOMINAL), 0
    for n in range(len(ratios)):
        factor = 1.0 - (coupling(couplings, vertex, n + 1) / nominal - 1.0) / rate
        ratios[n] *= factor
        violations += factor <= 0.0
    return violations
