"""Work for the tests of pools, in a module that a fresh interpreter can import."""

import os
import signal
import sys
import time

from nnlops_gen import RunError


def start(work, *arguments):
    return lambda item: work(item, *arguments)


def uneven(item):
    time.sleep(0.01 * (item % 3 == 0))
    return item


def leave_a_trace(item, folder):
    (folder / str(item)).touch()
    return os.getpid(), bytes(1 << 20)


def fail_at_5(item):
    if item == 5:
        raise RunError("event 5 is bad")
    return item


def die_at_3(item):
    return os.kill(os.getpid(), signal.SIGKILL) if item == 3 else item


def is_a_fork(item):
    return "pytest" in sys.modules


def signalled_by_a_terminal(item):
    for number in (signal.SIGINT, signal.SIGHUP):
        os.kill(os.getpid(), number)
    return item
