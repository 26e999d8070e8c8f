"""What all measurements share."""

import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from nnlops_gen import Card, RunError
from nnlops_gen.card.schema import Process, Run, Shower, Variations
from nnlops_gen.compiled.cache import KernelCache

TURN_SECONDS = 0.1
NEVER_ENDING = 10**12  # events
CHECKOUT = Path(__file__).resolve().parents[2]

Job = Callable[[], int]  # does a little work, and returns its number of events


class Older(NamedTuple):
    """Another version of the package, beside which ours is timed."""

    name: str
    folder: Path


def make_card(process: str = "ee_jj", stop: str = "partons", scales: tuple[float, ...] = ()) -> Card:
    return Card(
        process=Process(name=process),
        shower=Shower(stop=stop),
        variations=Variations(scale=scales),
        run=Run(events=NEVER_ENDING, workers=1),
    )


def older_checkout(name: str, folder: Path) -> Path:
    """Return a folder with the package: the one that is named, or a copy of a git revision."""
    if Path(name, "nnlops_gen").is_dir():
        return Path(name).resolve()
    archive = subprocess.run(["git", "archive", name, "nnlops_gen"], cwd=CHECKOUT, capture_output=True, check=False)
    if archive.returncode:
        raise RunError(f"{name} is neither a checkout nor a git revision of the package")
    subprocess.run(["tar", "-x"], input=archive.stdout, cwd=folder, check=True)
    return folder


@dataclass
class Bench:
    effort: float
    folder: Path
    older: Older | None = None

    def rates(self, *jobs: Job) -> list[float]:
        """Return each job's events per CPU second, without the calls that load or compile kernels."""
        for job in jobs:
            job()
        events, seconds = [0] * len(jobs), [0.0] * len(jobs)
        for turn in range(1, max(2, round(25 * self.effort))):
            for n, job in enumerate(jobs):
                while seconds[n] < turn * TURN_SECONDS:
                    start, loaded = time.process_time(), KernelCache.uses
                    done = job()
                    if KernelCache.uses == loaded:  # a rare decay may need its kernel only now
                        events[n] += done
                        seconds[n] += time.process_time() - start
        return [count / spent for count, spent in zip(events, seconds, strict=True)]
