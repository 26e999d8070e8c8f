"""How many cores this job was given."""

import math
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path


def available_cores(root: Path = Path("/")) -> int:
    """Return the least of the CPU affinity, the cgroup quotas, SLURM_CPUS_PER_TASK and OMP_NUM_THREADS."""
    limits = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1]
    for name in ("SLURM_CPUS_PER_TASK", "OMP_NUM_THREADS"):
        # OpenMP allows a list, whose first entry is the outer level.
        if count := re.match(r"\s*0*([1-9][0-9]{0,5})\s*(,|$)", os.environ.get(name, "")):
            limits.append(int(count[1]))
    for folder in _cgroup_folders(root):
        with suppress(OSError, ValueError):  # no such controller, or a quota of "max"
            quota, period = map(int, _quota(folder))
            if quota > 0:
                limits.append(math.ceil(quota / period))
    return min(limits)


def _cgroup_folders(root: Path) -> Iterator[Path]:
    """Yield this process's CPU cgroups and their ancestors, whose quotas bind it too."""
    try:
        lines = (root / "proc/self/cgroup").read_text(errors="replace").splitlines()
    except OSError:
        return
    for line in lines:
        _, controllers, name = line.split(":", 2)
        if not controllers or "cpu" in controllers.split(","):
            group = Path(name.lstrip("/"))
            yield from (root / "sys/fs/cgroup" / controllers / level for level in (group, *group.parents))


def _quota(folder: Path) -> list[str]:
    """Return the CPU time allowed in each period, and the period, from a cgroup of version 2 or 1."""
    if (folder / "cpu.max").exists():
        return (folder / "cpu.max").read_text().split()
    return [(folder / f"cpu.cfs_{name}_us").read_text() for name in ("quota", "period")]
