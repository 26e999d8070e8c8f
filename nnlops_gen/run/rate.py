"""The rate of a run, which leaves out all start-up and compiling."""

from collections.abc import Callable
from time import perf_counter
from typing import TypeVar

from nnlops_gen.compiled.cache import KernelCache

Result = TypeVar("Result")

_LEAST_ROUNDS = 2  # of one batch from each worker: in less, the rate depends on which of them finished when


def noting_start_up(make: Callable[[int], Result]) -> Callable[[int], tuple[Result, bool]]:
    """Have a worker also return whether a batch was slowed: by being its first, or by a kernel that was new."""
    is_first = True

    def noted(first_event: int) -> tuple[Result, bool]:
        nonlocal is_first
        uses, result = KernelCache.uses, make(first_event)
        slowed, is_first = is_first or KernelCache.uses != uses, False
        return result, slowed

    return noted


class RateClock:
    """Measures the events per second that are written, from the last batch that was slowed to the end."""

    def __init__(self, events: int) -> None:
        self._start = self._end = (perf_counter(), events)
        self.restart(workers=1, ahead=0)

    def restart(self, workers: int, ahead: int) -> None:
        """Leave out the next batch, and the `ahead` after it: they were made meanwhile, and seem to take no time."""
        self._batches, self._least = -1 - ahead, _LEAST_ROUNDS * workers

    def mark(self, events: int) -> None:
        """Note that a batch has been written, and how many events there are now."""
        self._end = (perf_counter(), events)
        self._batches += 1
        if not self._batches:
            self._start = self._end

    @property
    def rate(self) -> float | None:
        """None if too few batches are left to tell."""
        (start, before), (end, after) = self._start, self._end
        return (after - before) / (end - start) if self._batches >= self._least else None
