"""Operations on byte arrays that are single instructions in the fast back end. Compiled, none checks bounds.

Numba's slices cost ten times as much.
"""

import numpy as np
from numpy.typing import NDArray

from nnlops_gen.compiled.jit import has_fast_form

Text = NDArray[np.uint8]

WORD = 8  # bytes, of which the first is the lowest
_ONE = np.uint64(1)


@has_fast_form
def copy(out: Text, at: int, source: Text, start: int, size: int) -> None:
    for n in range(size):
        out[at + n] = source[start + n]


@has_fast_form
def load_word(text: Text, at: int) -> np.uint64:
    word = np.uint64(0)
    for n in range(WORD):
        word |= np.uint64(text[at + n]) << np.uint64(8 * n)
    return word


@has_fast_form
def store_word(out: Text, at: int, word: np.uint64) -> None:
    for n in range(WORD):
        out[at + n] = (np.uint64(word) >> np.uint64(8 * n)) & np.uint64(0xFF)


@has_fast_form
def trailing_zeros(word: np.uint64) -> int:
    """Return the number of bits below the lowest one that is set; 64 if none is."""
    return 64 - leading_zeros(~np.uint64(word) & (np.uint64(word) - _ONE)) if word else 64


@has_fast_form
def leading_zeros(word: np.uint64) -> int:
    """Return the number of bits above the highest one that is set; 64 if none is."""
    rest, zeros = np.uint64(word), 64
    for bits in (32, 16, 8, 4, 2, 1):
        if rest >> np.uint64(bits):
            rest, zeros = rest >> np.uint64(bits), zeros - bits
    return zeros - 1 if rest else zeros
