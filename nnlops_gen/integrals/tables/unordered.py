"""U: the direct 2 -> 4 branchings that cluster to a three-parton state, per a R/B of that state.

They complete the real correction of w. For a soft gluon, w + U is the K of the soft-gluon coupling.
"""

import math

import numpy as np

from nnlops_gen.base.arrays import Array
from nnlops_gen.compiled.jit import kernel
from nnlops_gen.formulae.histories import channel_count, channel_of
from nnlops_gen.integrals.sobol import HALF_SOBOL_SPACING, replica_sequence
from nnlops_gen.integrals.tables.nlo_nodes import COLOUR_VALUES, NodeValue
from nnlops_gen.matched.densities import Parent, SecondTrial, make_child, make_parent, second_by_colour, second_point
from nnlops_gen.processes.definition import ProcessDefinition

_REPLICAS = 16


@kernel
def _add_unordered(parent: Parent, log_t3: float, points: Array, total: Array) -> None:
    for row in range(len(points)):
        x, xi, phi = points[row, 0], points[row, 1], 2.0 * math.pi * points[row, 2]
        for index in range(channel_count(parent.state)):
            trial = SecondTrial(
                channel_of(parent.state, index), log_t3 - 2.0 * math.log(x), xi, math.cos(phi), math.sin(phi), True
            )
            real = second_by_colour(parent, trial.channel, make_child(parent, trial, second_point(parent, trial)))
            for colour in range(3):
                total[colour] += 2.0 / x * real[colour]


def unordered_correction(
    process: ProcessDefinition, state: int, u: float, v: float, points: int = 2**14, seed: int = 0
) -> NodeValue:
    """Return U at one point, from this many points in each of the replicas."""
    parent, totals = make_parent(process.code, state, u, v), np.zeros((_REPLICAS, 3))
    for index, total in enumerate(totals):
        _add_unordered(
            parent, math.log(u * v), replica_sequence(3, seed, index).random(points) + HALF_SOBOL_SPACING, total
        )
    error = np.std(totals @ COLOUR_VALUES / points, ddof=1) / math.sqrt(_REPLICAS)
    return NodeValue(totals.mean(axis=0) / points, float(error))
