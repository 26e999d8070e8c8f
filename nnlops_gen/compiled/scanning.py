"""A search of a short rising table in one go, where a bisection would wait for one load after another."""

import math

from nnlops_gen.base.arrays import Array
from nnlops_gen.compiled.jit import has_fast_form

BLOCK = 16


@has_fast_form
def count_in_block(table: Array, first: int, value: float) -> int:
    """Return how many of the BLOCK entries from the first are not above a value. They must all be in the table."""
    count = 0
    for n in range(first, first + BLOCK):
        count += int(table[n] <= value)
    return count


@has_fast_form
def clear_block(table: Array, first: int) -> None:
    """Make the BLOCK entries from the first infinite, so that none counts."""
    for n in range(first, first + BLOCK):
        table[n] = math.inf
