"""The grids of the stored tables, at s = 1."""

import math

from nnlops_gen.base.arrays import Array
from nnlops_gen.compiled.elementary import log
from nnlops_gen.compiled.jit import jitable, unrolled
from nnlops_gen.compiled.records import as_index
from nnlops_gen.formulae.qcd import ByColour
from nnlops_gen.formulae.states import GGG

Stencil = tuple[int, tuple[float, float, float, float]]

SMALLEST_T = 1e-10  # (0.1 GeV / 10 TeV)^2
LOG_T_MAX = math.log(0.25)

# The NLO correction is tabulated in ln(u/w) and ln(v/w), which resolves all three edges of phase space. The nodes are
# _SPACING apart near the centre and spread out beyond _KNEE, where the correction changes slowly.
NODES = 33
_CENTRE, _SPACING, _KNEE = NODES // 2, 0.6, 3.0
# In g g g it has cusps where two gluons have equal energies, and the taker of the recoil changes. So there it is
# tabulated in ln(v/w) and ln(u/v), for u < v < w, and each goes as the squared distance from its last node. The rows
# are the closer, for a kink at v = 1/4: above it the smallest antenna cannot reach t3.
_SMALLEST_LOG = -12.8
# By state: the last row and column, at the edge of its sector; the columns to each spacing, of which g q qbar needs
# two for its kinks in v; and the w below which the correction is frozen.
_LAST_NODE = ((NODES - 1, NODES - 1), (NODES - 1, _CENTRE), (NODES - 1, NODES - 1))
_COLUMNS_PER_SPACING = (1.0, 1.0, 2.0)
SMALLEST_W = (1e-10, 1e-10, 1e-3)
# The correction has a limit where the branching is soft or collinear, and takes it from this u or v down.
LEVELS_OFF = 3e-6

# Overestimates are constant within slices of ln t, counted down from LOG_T_MAX or from the previous branching.
SAFETY = 1.05
FIRST_WIDTH = 0.25
FIRST_SLICES = math.ceil((LOG_T_MAX - math.log(SMALLEST_T)) / FIRST_WIDTH)
SECOND_WIDTH = 1.0
SECOND_SLICES = 6  # the last holds all the way down
AZIMUTHS = 6  # equal parts of 0 < |phi| < pi


def _log_ratio(state: int, index: float, last: int) -> float:
    if state == GGG:
        return _SMALLEST_LOG * (1.0 - index / last) ** 2
    return _KNEE * math.sinh((index - _CENTRE) * _SPACING / _KNEE)


def node_point(state: int, i: float, j: float) -> tuple[float, float]:
    """Return u and v of a node."""
    last_row, last_column = _LAST_NODE[state]
    u = math.exp(_log_ratio(state, i, last_row))
    v = math.exp(_log_ratio(state, j / _COLUMNS_PER_SPACING[state], last_column))
    if state == GGG:
        u, v = u * v, u
    return u / (1.0 + u + v), v / (1.0 + u + v)


@jitable
def _position(state: int, ratio: float, last: int) -> float:
    """Undo `_log_ratio`."""
    if state == GGG:
        return last * (1.0 - math.sqrt(abs(log(ratio) * (1.0 / _SMALLEST_LOG))))
    sinh = log(ratio) * (1.0 / _KNEE)
    return _CENTRE + _KNEE / _SPACING * log(sinh + math.sqrt(1.0 + sinh * sinh))


@jitable
def _stencil(position: float, last: int) -> Stencil:
    """Return the first of the four nodes around a position, and their weights in a cubic interpolation."""
    node = min(max(int(position), 1), last - 2)
    x = position - node
    outer, inner = x * (x - 1.0) * (1.0 / 6.0), 0.5 * (x + 1.0) * (x - 2.0)
    return node - 1, (outer * (2.0 - x), inner * (x - 1.0), -inner * x, outer * (x + 1.0))


@jitable
def is_past_the_edge(state: int, u: float, v: float) -> bool:
    """Say whether `stencils` takes another point than this one."""
    return (1.0 - u - v < SMALLEST_W[state]) | (min(u, v) < LEVELS_OFF)


@jitable
def stencils(state: int, u: float, v: float) -> tuple[Stencil, Stencil]:
    """Return the rows and the columns that a point is interpolated from."""
    w = max(1.0 - u - v, SMALLEST_W[state])
    u, v = max(u, LEVELS_OFF), max(v, LEVELS_OFF)
    row, column = (max(u, v) / w, min(u, v) / max(u, v)) if state == GGG else (u / w, v / w)
    last_row, last_column = _LAST_NODE[state]
    across = _COLUMNS_PER_SPACING[state] * _position(state, column, last_column)
    return _stencil(_position(state, row, last_row), last_row), _stencil(across, last_column)


@unrolled
def interpolate_at(nodes: Array, around: tuple[Stencil, Stencil]) -> ByColour:
    """Return the NLO correction from one state's nodes, of shape (NODES, NODES, colours)."""
    (row, row_weights), (column, column_weights) = around
    n = inverse_n = nf = 0.0
    for i in range(4):
        for j in range(4):
            weight, node = row_weights[i] * column_weights[j], nodes[as_index(row) + i, as_index(column) + j]
            n, inverse_n, nf = n + weight * node[0], inverse_n + weight * node[1], nf + weight * node[2]
    return ByColour(n, inverse_n, nf)


@jitable
def interpolate(nodes: Array, state: int, u: float, v: float) -> ByColour:
    return interpolate_at(nodes[state], stencils(state, u, v))
