"""Integrate the expansion with independent Sobol sequences, whose spread gives the errors."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from nnlops_gen.base.arrays import Array
from nnlops_gen.integrals.fixed_order import integrands
from nnlops_gen.integrals.fixed_order.angles import MOMENTS
from nnlops_gen.integrals.fixed_order.shapes import COLUMNS, FIRST_ORDER, SECOND_ORDER, new_shapes
from nnlops_gen.integrals.sobol import HALF_SOBOL_SPACING, points_per_replica, replica_sequence
from nnlops_gen.integrals.tables.nlo_nodes import BETA0, COLOUR_VALUES, rate_above
from nnlops_gen.matched.grid import LOG_T_MAX
from nnlops_gen.matched.tables import load_tables
from nnlops_gen.processes.definition import ProcessDefinition
from nnlops_gen.processes.ee_jj.process import K2_BY_COLOUR

REPLICAS = 32  # with fewer, rare corners make the spread itself unreliable
_BLOCK = 2**14


class Expansion(NamedTuple):
    """sigma / sigma_0 = Born + a A + a^2 B at mu^2 = s. Each row holds A, B, and B's terms in N, 1/N and n_f."""

    names: list[str]
    values: Array
    errors: Array


def _shift_of_w(process: ProcessDefinition) -> CubicSpline:
    """Return k1 - beta0 ln t - (Sudakov exponent), as a function of ln t."""
    # The exponent starts as a power of the distance from the edge of phase space: the nodes crowd there.
    log_t = LOG_T_MAX + (integrands.LOG_T_MIN - LOG_T_MAX) * np.linspace(1.0, 0.0, 150) ** 2
    shifts = [np.array(process.k1) - BETA0 * value - rate_above(process, np.exp(value)) for value in log_t]
    return CubicSpline(log_t, shifts)


def expand(
    process: ProcessDefinition,
    cuts: list[tuple[str, float]],
    points: int,
    seed: int,
    workers: int = 1,
    advance: Callable[[int], object] = int,
) -> Expansion:
    """Return the coefficients of the cuts and, for a process with spin, of the orientation."""
    shift_of_w, nlo, count = _shift_of_w(process), load_tables(process.name).nlo, points_per_replica(points, REPLICAS)

    def replica(index: int) -> Array:
        shapes, angles = new_shapes(cuts), np.zeros((len(MOMENTS), COLUMNS))
        sequence = replica_sequence(5, seed, index)
        for _ in range(max(count // _BLOCK, 1)):
            block = sequence.random(min(count, _BLOCK)) + HALF_SOBOL_SPACING
            shifts = shift_of_w(LOG_T_MAX + integrands.SCALE_POWER * np.log(block[:, 0]))
            for state in process.states:
                job = integrands.Job(process.code, state, process.has_spin, nlo, shapes, angles)
                integrands.three_partons(job, block, shifts)
                integrands.four_partons(job, block, True)
                integrands.four_partons(job, block, False)
            advance(len(block))
        return np.vstack([shapes.sums, angles] if process.has_spin else [shapes.sums]) / count

    pool = ThreadPoolExecutor(workers)
    try:
        sums = np.array(list(pool.map(replica, range(REPLICAS))))
    finally:
        pool.shutdown(cancel_futures=True)
    names = [f"{name} {'at' if name == 'R3' else '>'} {cut:g}" for name, cut in cuts] + list(MOMENTS) * process.has_spin
    # The Born state is wholly asymmetric, so sigma_A also has the inclusive correction.
    asymmetric = np.array([name.startswith("sigma_A") for name in names])
    sums[:, asymmetric] += [COLOUR_VALUES @ process.k1, *K2_BY_COLOUR]
    terms = sums[..., SECOND_ORDER:] * COLOUR_VALUES
    table = np.dstack([sums[..., FIRST_ORDER], terms.sum(axis=-1), terms])
    return Expansion(names, table.mean(axis=0), table.std(axis=0, ddof=1) / np.sqrt(REPLICAS))
