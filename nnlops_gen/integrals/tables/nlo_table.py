"""Fill the grid of the NLO correction."""

import itertools
import math
from collections.abc import Callable, Iterable

import numpy as np
from scipy.special import expit

from nnlops_gen.base.arrays import Array
from nnlops_gen.formulae.states import QGQ, STATE_COLOUR, largest_u, three_invariants
from nnlops_gen.integrals.tables.nlo_nodes import NodeValue, nlo_correction
from nnlops_gen.matched.grid import NODES, SMALLEST_T, node_point, stencils
from nnlops_gen.processes.definition import ProcessDefinition
from nnlops_gen.processes.matrix_elements import three_partons

Node = tuple[int, int, int]  # state, row, column
TOLERANCE = 0.025


def needed_nodes(state: int) -> list[Node]:
    """Return the nodes that some branching uses. Of two mirror images, one is listed."""
    used = np.zeros((NODES, NODES), bool)
    scan = (node_point(state, i, j) for i, j in itertools.product(np.arange(0.0625, NODES - 1.0, 0.125), repeat=2))
    # The margin reaches past the spacing of that scan. Smaller scales look up the collinear edges.
    points = [(u, v) for u, v in scan if u * v > 0.3 * SMALLEST_T]
    points += [point for x in expit(np.linspace(-30.0, 30.0, 3000)) for point in ((x, 0.0), (0.0, x))]
    for u, v in points:
        if u < largest_u(state, v):
            (row, _), (column, _) = stencils(state, u, v)
            used[row : row + 4, column : column + 4] = True
    return [(state, i, j) for i, j in np.argwhere(used).tolist() if state != QGQ or i <= j]


def node_tolerance(process: ProcessDefinition, node: Node) -> float:
    """Return the error to aim at. It is larger where R/B, per unit of the grid's two logarithms, is below 1/30."""
    state, i, j = node
    u, v = node_point(state, i, j)
    rate = three_partons(process.code, state, three_invariants(state, u, v)) * u * v * (1.0 - u - v)
    return TOLERANCE * max(1.0, 1.0 / math.sqrt(30.0 * rate))


def compute_node(process: ProcessDefinition, node: Node, tolerance: float, seed: int = 0) -> NodeValue:
    state, i, j = node
    return nlo_correction(process, state, *node_point(state, i, j), tolerance, seed=(seed * NODES + i) * NODES + j)


def nlo_table(
    process: ProcessDefinition, progress: Callable[[list[Node]], Iterable[Node]] = iter
) -> tuple[Array, Array]:
    """Return the nodes by colour, and the errors of their sums. Nodes that nothing uses are not a number."""
    values = np.full((len(STATE_COLOUR), NODES, NODES, 3), np.nan)
    errors = np.full(values.shape[:-1], np.nan)
    for node in progress([node for state in process.states for node in needed_nodes(state)]):
        state, i, j = node
        values[node], errors[node] = compute_node(process, node, node_tolerance(process, node))
        if state == QGQ:
            values[state, j, i], errors[state, j, i] = values[node], errors[node]
    return values, errors
