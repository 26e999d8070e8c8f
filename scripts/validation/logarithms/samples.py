"""Samples made of seeded jobs, whose counts are kept on disk: a stopped or enlarged check makes only what it lacks."""

import hashlib
import json
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from nnlops_gen.compiled.digest import package_digest

Job = Callable[..., Counter]
_SOURCES = ("jobs.py", "cambridge.py", "observables.py", "planes.py", "dipoles.py")
SECONDS = "CPU seconds"


def code_digest() -> str:
    """Return a hash of all that counts depend on, so that those of other code are never taken for ours."""
    sources = b"".join(Path(__file__).with_name(name).read_bytes() for name in _SOURCES)
    return hashlib.sha256(package_digest().encode() + sources).hexdigest()[:16]


class Samples:
    def __init__(self, folder: Path, workers: int) -> None:
        self.folder, self.workers = folder / code_digest(), workers
        self.folder.mkdir(parents=True, exist_ok=True)
        self.totals: Counter = Counter()  # of every job that was asked for, stored or new

    def count(self, job: Job, events: float, job_size: int, *arguments: Any) -> Counter:
        """Return the summed counts of `job(*arguments, size, seed)` over this many events."""
        whole, rest = divmod(max(1, round(events)), job_size)
        sizes = [job_size] * whole + [rest] * (rest > 0)
        total: Counter = Counter()
        with ThreadPoolExecutor(self.workers) as pool:
            for counts in pool.map(lambda index: self._run(job, arguments, sizes[index], index), range(len(sizes))):
                total.update(counts)
        self.totals.update(total)
        return total

    def _run(self, job: Job, arguments: tuple, size: int, index: int) -> dict[str, float]:
        key = hashlib.sha256(repr((job.__name__, arguments, size, index)).encode()).hexdigest()
        path = self.folder / f"{job.__name__}-{key[:24]}.json"
        try:
            return json.loads(path.read_text())
        except (OSError, ValueError):  # not made yet, or cut short
            start = time.thread_time()
            counts = {name: float(value) for name, value in job(*arguments, size, int(key[:15], 16)).items()}
            counts[SECONDS] = time.thread_time() - start
            path.write_text(json.dumps(counts))
            return counts
