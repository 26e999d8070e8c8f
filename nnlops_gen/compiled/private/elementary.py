"""The logarithm, the exponential and the circle as plain arithmetic, good to a few units of the last place.

The maths library takes one number a call, which would keep every formula that uses it from running in vectors.
"""

import math
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import types

from nnlops_gen.compiled.private.compiler import instructions, stand_in

_MANTISSA_BITS, _EXPONENT_BIAS = 52, 1023
_BITS_OF_ROOT_HALF = 0x3FE6A09E667F3BCD
_SMALLEST_NORMAL, _LARGEST_EXPONENT = 2.0**-1022, 708.0
# The first part has so few digits that its product with any exponent is exact.
_LN2 = (0.693145751953125, 1.4286068203094173e-06)

# Taylor coefficients, from the highest power down, in pairs of an odd and an even power.
_Series = tuple[tuple[float, float], ...]


def _series(coefficient: Callable[[int], float], terms: int) -> _Series:
    return tuple((coefficient(n + 1), coefficient(n)) for n in range(terms - 2, -1, -2))


_ATANH = _series(lambda n: 2.0 / (2 * n + 3), 10)
_EXP = _series(lambda n: 1.0 / math.factorial(n + 1), 14)
_SIN = _series(lambda n: (-1.0) ** n / math.factorial(2 * n + 1), 8)
_COS = _series(lambda n: (-1.0) ** n / math.factorial(2 * n), 10)


@instructions
def _bits(typing: Any, x: Any) -> Any:
    return types.int64(types.float64), lambda context, builder, _, args: builder.bitcast(args[0], ir.IntType(64))


@instructions
def _of_bits(typing: Any, bits: Any) -> Any:
    return types.float64(types.int64), lambda context, builder, _, args: builder.bitcast(args[0], ir.DoubleType())


@instructions
def _polynomial(typing: Any, series: Any, x: Any) -> Any:
    """Sum a series by Horner's rule in x^2, which halves the chain of operations."""

    def emit(context: Any, builder: ir.IRBuilder, signature: Any, args: list[Any]) -> Any:
        double = ir.DoubleType()
        fused = builder.module.declare_intrinsic("llvm.fmuladd", [double], ir.FunctionType(double, [double] * 3))
        total, x2 = None, builder.fmul(args[1], args[1])
        for n in range(len(series)):
            odd, even = (builder.extract_value(args[0], [n, part]) for part in (0, 1))
            pair = builder.call(fused, [odd, args[1], even])
            total = builder.call(fused, [total, x2, pair]) if n else pair
        return total

    return types.float64(series, types.float64), emit


def log(x: float) -> float:
    """With x = 2^n (1 + f) and s = f / (2 + f), ln(1 + f) = 2 atanh(s). Subnormal numbers count as 0."""
    n = (_bits(x) - _BITS_OF_ROOT_HALF) >> _MANTISSA_BITS
    f = _of_bits(_bits(x) - (n << _MANTISSA_BITS)) - 1.0
    s = f / (2.0 + f)
    result = n * _LN2[0] + (f - (s * (f - s * s * _polynomial(_ATANH, s * s)) - n * _LN2[1]))
    return result if _SMALLEST_NORMAL <= x < math.inf else (x if x > 1.0 else (-math.inf if x >= 0.0 else math.nan))


def exp(x: float) -> float:
    """exp(x) = 2^n exp(r), with |r| < ln 2 / 2. Beyond exp(+-708) it is infinite or 0."""
    rounder = 1.5 * 2.0**_MANTISSA_BITS  # a sum with it has the nearest integer in its last bits
    shifted = x * (1.0 / math.log(2.0)) + rounder
    n = shifted - rounder
    r = (x - n * _LN2[0]) - n * _LN2[1]
    result = (1.0 + r * _polynomial(_EXP, r)) * _of_bits((_bits(shifted) + _EXPONENT_BIAS) << _MANTISSA_BITS)
    return 0.0 if x < -_LARGEST_EXPONENT else (math.inf if x > _LARGEST_EXPONENT else result)


def on_circle(turns: float) -> tuple[float, float]:
    quarter = 0.5 * math.pi * turns
    cos, sin = _polynomial(_COS, quarter * quarter), quarter * _polynomial(_SIN, quarter * quarter)
    cos, sin = (cos - sin) * (cos + sin), 2.0 * cos * sin
    return (cos - sin) * (cos + sin), 2.0 * cos * sin


def log1p(x: float) -> float:
    rounded = 1.0 + x
    return log(rounded) + (x - (rounded - 1.0)) / rounded


stand_in(log, log)  # for log1p
