"""Two ways to map a function over work on several cores, in order and at bounded memory.

Each takes `start`, which a worker calls once to get its own function. Closing the iterator ends the workers.
"""

import threading
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from nnlops_gen.base.errors import RunError
from nnlops_gen.run.children import Assignment, started

Item = TypeVar("Item")
Result = TypeVar("Result")
Start = Callable[[], Callable[[Item], Result]]

AHEAD = 2  # items in flight for each worker


def map_on_threads(start: Start[Item, Result], items: Sequence[Item], workers: int) -> Generator[Result, None, None]:
    """For work that releases the GIL: results reach the caller without being copied."""
    own = threading.local()

    def work(item: Item) -> Result:
        if not hasattr(own, "function"):
            own.function = start()
        return own.function(item)

    pool = ThreadPoolExecutor(workers, thread_name_prefix="nnlops-gen")
    pending: deque[Future[Result]] = deque()
    try:
        for item in items:
            pending.append(pool.submit(work, item))
            if len(pending) > AHEAD * workers:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def map_on_processes(start: Start[Item, Result], items: Sequence[Item], workers: int) -> Generator[Result, None, None]:
    """For work that holds the GIL. `start`, the items and the results must be fit to be pickled."""
    with started([Assignment(start, items[worker::workers]) for worker in range(workers)]) as children:
        for index in range(len(items)):
            child, pipe = children[index % workers]
            try:
                result, error = pipe.recv()
            except (EOFError, OSError):
                raise RunError(f"a worker died with status {child.wait()}: was it out of memory?") from None
            if error:
                raise error
            yield result
