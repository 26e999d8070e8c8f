"""The rate of `decay`, on files that are made here."""

import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np

from nnlops_gen import RunError
from nnlops_gen.formulae.vectors import Momentum, boost
from scripts.benchmark.bench import CHECKOUT, Bench
from scripts.benchmark.rows import Row, rate_row

# Runs `decay` with the package of its working folder, on each card and file that it is sent, and tells the CPU time.
DECAYER = """
import json, sys, time
from nnlops_gen.card.text import from_toml
from nnlops_gen.event_files.decay import decay_file
for line in sys.stdin:
    process, path = json.loads(line)
    card = from_toml(f'process.name = "{process}"\\nshower.stop = "matched"')
    start = time.process_time()
    decay_file(card, path, path + ".out.lhe")
    print(time.process_time() - start, flush=True)
"""
DECAY_EVENTS = 5000


def two_body_decay(rng: np.random.Generator, parent: Momentum, mass: float, m1: float, m2: float) -> list[Momentum]:
    energy, axis = (mass**2 + m1**2 - m2**2) / (2.0 * mass), rng.normal(size=3)
    p = axis * np.sqrt((energy**2 - m1**2) / (axis @ axis))
    return [boost(Momentum._make(at_rest), parent, mass) for at_rest in ((*p, energy), (*-p, mass - energy))]


def collision(rng: np.random.Generator, bosons: dict[int, float]) -> str:
    """Return an LHE event at 600 GeV with two bosons, by code and mass. A W or a Z decays to quarks of any flavour."""
    rows = [(11 * side, -1, 0, 0, 0, 0, 0.0, 0.0, 300.0 * side, 300.0, 0.0) for side in (1, -1)]
    momenta = two_body_decay(rng, Momentum(0.0, 0.0, 0.0, 600.0), 600.0, *bosons.values())
    for tag, (code, mass), p in zip((501, 502), bosons.items(), momenta, strict=True):
        rows.append((code, 1 if code == 25 else 2, 1, 2, 0, 0, *p, mass))
        if code != 25:
            up, down, quark, mother = rng.choice((2, 4)), rng.choice((1, 3)), rng.integers(1, 6), len(rows)
            flavours = {23: (quark, -quark), 24: (up, -down), -24: (down, -up)}[code]
            for flavour, tags, q in zip(
                flavours, ((tag, 0), (0, tag)), two_body_decay(rng, p, mass, 0, 0), strict=True
            ):
                rows.append((flavour, 1, mother, mother, *tags, *q, 0.0))
    lines = "".join(("{:5d}" * 6 + " {:+.10e}" * 5 + " 0.0000e+00 9.0000e+00\n").format(*row) for row in rows)
    return f"<event>\n{len(rows)} 1 +1.0000000e+00 6.00000000e+02 7.54677100e-03 1.18000000e-01\n{lines}</event>\n"


def collision_file(path: Path, bosons: Callable[[np.random.Generator], dict[int, float]]) -> Path:
    rng, init = np.random.default_rng(1), "<init>\n11 -11 300 300 0 0 0 0 -4 1\n1 0 1 1\n</init>\n"
    events = "".join(collision(rng, bosons(rng)) for _ in range(DECAY_EVENTS))
    path.write_text(f'<LesHouchesEvents version="3.0">\n{init}{events}</LesHouchesEvents>\n', encoding="utf-8")
    return path


@contextmanager
def decayer(checkout: Path) -> Iterator[Callable[[str, Path], float]]:
    """Yield a function that has a checkout's `decay` run on a file with a process's card, and returns its CPU time."""
    command, pipe = [sys.executable, "-c", DECAYER], subprocess.PIPE
    environment = {**os.environ, "PYTHONPATH": str(checkout)}
    with subprocess.Popen(command, cwd=checkout, env=environment, stdin=pipe, stdout=pipe, text=True) as child:

        def seconds(process: str, path: Path) -> float:
            assert child.stdin and child.stdout
            print(json.dumps([process, str(path)]), file=child.stdin, flush=True)
            if not (answer := child.stdout.readline()):
                raise RunError(f"the `decay` of {checkout} failed")
            return float(answer)

        yield seconds


def decay(bench: Bench) -> Iterator[Row]:
    files = {
        "`decay`, Z H with the H undecayed": ("h_bb", lambda rng: {23: 91.1876, 25: 125.0}),
        "`decay`, the same with an H of 20 to 500 GeV": (
            "h_bb",
            lambda rng: {23: 91.1876, 25: rng.uniform(20, 500)},
        ),
        "`decay`, W W to four quarks": ("ee_jj", lambda rng: {24: 80.4, -24: 80.4}),
    }
    checkouts = [CHECKOUT, bench.older.folder] if bench.older else [CHECKOUT]
    with ExitStack() as stack:
        decayers = [stack.enter_context(decayer(checkout)) for checkout in checkouts]
        for what, (process, bosons) in files.items():
            path = collision_file(bench.folder / "collisions.lhe", bosons)
            turns = [[run(process, path) for run in decayers] for _ in range(1 + max(2, round(10 * bench.effort)))]
            ours, *older = DECAY_EVENTS / np.mean(turns[1:], axis=0)  # the first turn loads or compiles
            if older:
                yield rate_row(what, ours, older[0], 5)
                yield rate_row(f"... by {bench.older.name}", older[0], older[0])
            else:
                yield Row(what, f"{ours:,.0f} events/s")
