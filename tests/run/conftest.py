import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest


@pytest.fixture
def card(tmp_path):
    """A card in the test's folder, where commands run.

    At its energy, batches hold 2,500 showered events or 250 with hadrons.
    """
    (tmp_path / "card.toml").write_text("[run]\nseed = 7\nworkers = 1\n[process]\nenergy = 200\n")
    return "card.toml"


@pytest.fixture
def start(tmp_path):
    """Start a Python module, or a script of this folder, in a process group that is killed when the test ends."""
    started = []

    def popen(*arguments, module="nnlops_gen", **options):
        options = {"cwd": tmp_path, "stderr": subprocess.PIPE, "start_new_session": True, **options}
        program = [Path(__file__).with_name(module)] if module.endswith(".py") else ["-m", module]
        started.append(subprocess.Popen([sys.executable, *program, *map(str, arguments)], **options))
        return started[-1]

    yield popen
    for process in started:
        with process, suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)


@pytest.fixture
def wait_for():
    """Wait until a condition holds, for as long as a first compilation may take, or until a process ends."""

    def wait(condition, process=None, seconds=600):
        deadline = time.monotonic() + seconds
        while not condition():
            assert process is None or process.poll() is None, process.communicate()
            assert time.monotonic() < deadline
            time.sleep(0.005)

    return wait
