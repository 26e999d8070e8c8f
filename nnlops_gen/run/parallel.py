"""Generating a range of events in batches, on the cores of one machine."""

from collections import abc
from collections.abc import Callable
from contextlib import closing
from functools import partial
from typing import TypeVar

from nnlops_gen.base.events import Batch
from nnlops_gen.card.checks import checked
from nnlops_gen.card.schema import Card
from nnlops_gen.formats.finite import require_finite
from nnlops_gen.run.children import may_have_children
from nnlops_gen.run.cores import available_cores
from nnlops_gen.run.pools import AHEAD, Start, map_on_processes, map_on_threads
from nnlops_gen.run.rate import RateClock, noting_start_up

Result = TypeVar("Result")
MakeTask = Callable[[Card], Callable[[Batch], Result]]

# 20 to 200 ms of work. They do not depend on the workers, so neither do gzip members or rounding in sums.
BATCH_EVENTS = {"matched": 10000, "partons": 10000, "hadrons": 1000}
# A shower that spans more than this ratio of scales makes many partons, and smaller batches hold the memory down.
_LONG_SHOWER, _SMALLER_BY = 250.0, 4


def batch_starts(card: Card, events: range) -> range:
    """Return the first event of each batch of a range of events."""
    is_long = card.shower.stop != "matched" and card.process.energy > _LONG_SHOWER * card.shower.cutoff
    return events[:: BATCH_EVENTS[card.shower.stop] // (_SMALLER_BY if is_long else 1)]


def _start_worker(card: Card, starts: range, make_task: MakeTask[Result]) -> Callable[[int], tuple[Result, bool]]:
    from nnlops_gen.generator import Generator

    generator, task = Generator(card), make_task(card)
    return noting_start_up(lambda first: task(generator.generate(first, min(starts.step, starts.stop - first))))


def _on_workers(
    start: Start[int, Result], starts: range, workers: int, on_processes: bool
) -> abc.Generator[Result, None, None]:
    if workers == 1:
        yield from map(start(), starts)
        return
    # The first batch is made here, so that the kernels compile once, and where Ctrl-C can reach them.
    yield start()(starts[0])
    yield from (map_on_processes if on_processes else map_on_threads)(start, starts[1:], workers)


def map_batches(
    card: Card, events: range, make_task: MakeTask[Result], holds_gil: bool = False, clock: RateClock | None = None
) -> abc.Generator[Result, None, None]:
    """Generate the events in batches on `card.run.workers` cores, and yield `task(batch)` for each, in order.

    Each worker builds its own `task = make_task(card)`. A result must not share memory that the task reuses.
    Workers are threads, as our kernels release the GIL; they are processes if Pythia runs or the task `holds_gil`.
    The clock is restarted before each batch that start-up or compiling has slowed.
    """
    starts, on_processes = batch_starts(card, events), holds_gil or card.shower.stop == "hadrons"
    workers = min(card.run.workers or available_cores(), len(starts) - 1)
    if workers < 1 or (on_processes and not may_have_children()):
        workers = 1
    with closing(_on_workers(partial(_start_worker, card, starts, make_task), starts, workers, on_processes)) as made:
        for result, slowed in made:
            if clock and slowed:
                clock.restart(workers, ahead=AHEAD * workers if workers > 1 else 0)
            yield result


def _if_finite(batch: Batch) -> Batch:
    require_finite(batch)
    return batch


def keep_batches(card: Card) -> Callable[[Batch], Batch]:
    return _if_finite


def generate(card: Card) -> abc.Generator[Batch, None, None]:
    """Yield the events of a card in order, in batches of arrays. No file is written."""
    card = checked(card)
    return map_batches(card, range(card.run.events), keep_batches)
