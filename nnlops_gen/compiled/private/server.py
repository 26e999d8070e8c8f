"""The fast form of the function that serves a station's queue, in compiled/stations.py."""

from collections.abc import Callable
from typing import Any

from numba.core import cgutils, types
from numba.extending import lower_builtin, type_callable

from nnlops_gen.compiled.cache import name_apart
from nnlops_gen.compiled.private import compiler
from nnlops_gen.compiled.private.by_address import ByAddress
from nnlops_gen.compiled.private.inlined import STATIONS
from nnlops_gen.compiled.private.queue_loops import QueueLoops, own_function


def server(stations: tuple[tuple[int, Any], ...], join: Callable[..., None]) -> Callable[..., None]:
    """Each station is a function, or the tuple `InVectors`."""

    def serve(number: int, records: Any, queue: Any, queues: Any, lengths: Any, context: Any) -> None:
        raise TypeError(f"only a kernel can serve these stations: {stations}")  # the cache knows it by what it names

    def emit(target: Any, builder: Any, signature: Any, values: list[Any]) -> None:
        arguments = list(zip(signature.args, values, strict=True))[1:-1]
        arguments.append((ByAddress(signature.args[-1]), cgutils.alloca_once_value(builder, values[-1])))
        for number, station in stations:
            chosen = builder.icmp_signed("==", values[0], values[0].type(number))
            with builder.if_then(chosen), own_function(target, builder, f"station_{number}", arguments) as inside:
                loops = QueueLoops(target, *inside, join)
                if isinstance(station, tuple):
                    loops.in_vectors(*station)
                else:
                    loops.one_by_one(station)

    type_callable(serve)(lambda _: lambda number, records, queue, queues, lengths, context: types.none)
    lower_builtin(serve, types.VarArg(types.Any))(emit)
    return serve


def kernel(function: Callable[..., None]) -> Any:
    """Compile a function that calls a server."""
    name_apart(function)
    return compiler.kernel(function, pipeline_class=STATIONS)
