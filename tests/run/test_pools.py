import multiprocessing
import os
import signal
import threading
import time

import pytest

from nnlops_gen import RunError
from nnlops_gen.run.pools import map_on_processes, map_on_threads

pools = pytest.mark.parametrize("pool", [map_on_threads, map_on_processes])


@pools
def test_results_come_in_order_though_they_finish_out_of_it(pool):
    def work(item):
        time.sleep(0.01 * (item % 3 == 0))
        return item

    assert list(pool(lambda: work, range(20), 3)) == list(range(20))


@pools
def test_workers_wait_for_a_slow_consumer_and_end_with_it(pool, tmp_path):
    def work(item):
        (tmp_path / str(item)).touch()
        return bytes(1 << 20)

    results = pool(lambda: work, range(10**12), 2)
    next(results)
    time.sleep(0.3)
    assert len(list(tmp_path.iterdir())) <= 6
    results.close()
    assert not multiprocessing.active_children()
    assert not any(thread.name.startswith("nnlops-gen") for thread in threading.enumerate())


@pools
def test_a_failure_reaches_the_caller_after_the_results_before_it(pool):
    def work(item):
        if item == 5:
            raise RunError("event 5 is bad")
        return item

    seen = []
    with pytest.raises(RunError, match="event 5 is bad"):
        seen.extend(pool(lambda: work, range(9), 2))
    assert seen == list(range(5))


def test_a_killed_worker_is_an_error_and_not_a_hang():
    def work(item):
        return os.kill(os.getpid(), signal.SIGKILL) if item == 3 else item

    with pytest.raises(RunError, match="a worker died with status -9"):
        list(map_on_processes(lambda: work, range(9), 2))
