"""A search of a short rising table in one go, where a bisection would wait for one load after another."""

import math
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types

from nnlops_gen.base.arrays import Array
from nnlops_gen.compiled.jit import instructions, stand_in

BLOCK = 16
_VECTOR = ir.VectorType(ir.DoubleType(), BLOCK)


def count_in_block(table: Array, first: int, value: float) -> int:
    """Return how many of the BLOCK entries from the first are not above a value. They must all be in the table."""
    return int((table[first : first + BLOCK] <= value).sum())


def clear_block(table: Array, first: int) -> None:
    """Make the BLOCK entries from the first infinite, so that none counts."""
    table[first : first + BLOCK] = math.inf


def _is_contiguous(table: Any) -> bool:
    return (table.dtype, table.ndim, table.layout) == (types.float64, 1, "C")


def _address(target: Any, builder: ir.IRBuilder, table: Any, arguments: list[Any]) -> ir.Value:
    data = target.make_array(table)(target, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), _VECTOR.as_pointer())


@instructions
def _compare(typing: Any, table: Any, first: Any, value: Any) -> Any:
    def emit(target: Any, builder: ir.IRBuilder, signature: Any, arguments: list[Any]) -> Any:
        entries = builder.load(_address(target, builder, table, arguments), align=8)
        values = builder.insert_element(_VECTOR(None), arguments[2], cgutils.int32_t(0))
        values = builder.shuffle_vector(values, values, ir.VectorType(cgutils.int32_t, BLOCK)(None))
        bits = builder.bitcast(builder.fcmp_ordered("<=", entries, values), ir.IntType(BLOCK))
        return builder.ctpop(builder.zext(bits, cgutils.intp_t))

    return (types.intp(table, types.intp, types.float64), emit) if _is_contiguous(table) else None


@instructions
def _fill(typing: Any, table: Any, first: Any) -> Any:
    def emit(target: Any, builder: ir.IRBuilder, signature: Any, arguments: list[Any]) -> None:
        builder.store(_VECTOR([math.inf] * BLOCK), _address(target, builder, table, arguments), align=8)

    return (types.none(table, types.intp), emit) if _is_contiguous(table) else None


@stand_in(count_in_block)
def _count_in_block(table: Array, first: int, value: float) -> int:
    return _compare(table, first, value)


@stand_in(clear_block)
def _clear_block(table: Array, first: int) -> None:
    _fill(table, first)
