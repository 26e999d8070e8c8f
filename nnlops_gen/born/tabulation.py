"""Functions of one variable as tables for linear interpolation, and look-ups in them."""

from collections.abc import Callable, Iterable

import numpy as np

from nnlops_gen.base.arrays import Array
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.formulae.tables import bisect

TOLERANCE = 2e-5  # relative, at the middle of each interval
_NEGLIGIBLE = 1e-9  # of a function's largest value: at a threshold, no table has a small relative error
_FIRST_NODES = 17


def tabulate(
    function: Callable[[Array], Array], low: float, high: float, peaks: Iterable[float]
) -> tuple[Array, Array]:
    """Return nodes that follow some positive functions, and their values there, of shape (nodes, functions)."""
    nodes = np.union1d(np.geomspace(low, high, _FIRST_NODES), [peak for peak in peaks if low < peak < high])
    values = function(nodes)
    floor, unsure = _NEGLIGIBLE * values.max(axis=0), np.arange(len(nodes) - 1)
    while len(unsure):
        middles = 0.5 * (nodes[unsure] + nodes[unsure + 1])
        exact = function(middles)
        coarse = (abs(0.5 * (values[unsure] + values[unsure + 1]) - exact) > TOLERANCE * (exact + floor)).any(axis=1)
        coarse &= middles - nodes[unsure] > 1e-12 * middles
        split = unsure[coarse]
        nodes, values = (
            np.insert(nodes, split + 1, middles[coarse]),
            np.insert(values, split + 1, exact[coarse], axis=0),
        )
        moved = split + np.arange(len(split))
        unsure = np.column_stack([moved, moved + 1]).ravel()
    return nodes, values


@jitable
def interval(edges: Array, x: float) -> int:
    """Return the i with edges[i] <= x < edges[i + 1], or the nearest interval."""
    return bisect(edges, len(edges) - 1, x)


@jitable
def locate(nodes: Array, x: float) -> tuple[int, int, float]:
    """Return the nodes on either side of x, and the weight of the upper one. A table may have a single node."""
    if len(nodes) == 1:
        return 0, 0, 0.0
    i = interval(nodes, x)
    return i, i + 1, min(max((x - nodes[i]) / (nodes[i + 1] - nodes[i]), 0.0), 1.0)
