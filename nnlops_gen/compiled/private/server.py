"""The fast form of the function that serves a station's queue, in compiled/stations.py.

Each station is compiled and cached by itself, and called by its address. So circuits share the stations that they have
in common, as the matched showers of a Z and of a Higgs boson do.
"""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import numba
import numpy as np
from numba._dispatcher import compute_fingerprint
from numba.core import cgutils, types
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import lower_builtin, type_callable

from nnlops_gen.base.arrays import Integers
from nnlops_gen.compiled.cache import name_apart
from nnlops_gen.compiled.private import compiler
from nnlops_gen.compiled.private.by_address import ByAddress
from nnlops_gen.compiled.private.inlined import STATIONS
from nnlops_gen.compiled.private.queue_loops import QueueLoops

_ROW, _ROWS = types.int32[::1], types.int32[:, ::1]


def _arguments(records: Any, context: Any) -> tuple[Any, ...]:
    """Return the types of a compiled station's records, queue, queues, lengths and context."""
    return records, _ROW, _ROWS, _ROW, ByAddress(context)


def kernel(function: Callable[..., None], **options: Any) -> Any:
    name_apart(function)
    return compiler.kernel(function, STATIONS, **options)


@cache
def compiled_station(station: Any, join: Callable[..., None], records_type: Any, context_type: Any) -> Any:
    """Return numba's result of compiling a station, which is a function or the tuple `InVectors`."""

    def loops(records: Any, queue: Any, queues: Any, lengths: Any, context: Any) -> None:
        raise TypeError(f"only a kernel can run {station, join, records_type, context_type}")  # as the cache knows it

    def emit(target: Any, builder: Any, signature: Any, values: list[Any]) -> None:
        shared = builder.function.args[-1]  # the context's address: what is read from it may be read ahead of any loop
        shared.add_attribute("noalias")
        shared.attributes.align, shared.attributes.dereferenceable = 8, target.get_abi_sizeof(shared.type.pointee)
        writer = QueueLoops(target, builder, list(zip(signature.args, values, strict=True)), join)
        if isinstance(station, tuple):
            writer.in_vectors(*station)
        else:
            writer.one_by_one(station)

    def serve_station(records: Any, queue: Any, queues: Any, lengths: Any, context: Any) -> None:
        loops(records, queue, queues, lengths, context)

    type_callable(loops)(lambda _: lambda records, queue, queues, lengths, context: types.none)
    lower_builtin(loops, types.VarArg(types.Any))(emit)
    dispatcher, arguments = kernel(serve_station, no_cpython_wrapper=True), _arguments(records_type, context_type)
    dispatcher.compile(arguments)
    return dispatcher.overloads[arguments]


class StationAddresses:
    """Where the compiled stations of a circuit are, by their numbers. A number that has no station has 0."""

    def __init__(self, stations: Mapping[int, Any], join: Callable[..., None]) -> None:
        self._stations, self._join = stations, join
        self._by_types: dict[bytes, Integers] = {}
        self.libraries: list[Any] = []

    def fitting(self, records: np.ndarray, context: Any) -> Integers:
        """Return those for the types of these arguments."""
        key = compute_fingerprint((records, context))  # far quicker than `typeof`
        if key not in self._by_types:
            addresses, kinds = np.zeros(max(self._stations) + 1, np.int64), numba.typeof((records, context))
            with global_compiler_lock:
                for number, station in self._stations.items():
                    result = compiled_station(station, self._join, *kinds)
                    addresses[number] = result.library.get_pointer_to_function(result.fndesc.llvm_func_name)
                    self.libraries.append(result.library)
            self._by_types[key] = addresses
        return self._by_types[key]


def serve(address: int, records: Any, queue: Any, queues: Any, lengths: Any, context: Any) -> None:
    """Call the station at an address."""
    raise TypeError("only a kernel can do that")


type_callable(serve)(lambda _: lambda address, records, queue, queues, lengths, context: types.none)


@lower_builtin(serve, types.int64, types.Array, _ROW, _ROWS, _ROW, types.Any)
def _emit_call(target: Any, builder: Any, signature: Any, values: list[Any]) -> None:
    calls, kinds = target.call_conv, _arguments(signature.args[1], signature.args[-1])
    station = builder.inttoptr(values[0], calls.get_function_type(types.none, kinds).as_pointer())
    given = [*values[1:-1], cgutils.alloca_once_value(builder, values[-1])]
    status, _ = calls.call_function(builder, station, types.none, kinds, given)
    with cgutils.if_unlikely(builder, status.is_error):
        calls.return_status_propagate(builder, status)
