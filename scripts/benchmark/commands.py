"""The wall time and the memory of whole commands."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple
from unittest import mock

from nnlops_gen.card.schema import Run
from nnlops_gen.card.text import to_toml
from scripts.benchmark.bench import Bench, make_card
from scripts.benchmark.rows import Row, rate_row

# A child's peak memory includes its parent's at the fork, so commands start from this small process.
LAUNCHER = """
import json, resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
peak = used.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(json.dumps([time.perf_counter() - start, peak / 1e6]))
"""


class Usage(NamedTuple):
    seconds: float  # of wall time
    megabytes: float  # at the peak


def command(*arguments: object) -> Usage:
    words = [sys.executable, "-c", LAUNCHER, sys.executable, "-m", "nnlops_gen", *map(str, arguments)]
    return Usage(*json.loads(subprocess.run(words, stdout=subprocess.PIPE, check=True).stdout))


def run(bench: Bench, events: int, workers: int, stop: str = "partons") -> Usage:
    """Run the real command, with HepMC3 sent to the null device."""
    card, path = make_card(stop=stop), bench.folder / "card.toml"
    path.write_text(to_toml(replace(card, run=Run(events=events))), encoding="utf-8")
    return command("run", path, "-j", workers, "-o", "-", "--format", "hepmc3", "--quiet")


def first_event_seconds(bench: Bench) -> float:
    return min(run(bench, 1, 1).seconds for _ in range(3))


def compiling(bench: Bench) -> Iterator[Row]:
    with mock.patch.dict(os.environ, NUMBA_CACHE_DIR=str(bench.folder / "empty")):
        seconds = run(bench, 1, 1).seconds
    yield Row("First `run`, which compiles (wall time)", f"{seconds:.0f} s", "", "≤ 40 s", seconds <= 40.0)


def workers(bench: Bench) -> Iterator[Row]:
    events, start_up = round(2e6 * bench.effort), first_event_seconds(bench)
    seconds = [[run(bench, events, workers).seconds - start_up for workers in (1, 2)] for _ in range(2)]
    one, two = (events / min(column) for column in zip(*seconds, strict=True))
    yield rate_row("`run`, HepMC3, one worker (wall time)", one, one)
    yield rate_row("`run`, HepMC3, two workers (wall time)", two, one, 1.8)


def startup(bench: Bench) -> Iterator[Row]:
    first_event, usage = first_event_seconds(bench), min(command("--help").seconds for _ in range(3))
    yield Row("Warm `run` of one event (wall time)", f"{first_event:.2f} s", "", "≤ 2 s", first_event <= 2.0)
    yield Row("`--help` (wall time)", f"{usage:.2f} s", "", "≤ 0.3 s", usage <= 0.3)


def memory(bench: Bench) -> Iterator[Row]:
    """At parton level the workers are threads, so these figures hold both."""
    run(bench, 1, 1)  # compiling takes more memory than running
    few, many = 10**6, 10**7  # whatever the effort
    short, long = (run(bench, events, 2).megabytes for events in (few, many))
    yield Row(f"Memory of two workers, {few:,} events", f"{short:.0f} MB", "", "≤ 500 MB", short <= 500)
    growth = long / short
    yield Row(f"Memory of two workers, {many:,} events", f"{long:.0f} MB", f"{growth:.2f}", "≤ 1.05", growth <= 1.05)
    run(bench, 1, 1, "hadrons")
    hadrons = run(bench, 2000, 1, "hadrons").megabytes
    yield Row("Memory of one worker with hadrons", f"{hadrons:.0f} MB", "", "≤ 500 MB", hadrons <= 500)
