"""The CPU time of each preset's first run, which compiles.

A shared host's speed changes by a third within minutes. So the runs take turns, as the rates do, and hold about 4 GB.
"""

import os
import resource
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path

from nnlops_gen import RunError
from nnlops_gen.card.presets import PRESETS
from nnlops_gen.run.parallel import BATCH_EVENTS
from scripts.benchmark.bench import CHECKOUT, Bench
from scripts.benchmark.rows import Row

TARGET = 1.25  # times the older version's `lep`
_TURN_SECONDS = 0.5
_CARDS = [name for name, path in PRESETS.items() if path.suffix == ".toml"]


def first_run(checkout: Path, preset: str, cache: Path) -> subprocess.Popen:
    """Start a run on an empty cache, and hold it. It makes a whole batch, to meet the kernels of rare decays."""
    card = checkout / "nnlops_gen" / "card" / "presets" / f"{preset}.toml"
    options = "--set", f"run.events={BATCH_EVENTS['hadrons']}", "-j", "1", "-o", "-", "--format", "hepmc3", "--quiet"
    environment = {**os.environ, "PYTHONPATH": str(checkout), "NUMBA_CACHE_DIR": str(cache)}
    words = [sys.executable, "-m", "nnlops_gen", "run", str(card), *options]
    child = subprocess.Popen(words, cwd=checkout, env=environment, stdout=subprocess.DEVNULL)
    child.send_signal(signal.SIGSTOP)
    return child


def _children_seconds() -> float:
    """Return the CPU time of all the children that have ended and been waited for."""
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


def in_turns(children: list[subprocess.Popen]) -> list[float]:
    """Let processes that are held run one at a time until all have ended, and return the CPU time of each."""
    seconds = [0.0] * len(children)
    while running := [(n, child) for n, child in enumerate(children) if child.returncode is None]:
        for n, child in running:
            before = _children_seconds()
            child.send_signal(signal.SIGCONT)
            with suppress(subprocess.TimeoutExpired):
                child.wait(_TURN_SECONDS)
            child.send_signal(signal.SIGSTOP)
            seconds[n] += _children_seconds() - before
            if child.returncode:
                raise RunError(f"{child.args} failed")
    return seconds


def presets(bench: Bench) -> Iterator[Row]:
    runs = [(CHECKOUT, preset) for preset in _CARDS] + ([(bench.older.folder, "lep")] if bench.older else [])
    with ExitStack() as stack:
        children = []
        for n, (checkout, preset) in enumerate(runs):
            children.append(stack.enter_context(first_run(checkout, preset, bench.folder / f"cache{n}")))
            stack.callback(children[-1].kill)
        seconds = in_turns(children)
    for preset, spent in zip(_CARDS, seconds, strict=False):
        row, ratio = Row(f"First `run` of `{preset}`, which compiles (CPU time)", f"{spent:.0f} s"), spent / seconds[-1]
        yield row._replace(ratio=f"{ratio:.2f}", target=f"≤ {TARGET}", met=ratio <= TARGET) if bench.older else row
    if bench.older:
        yield Row(f"... and of the `lep` of {bench.older.name}", f"{seconds[-1]:.0f} s", "1.00")
