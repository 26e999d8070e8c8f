"""Text as lines of words, with the value of each word that is a number. Compiled: reading spends its time here.

Numbers may be written as by C or by Fortran: 1.2e+02, 1.2D+02, -.12E3, or 1.2-102, which has no room for its letter.
The words nan and inf count as numbers, of value nan: they do no harm where nothing uses them.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nnlops_gen.base.arrays import Array, Integers, Mask
from nnlops_gen.compiled.jit import jitable, kernel

Bytes = NDArray[np.uint8]

_NEWLINE, _SPACE, _PLUS, _COMMA, _MINUS, _POINT, _ZERO, _NINE, _OPEN, _CLOSE, _D, _E = b"\n +,-.09[]de"
_LOWER_CASE = 0x20
_MOST_DIGITS = 10**17  # one more digit still fits 63 bits, and those after it cannot change which double was written
_LOWEST, _HIGHEST = -345, 310  # powers of ten beyond which all is 0 or infinite
_SPLITTER = 2.0**27 + 1.0
_KEY_BYTES = 7
_NAN, _INF = int.from_bytes(b"nan"), int.from_bytes(b"inf")


def _powers_of_ten() -> Array:
    """Return each power as (high + low) 2^(2 half), with high + low near 1 and good to 106 bits."""
    rows = []
    for exponent in range(_LOWEST, _HIGHEST + 1):
        half = round(exponent * math.log2(10.0) / 2)
        scaled = Fraction(10) ** exponent / Fraction(4) ** half
        rows.append((float(scaled), float(scaled - Fraction(float(scaled))), 2.0**half))
    return np.array(rows)


_POWERS = _powers_of_ten()


@jitable
def _halves(x: float) -> tuple[float, float]:
    high = _SPLITTER * x - (_SPLITTER * x - x)
    return high, x - high


@jitable
def _scaled(digits: int, exponent: int) -> float:
    """Return the double nearest to digits 10^exponent, by Dekker's exact product (Numer. Math. 18 (1971) 224)."""
    row = min(max(exponent, _LOWEST), _HIGHEST) - _LOWEST
    power, power_rest, scale = _POWERS[row, 0], _POWERS[row, 1], _POWERS[row, 2]
    value = float(digits)
    value_rest = float(digits - int(value))
    (a, b), (c, d), product = _halves(value), _halves(power), value * power
    rounded_off = ((a * c - product) + a * d + b * c) + b * d
    return (product + (rounded_off + (value * power_rest + value_rest * power))) * scale * scale


@jitable
def _is_digit(byte: int) -> bool:
    return _ZERO <= byte <= _NINE


@jitable
def _read_sign(text: Bytes, at: int) -> tuple[int, int]:
    return (-1 if text[at] == _MINUS else 1), at + (1 if text[at] == _MINUS or text[at] == _PLUS else 0)


@jitable
def _read_number(text: Bytes, at: int) -> tuple[float, int]:
    """Return the number that starts here, or nan, and where it ends."""
    sign, at = _read_sign(text, at)
    digits, exponent, count, past_point = 0, 0, 0, 0
    while _is_digit(text[at]) or (text[at] == _POINT and not past_point):
        if text[at] == _POINT:
            past_point = 1
        else:
            count += 1
            if digits < _MOST_DIGITS:
                digits, exponent = 10 * digits + (int(text[at]) - _ZERO), exponent - past_point
            else:
                exponent += 1 - past_point
        at += 1
    if count == 0:
        return math.nan, at
    has_letter = text[at] | _LOWER_CASE == _E or text[at] | _LOWER_CASE == _D
    if has_letter or (past_point and (text[at] == _PLUS or text[at] == _MINUS)):
        power_sign, start = _read_sign(text, at + 1 if has_letter else at)
        power, at = 0, start
        while _is_digit(text[at]):
            power, at = min(10 * power + (int(text[at]) - _ZERO), 10**6), at + 1
        if at == start or not (has_letter or at - start == 3):
            return math.nan, at
        exponent += power_sign * power
    return sign * _scaled(digits, exponent), at


