"""Elements of structured arrays, whose fields kernels and plain Python alike read and write as attributes."""

import math
from functools import cache
from typing import Any

import numpy as np

from nnlops_gen.compiled.jit import stand_in

Record = Any
Field = tuple[Any, ...]  # a name, a type, and perhaps a shape
# The type of a field that indexes arrays. With a signed one, each use would first test whether it counts from the end.
INDEX = np.uint32
_CACHE_LINE = 64


def fields(kind: Any, *names: str) -> list[Field]:
    return [(name, kind) for name in names]


def record_type(*members: Field) -> np.dtype:
    return np.dtype(list(members), align=True)


def padded_record_type(*members: Field) -> np.dtype:
    """Return a type that fills an odd number of lines of the processor's cache, so that its records spread over it."""
    size = record_type(*members).itemsize
    return record_type(*members, ("padding", np.uint8, (_CACHE_LINE - size - 1) % (2 * _CACHE_LINE) + 1))


@cache
def _with_attributes(kind: np.dtype) -> np.dtype:
    """Always the same object, which numba then knows at each call without comparing its fields."""
    return np.dtype((np.record, kind))


def aligned(kind: np.dtype, shape: tuple[int, ...]) -> np.ndarray:
    """Return a zeroed array that starts on a line of the processor's cache."""
    room = np.zeros(math.prod(shape) * kind.itemsize + _CACHE_LINE, np.uint8)
    return np.ndarray(shape, kind, room, -room.ctypes.data % _CACHE_LINE)


def new_records(kind: np.dtype, *shape: int) -> np.ndarray:
    return aligned(_with_attributes(kind), shape)


def as_index(number: float) -> int:
    """Return the whole part of a number that is not negative, and spare kernels the test that `INDEX` does."""
    return int(number)


@stand_in(as_index)
def _as_index(number: float) -> np.int64:
    return np.int64(INDEX(number))
