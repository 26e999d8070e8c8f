"""One Huffman code for all our event text, in the terms of deflate (RFC 1951).

Most of the text is random digits, for which counting frequencies gains little. So the 15 characters of numbers take
4 bits each, and all other symbols share the 16th pattern as their prefix.
"""

import heapq
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nnlops_gen.base.arrays import Integers

NUMERAL_BITS = 4
SHORTEST_MATCH, LONGEST_MATCH, FARTHEST_MATCH = 8, 256, 1 << 15
END_OF_BLOCK = 256

_NUMERALS = b" +-.0123456789e"
_NO_NUMERAL = 0b1111
_FIRST_LENGTH_SYMBOL, _SYMBOLS, _DISTANCE_SYMBOLS = 257, 286, 30
# Rough frequencies of what matches leave over. Any other symbol has 1, which keeps all within deflate's 15 bits.
_FREQUENT = {b"\nP": 200, b"V[],@": 40, b"</>wgtA": 8}
_LENGTH_FREQUENCY = 25


class Bits(NamedTuple):
    """Strings of bits, each to be written from its lowest bit on."""

    values: Integers
    sizes: Integers


class Code(NamedTuple):
    symbols: Bits  # by byte, then `END_OF_BLOCK`
    lengths: Bits  # by the length of a match, with their extra bits
    distances: Bits  # by symbol
    pairs: NDArray[np.uint8]  # by two bytes, the bits of both as numerals; all four are set for any other byte
    header: Bits  # of the one block


def _huffman_sizes(frequencies: Sequence[int]) -> Integers:
    sizes = np.zeros(len(frequencies), np.int64)
    trees = sorted((frequency, [symbol]) for symbol, frequency in enumerate(frequencies))
    while len(trees) > 1:
        (first, left), (second, right) = heapq.heappop(trees), heapq.heappop(trees)
        sizes[left + right] += 1
        heapq.heappush(trees, (first + second, left + right))
    return sizes


def _canonical(sizes: Integers) -> Bits:
    """Return the code that these sizes stand for (section 3.2.2), reversed, as its highest bit goes first."""
    values, value, previous = np.zeros_like(sizes), 0, 0
    for size, symbol in sorted((size, symbol) for symbol, size in enumerate(sizes.tolist())):
        value <<= size - previous
        values[symbol] = int(f"{value:0{size}b}"[::-1], 2)
        value, previous = value + 1, size
    return Bits(values, sizes)


def _length_symbol(length: Integers) -> tuple[Integers, Bits]:
    """Return the symbols of lengths from 3 to 257, and their extra bits (section 3.2.5)."""
    sizes = np.maximum(np.frexp(length - 3)[1] - 3, 0).astype(np.int64)
    return _FIRST_LENGTH_SYMBOL + 4 * sizes + (length - 3 >> sizes), Bits((length - 3) % (1 << sizes), sizes)


def _symbol_sizes(length_symbols: Integers) -> Integers:
    frequencies = np.ones(_SYMBOLS, np.int64)
    frequencies[length_symbols] = _LENGTH_FREQUENCY
    for characters, frequency in _FREQUENT.items():
        frequencies[list(characters)] = frequency
    sizes, others = np.full(_SYMBOLS, NUMERAL_BITS), np.delete(np.arange(_SYMBOLS), list(_NUMERALS))
    sizes[others] += _huffman_sizes(frequencies[others].tolist())
    return sizes


def _header(symbols: Bits, distances: Bits) -> Bits:
    """Return the start of a last block with this code (section 3.2.7). It states each size in four bits."""
    sizes = _canonical(np.full(16, 4)).values[np.concatenate([symbols.sizes, distances.sizes])]
    is_last, has_own_code = (1, 1), (2, 2)
    counts = [(_SYMBOLS - 257, 5), (_DISTANCE_SYMBOLS - 1, 5), (19 - 4, 4)]
    code_of_sizes = [(0, 3)] * 3 + [(4, 3)] * 16  # the first three are for repeats, which are not used
    fields = [is_last, has_own_code, *counts, *code_of_sizes, *((size, 4) for size in sizes)]
    return Bits(*np.array(fields, np.int64).T.copy())


@cache
def event_code() -> Code:
    length_symbols, extra = _length_symbol(np.arange(LONGEST_MATCH + 1).clip(SHORTEST_MATCH))
    symbols = _canonical(_symbol_sizes(length_symbols))
    distances = _canonical(_huffman_sizes([1] * _DISTANCE_SYMBOLS))
    values, sizes = (column[length_symbols] for column in symbols)
    numerals = np.where(symbols.sizes == NUMERAL_BITS, symbols.values, _NO_NUMERAL)[:256]
    return Code(
        symbols=symbols,
        lengths=Bits(values | extra.values << sizes, sizes + extra.sizes),
        distances=distances,
        pairs=(numerals[:, None] << NUMERAL_BITS | numerals).astype(np.uint8).ravel(),
        header=_header(symbols, distances),
    )
