"""Real Dask clusters on the loopback interface."""

import json
import os
import shutil
import signal
import socket
import subprocess
from pathlib import Path

import pytest

import nnlops_gen

pytestmark = pytest.mark.slow

distributed = pytest.importorskip("distributed")

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
WORKER, WORKER_OPTIONS = "distributed.cli.dask_worker", ("--nthreads", 1, "--no-nanny", *LOOPBACK)


def local_scheduler():
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    return distributed.LocalCluster(n_workers=0, scheduler_kwargs={"dashboard": False}, **options)


@pytest.fixture
def scheduler():
    with local_scheduler() as cluster:
        yield cluster.scheduler_address


@pytest.fixture
def start_worker(start, scheduler):
    return lambda: start(scheduler, *WORKER_OPTIONS, module=WORKER, stderr=subprocess.DEVNULL)


def finished(folder):
    return sorted(path.with_suffix("") for path in folder.glob("[0-9]*.json"))


def test_a_killed_worker_and_a_stopped_run_change_nothing(
    cli, start, start_worker, wait_for, scheduler, card, tmp_path
):
    run = ("run", card, "-n", 79000, "--set", "cluster.shards=14")
    local = cli(*run, "-o", "local.hepmc")
    run, folder = (*run, "--scheduler", scheduler), tmp_path / "events.hepmc.shards"

    job, doomed = start(*run), start_worker()
    wait_for(lambda: len(finished(folder)) >= 2 and any(folder.glob("*.partial")), job)
    doomed.kill()
    doomed.wait()
    before = len(finished(folder))
    survivor = start_worker()
    wait_for(lambda: len(finished(folder)) > before, job)
    survivor.send_signal(signal.SIGSTOP)
    job.terminate()
    assert b"finished shards are kept" in job.communicate(timeout=120)[1] and job.returncode == 143
    assert not (tmp_path / "events.hepmc").exists()

    other = cli(*run, "--set", "qcd.alpha_s=0.117")
    assert other.returncode == 2 and "qcd.alpha_s was 0.118, and is now 0.117" in other.stderr

    # A damaged shard is made again. A mark in the notes of a sound one shows that it was not.
    damaged, sound, *others = finished(folder)
    damaged.write_bytes(damaged.read_bytes()[:-5000])
    notes = sound.with_name(sound.name + ".json")
    notes.write_text(json.dumps({**json.loads(notes.read_text()), "counters": {"marks": 3}}))
    job = start(*run)
    assert f"Keeping {1 + len(others)} finished shards of 14".encode() in job.stderr.readline()
    survivor.send_signal(signal.SIGCONT)
    summary = job.communicate(timeout=600)[1].decode()
    assert job.returncode == 0 and "marks" in summary and "events/s" not in summary and not folder.exists()
    assert (tmp_path / "events.hepmc").read_bytes() == (tmp_path / "local.hepmc").read_bytes()
    assert [line for line in local.stderr.splitlines() if "%" in line][0].split("  ")[-1] in summary


def test_workers_make_histograms_of_hadrons(cli, start_worker, scheduler, card, tmp_path):
    pytest.importorskip("pythia8mc")
    analyse = ("analyse", card, "-n", 600, "--set", "shower.stop=hadrons", "-o")
    assert cli(*analyse, "local.yoda").returncode == 0
    start_worker()
    assert cli(*analyse, "cluster.yoda", "--scheduler", scheduler).returncode == 0
    assert (tmp_path / "cluster.yoda").read_bytes() == (tmp_path / "local.yoda").read_bytes()


def test_a_worker_with_other_code_is_refused(cli, start, scheduler, card, tmp_path):
    other = tmp_path / "other" / "nnlops_gen"
    shutil.copytree(Path(nnlops_gen.__file__).parent, other, ignore=shutil.ignore_patterns("__pycache__"))
    (other / "patch.py").write_text("# a local change")
    start(scheduler, *WORKER_OPTIONS, module=WORKER, cwd=other.parent, stderr=subprocess.DEVNULL)
    done = cli("run", card, "--quiet", "--scheduler", scheduler)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1) and "a worker has other code" in done.stderr


def test_a_lost_scheduler_is_one_line(start, wait_for, card):
    with local_scheduler() as cluster:
        job = start("run", card, "--quiet", "--scheduler", cluster.scheduler_address)
        wait_for(lambda: cluster.scheduler.tasks, job)
    (line,) = job.communicate(timeout=120)[1].splitlines()
    assert job.returncode == 1 and b"the scheduler was lost" in line


def test_an_absent_scheduler_is_one_line_and_leaves_nothing(cli, card, tmp_path):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        impatient = {**os.environ, "DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "0.2s"}
        done = cli("run", card, "--scheduler", address, env=impatient)
    assert (done.returncode, done.stderr.count("\n")) == (
        1,
        1,
    ) and f"cannot reach the scheduler {address}" in done.stderr
    assert os.listdir(tmp_path) == [card]


@pytest.fixture
def batch_system(tmp_path):
    """Return an environment in which these shell scripts stand in for a batch system's commands."""
    pytest.importorskip("dask_jobqueue")

    def with_commands(**commands):
        for name, script in commands.items():
            (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
            (tmp_path / name).chmod(0o755)
        environment = {**os.environ, "PATH": f"{tmp_path}:{os.environ['PATH']}"}
        for system in ("SLURM", "HTCONDOR"):
            environment[f"DASK_JOBQUEUE__{system}__SCHEDULER_OPTIONS"] = str(
                {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
            )
            environment[f"DASK_JOBQUEUE__{system}__WORKER_EXTRA_ARGS"] = str(list(LOOPBACK))
        return environment

    return with_commands


def test_the_cluster_table_submits_workers_to_slurm(cli, start, batch_system, card, tmp_path):
    environment = batch_system(
        sbatch='cp "$1" job.sh; bash job.sh > job.log 2>&1 & echo "Submitted batch job $!"', scancel="touch cancelled"
    )
    assert cli("run", card, "-n", 6000, "-o", "local.lhe.gz").returncode == 0
    with (tmp_path / card).open("a") as file:
        file.write('[cluster]\nsystem = "slurm"\njobs = 1\nqueue = "short"\nwalltime = "00:10:00"\n')
    job = start("run", card, "-n", 6000, "-o", "events.lhe.gz", env=environment)
    message = job.communicate(timeout=600)[1]
    assert job.returncode == 0 and b"Traceback" not in message
    assert (tmp_path / "events.lhe.gz").read_bytes() == (tmp_path / "local.lhe.gz").read_bytes()
    assert {"#SBATCH -p short", "#SBATCH -t 00:10:00"} <= set((tmp_path / "job.sh").read_text().splitlines())
    assert (tmp_path / "cancelled").exists()


def test_a_job_that_htcondor_refuses_is_an_error_and_not_a_wait(cli, batch_system, card, tmp_path):
    environment = batch_system(condor_submit='cp "$1" job.sub; echo "no such group" >&2; exit 1', condor_rm="")
    done = cli(
        "run",
        card,
        "-q",
        "--set",
        "cluster.system=htcondor",
        "--set",
        "cluster.account=fcc",
        env=environment,
        timeout=300,
    )
    assert (done.returncode, done.stderr.count("\n")) == (1, 1) and "no such group" in done.stderr
    assert "accounting_group = fcc" in (tmp_path / "job.sub").read_text()
