"""Starting a worker process: as a fork where that is safe, and else as a fresh interpreter.

Neither imports the user's script, which multiprocessing's "spawn" and "forkserver" would.
"""

import logging
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import traceback
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from nnlops_gen.base.errors import RunError
from nnlops_gen.compiled.digest import package_digest
from nnlops_gen.compiled.jit import skip_numba_extensions

_FROM_TERMINAL = (signal.SIGINT, signal.SIGHUP)  # these reach every process; the parent alone decides how a run ends
_BOOTSTRAP = f"import sys; sys.path[:] = sys.argv[3:]; from {__name__} import main; main(int(sys.argv[1]), sys.argv[2])"


class Assignment(NamedTuple):
    """The worker calls `start` once for a function, and sends (result, None) for each item, or (None, error)."""

    start: Callable[[], Callable[[Any], Any]]
    items: Sequence[Any]


class WorkerProcess(Protocol):
    def kill(self) -> None: ...

    def wait(self) -> int | None:
        """Return the exit status."""


def may_have_children() -> bool:
    """The daemons of a pool are not to have any, and an embedded Python may know of no interpreter to start."""
    return not multiprocessing.current_process().daemon and (bool(sys.executable) or fork_is_safe())


def fork_is_safe() -> bool:
    """Return whether Python itself would fork here, and no other thread, even a library's, can be holding a lock."""
    default = multiprocessing.get_all_start_methods()[0]  # not fork on macOS, nor anywhere from Python 3.14
    if not (hasattr(os, "fork") and default == "fork"):
        return False
    try:
        return len(os.listdir("/proc/self/task")) == 1
    except OSError:
        return False


@contextmanager
def _deaf_to_terminal() -> Iterator[None]:
    """Hold back a terminal's signals. A child inherits that, so that they cannot reach it even while it starts."""
    before = signal.pthread_sigmask(signal.SIG_BLOCK, _FROM_TERMINAL)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


class _Fork:
    """It inherits the compiled kernels, and so starts at once."""

    def __init__(self, assignment: Assignment, child_end: Connection, parent_ends: list[Connection]) -> None:
        def work() -> None:
            for end in parent_ends:
                end.close()
            _serve(assignment, child_end)

        self._process = multiprocessing.get_context("fork").Process(target=work, daemon=True)
        self._process.start()

    def kill(self) -> None:
        self._process.kill()

    def wait(self) -> int | None:
        self._process.join()
        return self._process.exitcode


def _fresh_interpreter(child_end: Connection) -> WorkerProcess:
    """It finds modules where this one does, and loads the kernels from the disk cache."""
    paths = [*map(str, sys.path), str(Path(__file__).parents[2])]  # the last, in case the folder has been changed
    return subprocess.Popen(
        [sys.executable, "-c", _BOOTSTRAP, str(child_end.fileno()), package_digest(), *paths],
        stdin=subprocess.DEVNULL,
        pass_fds=[child_end.fileno()],
        env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
    )


@contextmanager
def started(assignments: Sequence[Assignment]) -> Iterator[list[tuple[WorkerProcess, Connection]]]:
    """Give each assignment a process, and kill them all at the end. An assignment must be fit to be pickled.

    Each has a pipe of its own, so that either end notices when the other is killed, which the standard library's
    pools do not.
    """
    forks = fork_is_safe()
    children: list[WorkerProcess] = []
    pipes: list[Connection] = []
    try:
        for assignment in assignments:
            pipe, child_end = multiprocessing.Pipe(duplex=not forks)
            pipes.append(pipe)
            with child_end, _deaf_to_terminal():
                children.append(_Fork(assignment, child_end, pipes) if forks else _fresh_interpreter(child_end))
            if not forks:
                with suppress(ConnectionError):  # it has died already, which its reader will find
                    pipe.send(assignment)
        yield list(zip(children, pipes, strict=True))
    finally:
        for child in children:
            child.kill()
            child.wait()
        for pipe in pipes:
            pipe.close()


def _serve(assignment: Assignment, pipe: Connection) -> None:
    signal.signal(signal.SIGTERM, signal.SIG_DFL)  # multiprocessing ends its daemons with this one
    with ThreadPoolExecutor(1) as sender:  # sends one result while the next is made
        sending = sender.submit(lambda: None)
        try:
            function = assignment.start()
            for item in assignment.items:
                result = function(item)
                sending.result()
                sending = sender.submit(pipe.send, (result, None))
            sending.result()
        except Exception as error:  # if the parent is gone, this last send fails in silence
            error.add_note(traceback.format_exc())
            sender.submit(pipe.send, (None, error))


def main(descriptor: int, digest: str) -> None:
    """Be a fresh worker."""
    # The parent has made the first batch, and has given every notice that comes with it.
    logging.getLogger("nnlops_gen").addHandler(logging.NullHandler())
    skip_numba_extensions()
    with Connection(descriptor) as pipe, suppress(EOFError, ConnectionError):  # the parent is gone
        message = pipe.recv_bytes()
        if package_digest() != digest:
            pipe.send((None, RunError("a worker has other code than this nnlops-gen: was it changed meanwhile?")))
            return
        _serve(pickle.loads(message), pipe)
