"""Writing the events of a card, or of one shard of it, on this machine."""

import logging
import signal
from collections.abc import Callable
from contextlib import closing
from typing import NamedTuple

from nnlops_gen.base.errors import Interrupted, RunError
from nnlops_gen.card.schema import Card
from nnlops_gen.formats.writing import RunInfo
from nnlops_gen.run.chunks import FileContent
from nnlops_gen.run.destination import Destination
from nnlops_gen.run.rate import RateClock
from nnlops_gen.run.signals import Stopped, StopSignals
from nnlops_gen.run.sinks import PartialFile, Sink, StreamSink
from nnlops_gen.run.summary import Tally

Progress = Callable[[int], object]  # is told how many more events are done
_log = logging.getLogger(__name__)


class Outcome(NamedTuple):
    tally: Tally
    rate: float | None  # events per second, if it could be measured


def plan_file(card: Card, events: range, destination: Destination) -> FileContent:
    """Work out the cross sections, and with them all that the file's header holds."""
    from nnlops_gen.generator import Generator

    generator = Generator(card)
    info = RunInfo(card, generator.weight_names, generator.cross_sections, generator.unit, events)
    return FileContent(info, destination.format, destination.compression)


def write_events(
    content: FileContent, destination: Destination, standard_output: int, resume: bool, progress: Progress
) -> Outcome:
    """Write a whole output. If that fails, raise a `RunError` that says why, and what became of the events."""
    sink: Sink | None = None

    def abandon(orderly: bool = False) -> str:
        return sink.abandon(orderly) if sink else "no event was written"

    with StopSignals() as stop:
        try:
            if destination.is_stream:
                sink = StreamSink(standard_output if destination.path == "-" else destination.path, content)
            else:
                sink = PartialFile(destination, content, resume)
            rate = _fill(sink, content, stop, progress)
            sink.finish()
        except BaseException as error:
            stop.defer()
            if stop.received:  # the error may be its echo: the same signal ends workers and readers too
                fate = abandon(orderly=isinstance(error, Stopped | RunError))
                raise Interrupted(f"stopped by {stop.received.name}; {fate}", stop.received) from None
            if isinstance(error, BrokenPipeError):
                raise Interrupted(f"the reader closed {destination}; {abandon()}", signal.SIGPIPE) from None
            if isinstance(error, OSError):
                raise RunError(f"cannot write {destination}: {error.strerror}; {abandon()}") from None
            if isinstance(error, RunError) and sink:
                raise RunError(f"{error}; {abandon()}") from None
            abandon()
            raise
    return Outcome(sink.tally, rate)


def _fill(sink: Sink, content: FileContent, stop: StopSignals, progress: Progress) -> float | None:
    """Write the missing events, and return their rate."""
    kept = sink.tally.events
    if kept:
        _log.info(f"Resuming after {kept:,} events.")
        progress(kept)
    clock = RateClock(kept)
    with closing(content.chunks(kept, clock)) as chunks:
        for chunk in chunks:
            stop.defer()
            stop.check()
            sink.write(chunk)
            progress(chunk.tally.events)
            clock.mark(sink.tally.events)
    stop.defer()
    return clock.rate
