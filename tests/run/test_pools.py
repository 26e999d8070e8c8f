import multiprocessing
import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest
from run import pool_work
from run.needs import needs_proc

from nnlops_gen import RunError
from nnlops_gen.run.pools import map_on_processes, map_on_threads

pytestmark = pytest.mark.slow

pools = pytest.mark.parametrize("pool", ["threads", "forks", "fresh"], indirect=True)
processes = pytest.mark.parametrize("pool", ["forks", "fresh"], indirect=True)


@pytest.fixture
def pool(request, monkeypatch):
    """Forks are forced, as the test runner may have threads. This work takes no lock that they could hold."""
    if request.param == "forks" and sys.platform != "linux":
        pytest.skip("only Linux forks")
    monkeypatch.setattr("nnlops_gen.run.children.fork_is_safe", lambda: request.param == "forks")
    return map_on_threads if request.param == "threads" else map_on_processes


def doing(*work):
    return partial(pool_work.start, *work)


@pools
def test_results_come_in_order_though_they_finish_out_of_it(pool):
    assert list(pool(doing(pool_work.uneven), range(20), 3)) == list(range(20))


@pools
def test_workers_wait_for_a_slow_consumer_and_end_with_it(pool, tmp_path):
    results = pool(doing(pool_work.leave_a_trace, tmp_path), range(10**12), 2)
    worker, _ = next(results)
    time.sleep(0.3)
    assert len(list(tmp_path.iterdir())) <= 6
    results.close()
    assert not multiprocessing.active_children()
    assert not any(thread.name.startswith("nnlops-gen") for thread in threading.enumerate())
    if worker != os.getpid():
        with pytest.raises(ChildProcessError):
            os.waitpid(worker, os.WNOHANG)


@pools
def test_a_failure_reaches_the_caller_after_the_results_before_it(pool):
    seen = []
    with pytest.raises(RunError, match="event 5 is bad"):
        seen.extend(pool(doing(pool_work.fail_at_5), range(9), 2))
    assert seen == list(range(5))


@processes
def test_a_killed_worker_is_an_error_and_not_a_hang(pool):
    with pytest.raises(RunError, match="a worker died with status -9"):
        list(pool(doing(pool_work.die_at_3), range(9), 2))


@processes
def test_workers_leave_the_signals_of_a_terminal_to_their_parent(pool):
    assert list(pool(doing(pool_work.signalled_by_a_terminal), range(2), 1)) == [0, 1]


@pytest.mark.parametrize("pool", ["fresh"], indirect=True)
def test_a_fresh_worker_with_other_code_is_refused(pool, monkeypatch):
    monkeypatch.setattr("nnlops_gen.run.children.package_digest", lambda: "another")
    with pytest.raises(RunError, match="a worker has other code"):
        list(pool(doing(pool_work.uneven), range(2), 1))


def test_a_process_with_another_thread_does_not_fork():
    with ThreadPoolExecutor(1) as other:
        assert list(other.submit(list, map_on_processes(doing(pool_work.is_a_fork), range(1), 1)).result()) == [False]


@needs_proc
def test_a_lone_thread_forks_only_where_python_would():
    script = """if True:
        import multiprocessing, os, sys
        from unittest.mock import patch
        from nnlops_gen.run.children import fork_is_safe

        assert fork_is_safe() == (sys.version_info < (3, 14))
        for methods in ["spawn", "fork", "forkserver"], ["forkserver", "fork", "spawn"], ["spawn"]:
            with patch.object(multiprocessing, "get_all_start_methods", lambda: methods):
                assert not fork_is_safe()
        del os.fork
        assert not fork_is_safe()
    """
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    assert subprocess.run([sys.executable, "-c", script], env=environment, check=False).returncode == 0
