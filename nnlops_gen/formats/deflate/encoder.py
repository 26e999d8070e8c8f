"""The encoder. It packs runs of numbers without searching them, and looks for repeats only where a run ends.

Any bytes come out right, but only text like ours comes out small. `bit` counts the bits that have been written.
"""

import struct

import numpy as np
from isal import isal_zlib

from nnlops_gen.base.arrays import Integers
from nnlops_gen.compiled.jit import jitable, kernel
from nnlops_gen.formats.deflate.code import (
    END_OF_BLOCK,
    FARTHEST_MATCH,
    LONGEST_MATCH,
    NUMERAL_BITS,
    Bits,
    Code,
    event_code,
)
from nnlops_gen.formats.files import Data
from nnlops_gen.formats.raw_bytes import WORD, Text, leading_zeros, load_word, store_word, trailing_zeros

_GZIP_HEADER = b"\x1f\x8b\x08\0\0\0\0\0\x04\xff"  # RFC 1952: deflate, no name or time, fastest, any system
_PAIRS = 7  # of numerals in a stride: their bits and those of a started byte fit a word
_STRIDE = 2 * _PAIRS
_LOWEST_BITS = np.uint64(0x1111_1111_1111_1111)  # of each numeral
_LAST_FIELDS = 24  # the bytes of a mass and a status, which end a particle's line and often repeat
_MARGIN = LONGEST_MATCH + 2 * WORD  # how far a stride may read ahead
_HASH_BITS, _HASH_FACTOR = 12, np.uint64(0x9E3779B97F4A7C15)


@jitable
def _put(out: Text, bit: int, value: np.uint64, size: int) -> int:
    """Write up to 56 bits. All from `bit` on is overwritten, so a caller may go back."""
    used = np.uint64(bit & 7)
    kept = np.uint64(out[np.uint64(bit >> 3)]) & ((np.uint64(1) << used) - np.uint64(1))
    store_word(out, bit >> 3, kept | value << used)
    return bit + size


@jitable
def _put_entry(out: Text, bit: int, table: Bits, index: np.uint64) -> int:
    return _put(out, bit, np.uint64(table.values[index]), table.sizes[index])


@jitable
def _put_numerals(out: Text, bit: int, text: Text, at: int, stop: int, code: Code) -> int:
    """Write the run of numerals that starts here, and return their number."""
    start = at
    while at < stop:
        word = np.uint64(0)
        for pair in range(_PAIRS):
            word |= np.uint64(code.pairs[load_word(text, at + 2 * pair) & np.uint64(0xFFFF)]) << np.uint64(8 * pair)
        bit = _put(out, bit, word, NUMERAL_BITS * _STRIDE)
        halves = word & word >> np.uint64(2)
        others = halves & halves >> np.uint64(1) & _LOWEST_BITS
        if others:
            return at - start + (trailing_zeros(others) >> 2)
        at += _STRIDE
    return at - start


@jitable
def _distance_to_repeat(text: Text, at: int, seen: Integers) -> int:
    """Return how far back this word was last looked for, or 0 if that is not known."""
    word = load_word(text, at)
    slot = word * _HASH_FACTOR >> np.uint64(64 - _HASH_BITS)
    earlier, seen[slot] = seen[slot], at
    return (at - earlier) * ((at - earlier <= FARTHEST_MATCH) & (load_word(text, earlier) == word))


@jitable
def _match_length(text: Text, at: int, distance: int) -> int:
    for length in range(WORD, LONGEST_MATCH, WORD):
        difference = load_word(text, at + length) ^ load_word(text, at + length - distance)
        if difference:
            return length + (trailing_zeros(difference) >> 3)
    return LONGEST_MATCH


@jitable
def _equal_before(text: Text, at: int, distance: int) -> int:
    """Return how many of the bytes before a repeat belong to it too, up to a word."""
    if at - distance < WORD:
        return 0
    return leading_zeros(load_word(text, at - WORD) ^ load_word(text, at - WORD - distance)) >> 3


@jitable
def _put_match(out: Text, bit: int, length: int, distance: int, code: Code) -> int:
    extra = 62 - leading_zeros(np.uint64(distance - 1 | 2))  # RFC 1951, section 3.2.5
    symbol = np.uint64(2 * extra + (distance - 1 >> extra))
    value = code.distances.values[symbol] | (distance - 1 & (1 << extra) - 1) << code.distances.sizes[symbol]
    bit = _put_entry(out, bit, code.lengths, np.uint64(length))
    return _put(out, bit, np.uint64(value), code.distances.sizes[symbol] + extra)


@kernel
def _deflate(out: Text, text: Text, code: Code, seen: Integers) -> int:
    """Write the text as one block, and return its size in bytes."""
    at, bit, stop = 0, 0, len(text) - _MARGIN
    for field in range(len(code.header.sizes)):
        bit = _put_entry(out, bit, code.header, np.uint64(field))
    while at < stop:
        run = _put_numerals(out, bit, text, at, stop, code)
        distance = _distance_to_repeat(text, at + run - _LAST_FIELDS, seen) if run >= _LAST_FIELDS else 0
        if distance:
            run -= _LAST_FIELDS
        else:
            distance = _distance_to_repeat(text, at + run, seen)
        if distance:
            run -= min(run, _equal_before(text, at + run, distance))
        at, bit = at + run, bit + NUMERAL_BITS * run
        if distance:
            length = _match_length(text, at, distance)
            at, bit = at + length, _put_match(out, bit, length, distance, code)
        else:
            at, bit = at + 1, _put_entry(out, bit, code.symbols, np.uint64(text[np.uint64(at)]))
    for rest in range(at, len(text)):
        bit = _put_entry(out, bit, code.symbols, np.uint64(text[rest]))
    return _put_entry(out, bit, code.symbols, np.uint64(END_OF_BLOCK)) + 7 >> 3


def gzip_member(text: Data) -> bytes:
    """Return the text as a whole gzip member."""
    code, source = event_code(), np.frombuffer(memoryview(text).toreadonly(), np.uint8)
    out = np.empty(2 * (len(text) + len(code.header.sizes)), np.uint8)  # no symbol or field takes two bytes
    size = _deflate(out, source, code, np.zeros(1 << _HASH_BITS, np.int64))
    return b"".join([_GZIP_HEADER, out[:size].data, struct.pack("<II", isal_zlib.crc32(text), len(text) % 2**32)])
