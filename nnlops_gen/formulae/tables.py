"""Look-ups in tables, free of unpredictable branches."""

from nnlops_gen.base.arrays import Array
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.compiled.records import as_index


@jitable
def read(table: Array, position: float) -> float:
    """Interpolate a table at a position before its last entry."""
    whole = as_index(position)
    return table[whole] + (position - whole) * (table[whole + 1] - table[whole])


@jitable
def bisect(table: Array, span: int, value: float) -> int:
    """Return the last of the first `span` entries of a rising table that is not above the value, or 0."""
    below = 0
    while span > 1:
        half = span // 2
        below += half * (table[below + half] <= value)
        span -= half
    return below
