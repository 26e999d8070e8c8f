"""Numbers as text, for kernels. Each `put_*` writes into a byte array at an index and returns the index after.

A number is written with the space before it. None of these functions checks bounds: a caller reserves `FIELD` bytes
for each number, which covers the few bytes that are scribbled past its end.
"""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from nnlops_gen.base.arrays import Array, Integers
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.formats.raw_bytes import Text, copy
from nnlops_gen.formulae.vectors import Momentum

FIELD = 32  # " -1.2345678901234567e-308" has 25 bytes, a 64-bit integer with its space 21
FIRST_COLOUR_TAG = 500  # by custom, tags in files count from 501

_SPACE, _MINUS, _POINT, _ZERO = b" -.0"
_EXPONENTS = range(-308, 310)
_EXPONENT_WIDTH = 8


def as_text(string: str) -> Text:
    """Return a string in the form that `put_text` takes."""
    return np.frombuffer(string.encode("ascii"), np.uint8)


def _decades() -> tuple[Array, NDArray[np.uint64], Integers]:
    """Return for each exponent d the first double from 10^d on, and 10^(16 - d) as a 64-bit integer times 2^power."""
    starts, factors, powers = [], [], []
    for d in _EXPONENTS:
        start = float(f"1e{d}")
        starts.append(math.nextafter(start, math.inf) if start < Fraction(10) ** d else start)
        power = math.floor((16 - d) * math.log2(10)) - 63
        factors.append((10 ** max(16 - d, 0) << max(-power, 0)) // (10 ** max(d - 16, 0) << max(power, 0)))
        powers.append(power)
    return np.array(starts), np.array(factors, np.uint64), np.array(powers, np.int64)


_DECADE_STARTS, _FACTORS, _POWERS = _decades()
_FIRST_EXPONENT = _EXPONENTS.start
_EXPONENT_TEXTS = as_text("".join(f"e{d:+03d}".ljust(_EXPONENT_WIDTH) for d in _EXPONENTS))
# "0000" to "9999", and one more group so that a copy may start inside the last
_FOUR_DIGITS = (np.arange(10001)[:, None] // [1000, 100, 10, 1] % 10 + _ZERO).astype(np.uint8).ravel()


@jitable
def wide(code: int) -> int:
    """Return a code as a 64-bit integer, so that a function that takes it is compiled once."""
    return int(np.int64(code))


@jitable
def put_text(out: Text, at: int, text: Text) -> int:
    """Write constant text."""
    copy(out, at, text, 0, len(text))
    return at + len(text)


@jitable
def put_digits(out: Text, at: int, value: int) -> int:
    """Write a non-negative integer, with no space before it."""
    if value < 10000:
        size = 1 + (value >= 10) + (value >= 100) + (value >= 1000)
        copy(out, at, _FOUR_DIGITS, 4 * value + 4 - size, 4)
        return at + size
    end, rest = at, value
    while rest:
        end, rest = end + 1, rest // 10
    for place in range(end - 1, at - 1, -1):
        out[place] = _ZERO + value % 10
        value //= 10
    return end


@jitable
def _put_sign(out: Text, at: int, negative: bool) -> int:
    # Without a branch, since the signs of momenta cannot be predicted.
    out[np.uint64(at)] = _SPACE
    out[np.uint64(at + 1)] = _MINUS
    return at + 1 + int(negative)


@jitable
def put_int(out: Text, at: int, value: int) -> int:
    """Write an integer."""
    return put_digits(out, _put_sign(out, at, value < 0), abs(value))


@jitable
def _high_product(a: np.uint64, b: np.uint64) -> np.uint64:
    """Return a b / 2^64, too small by less than 3."""
    half, low = np.uint64(32), np.uint64(0xFFFFFFFF)
    return (a >> half) * (b >> half) + ((a >> half) * (b & low) >> half) + ((a & low) * (b >> half) >> half)


@jitable
def _decimal(size: float) -> tuple[np.uint64, int]:
    """Return the 17 leading digits of a positive, normal double, and the index of its decimal exponent.

    The scaling errs by under 2^-60 and the rounding by at most 5e-17 of the value. Together that is less than half
    the spacing of doubles (2^-54 or more), so the text reads back as the very same double.
    """
    bits = np.float64(size).view(np.uint64)
    binary_exponent = np.int64(bits >> np.uint64(52)) - 1023
    decade = (binary_exponent * 315653 >> 20) - _FIRST_EXPONENT  # 315653 / 2^20 is log10(2)
    decade += size >= _DECADE_STARTS[np.uint64(decade + 1)]
    mantissa = bits << np.uint64(11) | np.uint64(1 << 63)
    scaled = _high_product(mantissa, _FACTORS[np.uint64(decade)])
    doubled = scaled >> np.uint64(-2 - binary_exponent - _POWERS[np.uint64(decade)])
    digits = (doubled + np.uint64(1)) >> np.uint64(1)
    if digits >= np.uint64(10**17):
        return np.uint64(10**16), int(decade + 1)
    return digits, int(decade)


@jitable
def _put_eight_digits(out: Text, at: int, value: np.uint64) -> None:
    copy(out, at, _FOUR_DIGITS, 4 * int(np.int64(value // np.uint64(10000))), 4)
    copy(out, at + 4, _FOUR_DIGITS, 4 * int(np.int64(value % np.uint64(10000))), 4)


@jitable
def put_float(out: Text, at: int, value: float) -> int:
    """Write a finite double with 17 digits, as -1.2345678901234567e+01. Below 2.3e-308 it is written as 0."""
    if abs(value) < 2.2250738585072014e-308:
        out[at], out[at + 1] = _SPACE, _ZERO
        return at + 2
    at = _put_sign(out, at, value < 0.0)
    digits, decade = _decimal(abs(value))
    eight = np.uint64(10**8)
    out[np.uint64(at)] = np.uint64(_ZERO) + digits // np.uint64(10**16)
    out[np.uint64(at + 1)] = _POINT
    _put_eight_digits(out, at + 2, digits // eight % eight)
    _put_eight_digits(out, at + 10, digits % eight)
    copy(out, at + 18, _EXPONENT_TEXTS, _EXPONENT_WIDTH * decade, _EXPONENT_WIDTH)
    return at + 22 + int(abs(decade + _FIRST_EXPONENT) >= 100)


@jitable
def put_momentum(out: Text, at: int, vector: Momentum) -> int:
    """Write a four-vector."""
    for component in vector:
        at = put_float(out, at, component)
    return at
