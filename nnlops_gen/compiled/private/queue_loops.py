"""The loops over a queue that server.py compiles the stations into."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types

from nnlops_gen.compiled.private.loops import MOST_LANES, mark_vectorised

Typed = tuple[Any, ir.Value]  # a value with its numba type
_CHUNK = 32  # events whose numbers are laid out side by side at one time


def _paths(kind: ir.Type) -> list[list[int]]:
    """Return the indices of each number in a nest of tuples."""
    if not isinstance(kind, ir.Aggregate):
        return [[]]
    return [[n, *path] for n, element in enumerate(kind.elements) for path in _paths(element)]


class _Columns:
    """One array on the stack for each number in a nest of tuples. LLVM drops those that are never read."""

    def __init__(self, builder: ir.IRBuilder, typed: Typed, lane: ir.Value) -> None:
        """Make the columns, and store a value in them."""
        self._builder, self._types, self._columns = builder, (typed[0], typed[1].type), []
        for path in _paths(typed[1].type):
            number = builder.extract_value(typed[1], path) if path else typed[1]
            is_bit = number.type == cgutils.bool_t  # which has no vector form in memory
            number = builder.zext(number, cgutils.intp_t) if is_bit else number
            with builder.goto_entry_block():
                column = builder.alloca(number.type, _CHUNK)
                column.align = 8 * MOST_LANES
            builder.store(number, builder.gep(column, [lane]))
            self._columns.append((path, column, is_bit))

    def clear_vector(self, lane: ir.Value) -> None:
        for _, column, _ in self._columns:
            vector = ir.VectorType(column.type.pointee, MOST_LANES)
            self._builder.store(
                vector(None), self._builder.bitcast(self._builder.gep(column, [lane]), vector.as_pointer())
            )

    def load(self, lane: ir.Value) -> Typed:
        builder, value = self._builder, self._types[1](ir.Undefined)
        for path, column, is_bit in self._columns:
            number = builder.load(builder.gep(column, [lane]))
            number = builder.trunc(number, cgutils.bool_t) if is_bit else number
            value = builder.insert_value(value, number, path) if path else number
        return self._types[0], value


class QueueLoops:
    def __init__(self, target: Any, builder: ir.IRBuilder, arguments: list[Typed], join: Callable[..., None]) -> None:
        """The arguments are those of a compiled station."""
        self._target, self._builder, self._join = target, builder, join
        records, queue, self._queues, self._lengths, self._context = arguments
        self._record_type = records[0].dtype
        self._records, self._queue = (
            target.make_array(kind)(target, builder, value) for kind, value in (records, queue)
        )

    def _call(self, function: Callable[..., Any], *arguments: Typed) -> Typed:
        typing = self._target.typing_context
        kinds, values = zip(*arguments, strict=True)
        signature = typing.resolve_function_type(callee := typing.resolve_value_type(function), kinds, {})
        return signature.return_type, self._target.get_function(callee, signature)(self._builder, values)

    def _member(self, place: ir.Value) -> tuple[Typed, Typed]:
        """Return the index and the record of the event at a place in the queue."""
        builder = self._builder
        member = builder.zext(builder.load(builder.gep(self._queue.data, [place])), cgutils.intp_t)
        return (types.intp, member), (self._record_type, builder.gep(self._records.data, [member]))

    def _send(self, member: Typed, station: Typed) -> None:
        number = self._target.cast(self._builder, station[1], station[0], types.intp)
        self._call(self._join, self._queues, self._lengths, (types.intp, number), member)

    @contextmanager
    def _each(self, count: ir.Value) -> Iterator[ir.Value]:
        with cgutils.for_range(self._builder, count) as loop:
            yield loop.index

    def one_by_one(self, function: Callable[..., int]) -> None:
        with self._each(self._queue.nitems) as place:
            member, record = self._member(place)
            self._send(member, self._call(function, record, self._context))

    def in_vectors(
        self,
        fetch: Callable[..., Any],
        formula: Callable[..., Any],
        commit: Callable[..., int],
        constants: tuple[int, ...],
    ) -> None:
        """Vector instructions that gather from scattered records are slow, so the numbers are first put in columns."""
        builder, chunk, length = self._builder, cgutils.intp_t(_CHUNK), self._queue.nitems
        spare = cgutils.intp_t(MOST_LANES - 1)
        typed_constants = [(types.intp, cgutils.intp_t(constant)) for constant in constants]
        with cgutils.for_range_slice(builder, cgutils.intp_t(0), length, chunk) as (first, _):
            left = builder.sub(length, first)
            count = builder.select(builder.icmp_signed("<", left, chunk), left, chunk)
            # Whole vectors only, so that all events meet the same instructions. Spare lanes hold zeros.
            lanes, before = builder.and_(builder.add(count, spare), builder.not_(spare)), builder.block
            with self._each(count) as lane:
                _, record = self._member(builder.add(first, lane))
                inputs = _Columns(builder, self._call(fetch, record, self._context), lane)
            with builder.goto_block(before):
                inputs.clear_vector(builder.sub(lanes, cgutils.intp_t(MOST_LANES)))
            with self._each(lanes) as lane:
                outputs = _Columns(
                    builder, self._call(formula, inputs.load(lane), self._context, *typed_constants), lane
                )
                latch = builder.block
            mark_vectorised(latch, self._target.codegen().magic_tuple()[2])
            with self._each(count) as lane:
                member, record = self._member(builder.add(first, lane))
                self._send(member, self._call(commit, record, outputs.load(lane), self._context))
