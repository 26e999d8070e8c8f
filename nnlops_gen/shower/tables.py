"""Look-ups in tables, free of unpredictable branches."""

import numpy as np
from numpy.typing import NDArray

from nnlops_gen.jit import jitable


@jitable
def read(table: NDArray[np.float64], position: float) -> float:
    """Interpolate a table at a position before its last entry."""
    whole = int(position)
    return table[whole] + (position - whole) * (table[whole + 1] - table[whole])


@jitable
def bisect(table: NDArray[np.float64], span: int, value: float) -> int:
    """Return the last of the first `span` entries of a rising table that is not above the value, or 0."""
    below = 0
    while span > 1:
        half = span // 2
        below += half * (table[below + half] <= value)
        span -= half
    return below
