"""Generating a range of events in batches, on the cores of one machine."""

import multiprocessing
from collections import abc
from collections.abc import Callable
from typing import TypeVar

from nnlops_gen.base.events import Batch
from nnlops_gen.card.checks import checked
from nnlops_gen.card.schema import Card
from nnlops_gen.run.cores import available_cores
from nnlops_gen.run.pools import map_on_processes, map_on_threads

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


def map_batches(
    card: Card, events: range, make_task: MakeTask[Result], holds_gil: bool = False
) -> abc.Generator[Result, None, None]:
    """Generate the events in batches on `card.run.workers` cores, and yield `task(batch)` for each, in order.

    Each worker builds its own `task = make_task(card)`. A result must not share memory that the task reuses.
    Workers are threads, as our kernels release the GIL; they are processes if Pythia runs or the task `holds_gil`.
    """
    from nnlops_gen.generator import Generator

    starts = batch_starts(card, events)

    def start_worker() -> Callable[[int], Result]:
        generator, task = Generator(card), make_task(card)
        return lambda first: task(generator.generate(first, min(starts.step, events.stop - first)))

    workers = min(card.run.workers or available_cores(), len(starts) - 1)
    forks = holds_gil or card.shower.stop == "hadrons"
    if workers <= 1 or (forks and multiprocessing.current_process().daemon):  # a daemon may have no children
        yield from map(start_worker(), starts)
        return
    # The first batch is made here, so that the kernels compile once, and where Ctrl-C can reach them.
    yield start_worker()(starts[0])
    yield from (map_on_processes if forks else map_on_threads)(start_worker, starts[1:], workers)


def keep_batches(card: Card) -> Callable[[Batch], Batch]:
    return lambda batch: batch


def generate(card: Card) -> abc.Generator[Batch, None, None]:
    """Yield the events of a card in order, in batches of arrays. No file is written."""
    card = checked(card)
    return map_batches(card, range(card.run.events), keep_batches)
