"""Steps on byte arrays that are single instructions in a kernel. Compiled, none of them checks bounds.

Numba's slices cost ten times as much. Each function is plain Python, followed by what it compiles to.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable
from numpy.typing import NDArray

Text = NDArray[np.uint8]

WORD = 8  # bytes, of which the first is the lowest


def _data(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    return builder.gep(context.make_array(kind)(context, builder, array).data, [index])


def _word_pointer(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    address = _data(context, builder, signature.args[0], *arguments[:2])
    return builder.bitcast(address, context.get_value_type(types.uint64).as_pointer())


def copy(out: Text, at: int, source: Text, start: int, size: int) -> None:
    out[at : at + size] = source[start : start + size]


@type_callable(copy)
def _type_copy(context: Any) -> Callable[..., Any]:
    return lambda out, at, source, start, size: types.none


@lower_builtin(copy, types.Array, types.int64, types.Array, types.int64, types.int64)
def _lower_copy(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    target, source = (_data(context, builder, signature.args[i], *arguments[i : i + 2]) for i in (0, 2))
    cgutils.raw_memcpy(builder, target, source, arguments[4], 1)
    return context.get_dummy_value()


def load_word(text: Text, at: int) -> np.uint64:
    return np.uint64(int.from_bytes(text[at : at + WORD].tobytes(), "little"))


@type_callable(load_word)
def _type_load_word(context: Any) -> Callable[..., Any]:
    return lambda text, at: types.uint64


@lower_builtin(load_word, types.Array, types.int64)
def _lower_load_word(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load(_word_pointer(context, builder, signature, arguments), align=1)


def store_word(out: Text, at: int, word: np.uint64) -> None:
    out[at : at + WORD] = list(int(word).to_bytes(WORD, "little"))


@type_callable(store_word)
def _type_store_word(context: Any) -> Callable[..., Any]:
    return lambda out, at, word: types.none


@lower_builtin(store_word, types.Array, types.int64, types.uint64)
def _lower_store_word(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    builder.store(arguments[2], _word_pointer(context, builder, signature, arguments), align=1)
    return context.get_dummy_value()


def trailing_zeros(word: np.uint64) -> int:
    """Return the number of bits below the lowest one that is set; 64 if none is."""
    return (int(word) & -int(word) or 1 << 64).bit_length() - 1


@type_callable(trailing_zeros)
def _type_trailing_zeros(context: Any) -> Callable[..., Any]:
    return lambda word: types.int64


@lower_builtin(trailing_zeros, types.uint64)
def _lower_trailing_zeros(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.cttz(arguments[0], cgutils.false_bit)


def leading_zeros(word: np.uint64) -> int:
    """Return the number of bits above the highest one that is set; 64 if none is."""
    return 64 - int(word).bit_length()


@type_callable(leading_zeros)
def _type_leading_zeros(context: Any) -> Callable[..., Any]:
    return lambda word: types.int64


@lower_builtin(leading_zeros, types.uint64)
def _lower_leading_zeros(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.ctlz(arguments[0], cgutils.false_bit)
