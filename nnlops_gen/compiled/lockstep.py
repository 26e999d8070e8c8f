"""Many events at once, each on its own way through the steps of an algorithm.

A processor's vector instructions do up to eight operations for the price of one, but one event alone has no use for
them: its trials come one after another. So an algorithm is cut into steps, each of which changes one event's record
and returns the number of that event's next step. Events queue at the steps, and the longest queue is served.

A step is either one `function(record, context)`, or `InVectors`. The context is a named tuple of what all events
share. Each lane of a vector rounds as a lone event would, so no result depends on the order or the company in which
events go through.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numba.core import cgutils, types
from numba.extending import lower_builtin, type_callable

from nnlops_gen.base.arrays import Codes
from nnlops_gen.compiled.by_address import ByAddress
from nnlops_gen.compiled.inlined import LOCKSTEP
from nnlops_gen.compiled.jit import jitable, kernel
from nnlops_gen.compiled.queue_loops import QueueLoops, own_function
from nnlops_gen.compiled.records import Record, as_index

DONE = 0  # the step after an event's last
IN_FLIGHT = 384  # events that queue at one time: enough to fill the lanes, and few enough to stay in the cache
_MOST_STEPS = 64


class InVectors(NamedTuple):
    """The step `commit(record, formula(fetch(record, context), context, *constants), context)`.

    The formula is evaluated for several events at a time. It takes and returns numbers, in any nesting of tuples; those
    that go unused cost nothing. It must write to no array, index nothing by a variable, and loop only in `unrolled`
    functions. Both arms of each `if` are paid for, unless the constants decide it.
    """

    fetch: Callable[..., Any]
    formula: Callable[..., Any]
    commit: Callable[..., int]
    constants: tuple[int, ...] = ()


Step = Callable[..., int] | InVectors


def take(step: Step, record: Record, context: Any) -> int:
    """Take a step with one event, in plain Python."""
    if isinstance(step, InVectors):
        return step.commit(record, step.formula(step.fetch(record, context), context, *step.constants), context)
    return step(record, context)


@jitable
def _join(queues: Codes, lengths: Codes, step: int, member: int) -> None:
    place = as_index(lengths[as_index(step)])
    queues[as_index(step), place], lengths[as_index(step)] = member, place + 1


@jitable
def _longest(lengths: Codes) -> int:
    """Return the step with the longest queue, or DONE if nobody waits."""
    best = DONE  # a length and its step in one number
    for step in range(DONE + 1, len(lengths)):
        best = max(best, lengths[step] * _MOST_STEPS + step)
    return best % _MOST_STEPS if best >= _MOST_STEPS else DONE


def _server(steps: tuple[tuple[int, Step], ...]) -> Callable[..., None]:
    """Return the function that takes one of these steps with the records in a queue, and sends each to its next."""

    def serve(number: int, records: np.ndarray, queue: Codes, queues: Codes, lengths: Codes, context: Any) -> None:
        for member in queue:
            _join(queues, lengths, take(dict(steps)[number], records[member], context), member)

    def emit(target: Any, builder: Any, signature: Any, values: list[Any]) -> None:
        arguments = list(zip(signature.args, values, strict=True))[1:-1]
        arguments.append((ByAddress(signature.args[-1]), cgutils.alloca_once_value(builder, values[-1])))
        for number, step in steps:
            chosen = builder.icmp_signed("==", values[0], values[0].type(number))
            with builder.if_then(chosen), own_function(target, builder, f"step_{number}", arguments) as inside:
                loops = QueueLoops(target, *inside, _join)
                if isinstance(step, InVectors):
                    loops.in_vectors(*step)
                else:
                    loops.one_by_one(step)

    type_callable(serve)(lambda _: lambda number, records, queue, queues, lengths, context: types.none)
    lower_builtin(serve, types.VarArg(types.Any))(emit)
    return serve


def _kernel_of(steps: Mapping[int, Step]) -> Callable[..., None]:
    serve = _server(tuple(steps.items()))

    def take_steps(records: Any, context: Any, queues: Codes, lengths: Codes) -> None:
        admitted = 0
        while True:
            while lengths[DONE] > 0 and admitted < len(records):  # each that is done makes room for the next
                lengths[DONE] -= 1
                _join(queues, lengths, records[admitted].step, admitted)
                admitted += 1
            number = _longest(lengths)
            if number == DONE:
                return
            # Those who stay at this step are written behind those who are still to be read.
            queue, lengths[number] = queues[number, : lengths[number]], 0
            serve(number, records, queue, queues, lengths, context)

    return kernel(take_steps, pipeline_class=LOCKSTEP)


class Machine:
    """An algorithm, as its steps by their numbers."""

    def __init__(self, steps: Mapping[int, Step]) -> None:
        if not DONE < min(steps) <= max(steps) < _MOST_STEPS:
            raise ValueError(f"steps are numbered from {DONE + 1} to {_MOST_STEPS - 1}")
        self.kernel, self._queues = _kernel_of(steps), max(steps) + 1

    def run(self, records: np.ndarray, context: Any) -> None:
        """Take each record from the step in its field `step` until it is DONE."""
        if not records.flags.c_contiguous:
            raise ValueError("the records must be contiguous")
        lengths = np.zeros(self._queues, np.int32)
        lengths[DONE] = IN_FLIGHT
        self.kernel(records, context, np.empty((self._queues, IN_FLIGHT), np.int32), lengths)
