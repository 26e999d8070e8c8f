"""Two ways to map a function over work on several cores, in order and at bounded memory.

Each takes `start`, which a worker calls once to get its own function. Closing the iterator ends the workers.
"""

import multiprocessing
import signal
import threading
import traceback
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from nnlops_gen.base.errors import RunError

Item = TypeVar("Item")
Result = TypeVar("Result")
Start = Callable[[], Callable[[Item], Result]]

_AHEAD = 2  # items in flight for each thread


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
            if len(pending) > _AHEAD * workers:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def map_on_processes(start: Start[Item, Result], items: Sequence[Item], workers: int) -> Generator[Result, None, None]:
    """For work that holds the GIL.

    Forked workers inherit the compiled kernels and do not import the user's script again. Each has a pipe of its
    own, so that either end notices when the other is killed, which the standard library's pools do not.
    """
    context = multiprocessing.get_context("fork")
    processes, pipes = [], []
    try:
        for worker in range(workers):
            pipe, child_end = context.Pipe(duplex=False)
            pipes.append(pipe)
            process = context.Process(
                target=_serve, args=(start, items[worker::workers], child_end, pipes), daemon=True
            )
            process.start()
            processes.append(process)
            child_end.close()
        for index in range(len(items)):
            try:
                result, error = pipes[index % workers].recv()
            except (EOFError, OSError):
                process = processes[index % workers]
                process.join()
                raise RunError(f"a worker died with status {process.exitcode}: was it out of memory?") from None
            if error:
                raise error
            yield result
    finally:
        for process in processes:
            process.kill()
            process.join()
        for pipe in pipes:
            pipe.close()


def _serve(start: Start[Any, Any], items: Sequence[Any], pipe: Connection, parent_ends: list[Connection]) -> None:
    for end in parent_ends:
        end.close()
    # A terminal signals every process. The parent alone decides how the run ends.
    for number in (signal.SIGINT, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)  # multiprocessing ends its daemons with this one
    with ThreadPoolExecutor(1) as sender:  # sends one result while the next is made
        sending = sender.submit(lambda: None)
        try:
            function = start()
            for item in items:
                result = function(item)
                sending.result()
                sending = sender.submit(pipe.send, (result, None))
            sending.result()
        except Exception as error:  # if the parent is gone, this last send fails in silence
            error.add_note(traceback.format_exc())
            sender.submit(pipe.send, (None, error))
