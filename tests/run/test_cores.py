import os

import pytest

from nnlops_gen.run.cores import available_cores

V1 = "sys/fs/cgroup/cpu,cpuacct"


@pytest.mark.parametrize(
    ("environment", "files", "cores"),
    [
        ({}, {}, 12),
        ({"SLURM_CPUS_PER_TASK": "4"}, {}, 4),
        ({"SLURM_CPUS_PER_TASK": "64"}, {}, 12),
        ({"SLURM_CPUS_PER_TASK": "4", "OMP_NUM_THREADS": "3,2"}, {}, 3),
        ({"SLURM_CPUS_PER_TASK": "0", "OMP_NUM_THREADS": "many"}, {}, 12),
        ({}, {"proc/self/cgroup": "0::/\n", "sys/fs/cgroup/cpu.max": "50000 100000\n"}, 1),
        (
            {},
            {
                "proc/self/cgroup": "0::/job/step\n",
                "sys/fs/cgroup/job/step/cpu.max": "max 100000\n",
                "sys/fs/cgroup/job/cpu.max": "250000 100000\n",
            },
            3,
        ),
        (
            {},
            {
                "proc/self/cgroup": "5:memory:/job\n4:cpu,cpuacct:/job\n",
                f"{V1}/job/cpu.cfs_quota_us": "200000\n",
                f"{V1}/job/cpu.cfs_period_us": "100000\n",
                f"{V1}/cpu.cfs_quota_us": "-1\n",
                f"{V1}/cpu.cfs_period_us": "100000\n",
            },
            2,
        ),
    ],
)
def test_the_tightest_limit_counts(tmp_path, monkeypatch, environment, files, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: set(range(12)), raising=False)
    monkeypatch.setattr(os, "environ", environment)
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert available_cores(tmp_path) == cores
