"""The fast forms of the functions that are marked `jit.has_fast_form`, under the same names."""

import math
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types

from nnlops_gen.compiled.private.compiler import instructions
from nnlops_gen.compiled.private.elementary import exp as exp
from nnlops_gen.compiled.private.elementary import log as log
from nnlops_gen.compiled.private.elementary import log1p as log1p
from nnlops_gen.compiled.private.elementary import on_circle as on_circle

_BLOCK, _WORD = ir.VectorType(ir.DoubleType(), 16), ir.IntType(64)  # of compiled/scanning.py and formats/raw_bytes.py


def _address(target: Any, builder: ir.IRBuilder, kind: Any, array_and_index: list[Any], of: ir.Type) -> ir.Value:
    """Return the address of an array's entry, as that of another type."""
    if (kind.ndim, kind.layout) != (1, "C"):
        raise TypeError(f"{kind} is not a contiguous row")
    data = target.make_array(kind)(target, builder, array_and_index[0]).data
    return builder.bitcast(builder.gep(data, [array_and_index[1]]), of.as_pointer())


@instructions
def _count_in_block(typing: Any, table: Any, first: Any, value: Any) -> Any:
    def emit(target: Any, builder: ir.IRBuilder, signature: Any, arguments: list[Any]) -> Any:
        entries = builder.load(_address(target, builder, table, arguments, _BLOCK), align=8)
        values = builder.insert_element(_BLOCK(None), arguments[2], cgutils.int32_t(0))
        values = builder.shuffle_vector(values, values, ir.VectorType(cgutils.int32_t, len(_BLOCK))(None))
        bits = builder.bitcast(builder.fcmp_ordered("<=", entries, values), ir.IntType(len(_BLOCK)))
        return builder.ctpop(builder.zext(bits, cgutils.intp_t))

    return (types.intp(table, types.intp, types.float64), emit) if table.dtype == types.float64 else None


@instructions
def _clear_block(typing: Any, table: Any, first: Any) -> Any:
    def emit(target: Any, builder: ir.IRBuilder, signature: Any, arguments: list[Any]) -> None:
        builder.store(_BLOCK([math.inf] * len(_BLOCK)), _address(target, builder, table, arguments, _BLOCK), align=8)

    return (types.none(table, types.intp), emit) if table.dtype == types.float64 else None


@instructions
def _copy(typing: Any, out: Any, at: Any, source: Any, start: Any, size: Any) -> Any:
    def emit(target: Any, builder: ir.IRBuilder, signature: Any, arguments: list[Any]) -> None:
        to = _address(target, builder, out, arguments, cgutils.int8_t)
        cgutils.raw_memcpy(
            builder, to, _address(target, builder, source, arguments[2:], cgutils.int8_t), arguments[4], 1
        )

    return types.none(out, types.intp, source, types.intp, types.intp), emit


@instructions
def _load_word(typing: Any, text: Any, at: Any) -> Any:
    def emit(target: Any, builder: ir.IRBuilder, signature: Any, arguments: list[Any]) -> Any:
        return builder.load(_address(target, builder, text, arguments, _WORD), align=1)

    return types.uint64(text, types.intp), emit


@instructions
def _store_word(typing: Any, out: Any, at: Any, word: Any) -> Any:
    def emit(target: Any, builder: ir.IRBuilder, signature: Any, arguments: list[Any]) -> None:
        builder.store(arguments[2], _address(target, builder, out, arguments, _WORD), align=1)

    return types.none(out, types.intp, types.uint64), emit


@instructions
def _trailing_zeros(typing: Any, word: Any) -> Any:
    return types.int64(types.uint64), lambda target, builder, _, words: builder.cttz(words[0], cgutils.false_bit)


@instructions
def _leading_zeros(typing: Any, word: Any) -> Any:
    return types.int64(types.uint64), lambda target, builder, _, words: builder.ctlz(words[0], cgutils.false_bit)


# Numba's intrinsics cannot stand in for a function themselves.
def count_in_block(table: Any, first: int, value: float) -> int:
    return _count_in_block(table, first, value)


def clear_block(table: Any, first: int) -> None:
    _clear_block(table, first)


def copy(out: Any, at: int, source: Any, start: int, size: int) -> None:
    _copy(out, at, source, start, size)


def load_word(text: Any, at: int) -> Any:
    return _load_word(text, at)


def store_word(out: Any, at: int, word: Any) -> None:
    _store_word(out, at, word)


def trailing_zeros(word: Any) -> int:
    return _trailing_zeros(word)


def leading_zeros(word: Any) -> int:
    return _leading_zeros(word)
