"""The event shapes and jet rates whose coefficients are computed, as cuts on three or four partons."""

from typing import NamedTuple

import numpy as np

from nnlops_gen.base.arrays import Array, Integers
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.formulae.observables import DURHAM_COLUMNS, Vector, c_parameter, durham, hemispheres, thrust
from nnlops_gen.formulae.qcd import ByColour
from nnlops_gen.formulae.vectors import Momentum

# A shape counts the events above its cut. y23 and y34 are Durham's, so they give the rates of at least three and four
# jets; R3 is the rate of exactly three.
DEFAULT_CUTS = {
    "1-T": (0.03, 0.06, 0.1, 0.15, 0.2, 0.28),
    "C": (0.15, 0.25, 0.4, 0.55, 0.7, 0.78),
    "rho": (0.03, 0.1, 0.2),
    "B_T": (0.06, 0.12, 0.2),
    "B_W": (0.06, 0.12, 0.2),
    "y23": (0.003, 0.01, 0.02, 0.05, 0.1, 0.2),
    "y34": (0.001, 0.002, 0.005, 0.01, 0.02, 0.05),
    "R3": (0.003, 0.01, 0.05),
}
_R3 = list(DEFAULT_CUTS).index("R3")

# The columns of a result: the coefficient of a, then that of a^2 as `ByColour`.
FIRST_ORDER, SECOND_ORDER, COLUMNS = 0, 1, 4


class CutSums(NamedTuple):
    """The cuts, room to work in, and the sums for each cut."""

    shape: Integers  # the position in DEFAULT_CUTS
    cut: Array
    momenta: Array
    jets: Array
    sums: Array


def new_shapes(cuts: list[tuple[str, float]]) -> CutSums:
    shape = np.array([list(DEFAULT_CUTS).index(name) for name, _ in cuts], np.int64)
    values = np.array([cut for _, cut in cuts], np.float64)
    return CutSums(shape, values, np.zeros((4, 4)), np.zeros((4, DURHAM_COLUMNS)), np.zeros((len(cuts), COLUMNS)))


@jitable
def measure(shapes: CutSums, p: tuple[Momentum, ...]) -> tuple[tuple[float, ...], Vector]:
    """Return the shapes in the order of DEFAULT_CUTS, and the thrust axis."""
    rows = shapes.momenta[: len(p)]
    for index in range(len(p)):
        for component in range(4):
            rows[index, component] = p[index][component]
    value, axis = thrust(rows)
    mass, total, wide = hemispheres(rows, axis)
    y23, y34 = durham(rows, shapes.jets, False)
    return (1.0 - value, c_parameter(rows), mass, total, wide, y23, y34, y23), axis


@jitable
def add_row(sums: Array, row: int, value: float, first: float, second: ByColour) -> None:
    sums[row, FIRST_ORDER] += value * first
    for colour in range(3):
        sums[row, SECOND_ORDER + colour] += value * second[colour]


@jitable
def fill_shapes(shapes: CutSums, values: tuple[float, ...], first: float, second: ByColour) -> None:
    y34 = values[_R3 - 1]
    for row in range(len(shapes.cut)):
        if values[shapes.shape[row]] > shapes.cut[row] and not (shapes.shape[row] == _R3 and y34 > shapes.cut[row]):
            add_row(shapes.sums, row, 1.0, first, second)
