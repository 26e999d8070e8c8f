"""Fill the grid of the NLO correction."""

import itertools
import math
from collections.abc import Callable, Iterable
from functools import cache

import numpy as np
from scipy.special import expit

from nnlops_gen.base.arrays import Array
from nnlops_gen.formulae.qcd import FLAVOURS
from nnlops_gen.formulae.states import GQQ, QGQ, STATE_COLOUR, largest_u, three_invariants
from nnlops_gen.integrals.tables.nlo_nodes import MOST_POINTS, NodeValue, nlo_correction
from nnlops_gen.matched.densities import first_density, first_point
from nnlops_gen.matched.grid import NODES, SMALLEST_T, node_point, stencils
from nnlops_gen.processes.definition import ProcessDefinition
from nnlops_gen.processes.matrix_elements import three_partons

Node = tuple[int, int, int]  # state, row, column
TOLERANCE = 0.025
# A few nodes act at every small scale, so that logarithms multiply their errors: two logarithms in the soft corner,
# and one along the collinear edge. These bound a node's error times its weight in each.
CORNER_TOLERANCE, EDGE_TOLERANCE = 0.0015, 0.03
_MOST_POINTS_IF_STRICT = 2**21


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


def _weights_at(state: int, u: float, v: float) -> Array:
    """Return the weight of every node in w at one point. A node takes that of its mirror image too."""
    weights = np.zeros((NODES, NODES))
    (row, row_weights), (column, column_weights) = stencils(state, u, v)
    weights[row : row + 4, column : column + 4] = np.outer(row_weights, column_weights)
    return np.triu(weights) + np.tril(weights, -1).T if state == QGQ else weights


def corner_weights(state: int) -> Array:
    """Return the weight of every node in w of a soft gluon."""
    return np.zeros((NODES, NODES)) if state == GQQ else _weights_at(state, 0.0, 0.0)


@cache
def edge_weights(process: int, state: int) -> Array:
    """Return the weight of every node in the integral of w R/B, per unit of ln t, along the collinear edge.

    At SMALLEST_T every branching is on that edge, and none is yet inside the corner.
    """
    steps = 2000
    points = (first_point(state, math.log(SMALLEST_T), (step + 0.5) / steps) for step in range(steps))
    weights = np.zeros((NODES, NODES))
    for point in points:
        if density := first_density(process, state, point):
            weights += density / steps * _weights_at(state, point.u, point.v)
    return weights * (FLAVOURS if state == GQQ else 1)


def _usual_tolerance(process: ProcessDefinition, node: Node) -> float:
    """It is larger where R/B, per unit of the grid's two logarithms, is below 1/30."""
    state, i, j = node
    u, v = node_point(state, i, j)
    rate = three_partons(process.code, state, three_invariants(state, u, v)) * u * v * (1.0 - u - v)
    return TOLERANCE * max(1.0, 1.0 / math.sqrt(30.0 * rate))


def node_tolerance(process: ProcessDefinition, node: Node) -> float:
    """Return the error to aim at."""
    state, i, j = node
    corner, edge = corner_weights(state)[i, j], edge_weights(process.code, state)[i, j]
    strictness = max(abs(corner) / CORNER_TOLERANCE, abs(edge) / EDGE_TOLERANCE)
    return 1.0 / strictness if strictness * TOLERANCE > 1.0 else _usual_tolerance(process, node)


def compute_node(process: ProcessDefinition, node: Node, tolerance: float, seed: int = 0) -> NodeValue:
    state, i, j = node
    most_points = _MOST_POINTS_IF_STRICT if tolerance < TOLERANCE else MOST_POINTS
    return nlo_correction(
        process, state, *node_point(state, i, j), tolerance, (seed * NODES + i) * NODES + j, most_points
    )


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