@jitable
def _is_not_finite(text: Bytes, at: int, end: int) -> bool:
    """Say whether a word is how a program prints a number that is not finite: -nan, NaN, inf or Infinity."""
    at = _read_sign(text, at)[1]
    letters = 0
    for position in range(at, min(at + 3, end)):
        letters = letters << 8 | int(text[position]) | _LOWER_CASE
    return (letters == _NAN and end - at == 3) or (letters == _INF and end - at in (3, 8))


@jitable
def _parts_words(byte: int, in_list: bool) -> bool:
    """Commas count only in a list such as [1,2], so that a decimal comma does not make two numbers."""
    return byte <= _SPACE or byte in (_OPEN, _CLOSE) or (in_list and byte == _COMMA)


@kernel
def _scan(text: Bytes, values: Array, keys: Integers, firsts: Integers, starts: Integers, texts: Integers) -> int:
    """Fill the arrays of `Words` for a text that ends in a line feed, and return the number of lines."""
    at = words = lines = 0
    while at < len(text):
        firsts[lines], starts[lines], texts[lines], in_list = words, at, 0, False
        while text[at] != _NEWLINE:
            if _parts_words(text[at], in_list):
                in_list = in_list or text[at] == _OPEN
                at += 1
                continue
            value, end = _read_number(text, at)
            key = 0
            if math.isnan(value) or not _parts_words(text[end], in_list):
                value = math.nan
                while not _parts_words(text[end], in_list):
                    end += 1
                if not _is_not_finite(text, at, end):
                    for position in range(at, min(end, at + _KEY_BYTES)):
                        key = key << 8 | int(text[position])
                    texts[lines] += 1
            values[words], keys[words] = value, key
            words, at = words + 1, end
        at += 1
        lines += 1 if words > firsts[lines] else 0
    firsts[lines] = words
    return lines


def key(word: bytes) -> int:
    """Return what `Words.keys` holds for a word that is no number: its first seven bytes."""
    return int.from_bytes(word[:_KEY_BYTES])


class Words(NamedTuple):
    """The lines of a text that are not blank."""

    values: Array  # of each word; nan if it is no number
    keys: Integers  # of each word; 0 if it is a number
    firsts: Integers  # of each line: its first word
    sizes: Integers  # of each line: its number of words
    texts: Integers  # of each line: how many of its words are no numbers
    starts: Integers  # of each line: its offset in the text

    def column(self, lines: Integers | Mask, column: int) -> Array:
        """Return one value of each of these lines, which must be long enough."""
        return self.values[self.firsts[lines] + column]

    def columns(self, lines: Integers | Mask, first: int, count: int) -> Array:
        return self.values[self.firsts[lines][:, None] + np.arange(first, first + count)]

    def has(self, column: int, word: bytes) -> Mask:
        """Say which lines have this word in this column."""
        return (self.sizes > column) & (self.keys.take(self.firsts + column, mode="clip") == key(word))

    def spans(self, lines: Integers, first: int, counts: Integers) -> tuple[Integers, Integers]:
        """Return `counts` words of each line from the column `first` on, and for each its position in `lines`."""
        owners = np.repeat(np.arange(len(lines)), counts)
        return (self.firsts[lines] + first - (np.cumsum(counts) - counts))[owners] + np.arange(len(owners)), owners


def split_words(text: bytes) -> Words:
    most = len(text) // 2 + 2  # pages that are never touched cost nothing
    values = np.empty(most)
    keys, firsts, starts, texts = (np.empty(most, np.int64) for _ in range(4))
    lines = _scan(np.frombuffer(text + b"\n", np.uint8), values, keys, firsts, starts, texts)
    words, sizes = firsts[lines], np.diff(firsts[: lines + 1])
    return Words(values[:words], keys[:words], firsts[:lines], sizes, texts[:lines], starts[:lines])


def are_whole(values: Array) -> Mask:
    """Say which rows hold nothing but integers that fit 32 bits."""
    return np.asarray(((values == np.rint(values)) & (np.abs(values) < 2**31)).all(axis=1))
