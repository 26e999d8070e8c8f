"""Many events at once, each on its own way through the stations of an algorithm.

A processor's vector instructions do up to eight operations for the price of one, but one event alone has no use for
them: its trials come one after another. So an algorithm is cut into stations, each of which changes one event's record
and returns the number of that event's next station. Events queue at the stations, and the longest queue is served.

A station is either one `function(record, context)`, or `InVectors`. The context is a named tuple of what all events
share. Each lane of a vector rounds as a lone event would, so no result depends on the order or the company in which
events go through.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from nnlops_gen.base.arrays import Codes, Integers
from nnlops_gen.compiled.jit import IS_FAST, jitable, kernel
from nnlops_gen.compiled.records import as_index

if IS_FAST:
    from nnlops_gen.compiled.private import server as fast

DONE = 0  # the station after an event's last
IN_FLIGHT = 384  # events that queue at one time: enough to fill the lanes, and few enough to stay in the cache
_MOST_STATIONS = 64


class InVectors(NamedTuple):
    """The station `commit(record, formula(fetch(record, context), context, *constants), context)`.

    The formula is evaluated for several events at a time. It takes and returns numbers, in any nesting of tuples; those
    that go unused cost nothing. It must write to no array, index nothing by a variable, and loop only in `unrolled`
    functions. Both arms of each `if` are paid for, unless the constants decide it.
    """

    fetch: Callable[..., Any]
    formula: Callable[..., Any]
    commit: Callable[..., int]
    constants: tuple[int, ...] = ()


Station = Callable[..., int] | InVectors
_Numbered = tuple[tuple[int, Station], ...]


@jitable
def _join(queues: Codes, lengths: Codes, station: int, member: int) -> None:
    place = as_index(lengths[as_index(station)])
    queues[as_index(station), place], lengths[as_index(station)] = member, place + 1


@jitable
def _longest(lengths: Codes) -> int:
    """Return the station with the longest queue, or DONE if nobody waits."""
    best = DONE  # a length and its station in one number
    for station in range(DONE + 1, len(lengths)):
        best = max(best, lengths[station] * _MOST_STATIONS + station)
    return best % _MOST_STATIONS if best >= _MOST_STATIONS else DONE


def _one_by_one(visit: Callable[..., int]) -> Callable[..., None]:
    @jitable
    def serve(number: int, records: np.ndarray, queue: Codes, queues: Codes, lengths: Codes, context: Any) -> None:
        for member in queue:
            _join(queues, lengths, visit(records[member], context), member)

    return serve


def _in_three_parts(station: InVectors) -> Callable[..., None]:
    fetch, formula, commit, constants = station

    @jitable
    def serve(number: int, records: np.ndarray, queue: Codes, queues: Codes, lengths: Codes, context: Any) -> None:
        for member in queue:
            outcome = formula(fetch(records[member], context), context, *constants)
            _join(queues, lengths, commit(records[member], outcome, context), member)

    return serve


def _server(stations: _Numbered) -> Callable[..., None]:
    """Return the function that takes the records of one queue through their station, and sends each to its next.

    Compiled code cannot look a function up in a table, so it finds the station by bisection.
    """
    if len(stations) == 1:
        station = stations[0][1]
        return _in_three_parts(station) if isinstance(station, InVectors) else _one_by_one(station)
    half = len(stations) // 2
    lower, upper, first_upper = _server(stations[:half]), _server(stations[half:]), stations[half][0]

    @jitable
    def serve(number: int, records: np.ndarray, queue: Codes, queues: Codes, lengths: Codes, context: Any) -> None:
        if number < first_upper:
            lower(number, records, queue, queues, lengths, context)
        else:
            upper(number, records, queue, queues, lengths, context)

    return serve


def _queue_loop(serve: Callable[..., None]) -> Callable[..., None]:
    """`serve` knows each station by its entry in `places`, which is 0 for a number that has none."""

    def serve_queues(records: Any, context: Any, places: Integers, queues: Codes, lengths: Codes) -> None:
        admitted = 0
        while True:
            while lengths[DONE] > 0 and admitted < len(records):  # each that is done makes room for the next
                lengths[DONE] -= 1
                _join(queues, lengths, records[admitted].station, admitted)
                admitted += 1
            number = _longest(lengths)
            if number == DONE:
                return
            if not places[number]:
                raise ValueError("a record was sent to a station that its circuit lacks")
            # Those who stay at this station are written behind those who are still to be read.
            queue, lengths[number] = queues[number, : lengths[number]], 0
            serve(places[number], records, queue, queues, lengths, context)

    return serve_queues


if IS_FAST:
    _SERVE_BY_ADDRESS = fast.kernel(_queue_loop(fast.serve))


class Circuit:
    """An algorithm, as its stations by their numbers."""

    def __init__(self, stations: Mapping[int, Station]) -> None:
        if not DONE < min(stations) <= max(stations) < _MOST_STATIONS:
            raise ValueError(f"stations are numbered from {DONE + 1} to {_MOST_STATIONS - 1}")
        self._numbers = np.array([number if number in stations else 0 for number in range(max(stations) + 1)])
        if IS_FAST:
            self._kernel, self.addresses = _SERVE_BY_ADDRESS, fast.StationAddresses(stations, _join)
        else:
            self._kernel = kernel(_queue_loop(_server(tuple(sorted(stations.items())))))

    def run(self, records: np.ndarray, context: Any) -> None:
        """Take each record from the station in its field `station` until it is DONE."""
        if not records.flags.c_contiguous:
            raise ValueError("the records must be contiguous")
        places = self.addresses.fitting(records, context) if IS_FAST else self._numbers
        lengths = np.zeros(len(places), np.int32)
        lengths[DONE] = IN_FLIGHT
        self._kernel(records, context, places, np.empty((len(places), IN_FLIGHT), np.int32), lengths)
