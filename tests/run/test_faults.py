"""Each fault, met by the real command."""

import gzip
import os
import resource
import shutil
import signal
import subprocess
from pathlib import Path

import pyhepmc
import pytest
from run.needs import needs_full_device, needs_proc, needs_pythia

import nnlops_gen

pytestmark = pytest.mark.slow

FOOTER = b"HepMC::Asciiv3-END_EVENT_LISTING\n"
HADRONS = ("--set", "shower.stop=hadrons")
USUAL, FRESH_WORKERS = "nnlops_gen", "with_a_thread.py"


def has_chunks(journal, count=1):
    """The journal has a line for the job, one for the header, and one for each chunk."""
    return lambda: journal.exists() and journal.read_bytes().count(b"\n") >= 2 + count


def living(group):
    """Return the processes of a group that have not ended."""
    found = []
    for path in Path("/proc").glob("[0-9]*/stat"):
        try:
            state, _, its_group = path.read_text().rpartition(")")[2].split()[:3]
        except OSError:
            continue
        if int(its_group) == group and state != "Z":
            found.append(path.parent.name)
    return found


@needs_proc
@pytest.mark.parametrize(
    ("number", "stage", "module"),
    [
        pytest.param(signal.SIGTERM, HADRONS, USUAL, marks=needs_pythia),
        pytest.param(signal.SIGINT, HADRONS, FRESH_WORKERS, marks=needs_pythia),
        (signal.SIGINT, (), USUAL),
    ],
)
def test_a_signal_leaves_whole_events_under_a_partial_name(start, wait_for, card, tmp_path, number, stage, module):
    (tmp_path / "events.hepmc").write_text("an earlier run")
    job = start("run", card, "-n", "1e9", "-j", 2, *stage, module=module)
    wait_for(has_chunks(tmp_path / "events.hepmc.resume", 2), job)
    os.killpg(job.pid, number)
    message = job.communicate(timeout=60)[1].decode()

    assert job.returncode == 128 + number and "Traceback" not in message and not living(job.pid)
    assert (tmp_path / "events.hepmc").read_text() == "an earlier run"
    partial = tmp_path / "events.hepmc.partial"
    assert partial.read_bytes().endswith(FOOTER)
    with pyhepmc.open(partial) as file:
        numbers = [event.event_number for event in file]
    assert numbers == list(range(len(numbers)))
    assert f"stopped by {number.name}; {len(numbers):,} events are kept in {partial.name}" in message


def test_a_signal_ends_a_stream_with_the_closing_tag(start, card):
    job = start("run", card, "-n", "1e9", "-o", "-", "--format", "lhe", stdout=subprocess.PIPE)
    job.stdout.read(1000)
    job.terminate()  # in the middle of a write, as the pipe is full
    assert job.stdout.read().endswith(b"</event>\n</LesHouchesEvents>\n")
    assert job.wait() == 143


def test_resume_after_sigkill_and_damage_gives_the_bytes_of_an_unbroken_run(start, cli, wait_for, card, tmp_path):
    run = ("run", card, "-n", 30000, "--set", "variations.scale=2", "--resume", "-o")
    unbroken = cli(*run, "unbroken.lhe.gz")
    job = start(*run, "events.lhe.gz")
    partial, journal = tmp_path / "events.lhe.gz.partial", tmp_path / "events.lhe.gz.resume"
    wait_for(has_chunks(journal, 3), job)
    job.send_signal(signal.SIGSTOP)

    rival = cli(*run, "events.lhe.gz")
    assert rival.returncode == 1 and "another job is writing" in rival.stderr
    job.kill()
    job.wait()
    assert not (tmp_path / "events.lhe.gz").exists()

    before = partial.read_bytes()
    other = cli(*run, "events.lhe.gz", "--seed", 8)
    assert other.returncode == 2 and "run.seed was 7, and is now 8" in other.stderr
    assert partial.read_bytes() == before

    # As after a power cut: a block of the third chunk never reached the disk, and the journal ends in mid-line.
    sizes = [int(line.split()[1].rstrip(",")) for line in journal.read_text().splitlines()[1:4]]
    partial.write_bytes(before[: sum(sizes) + 100] + bytes(4096) + before[sum(sizes) + 4196 :])
    journal.write_text(journal.read_text() + '{"size": 12')
    resumed = cli(*run, "events.lhe.gz", "-j", 2)
    assert resumed.returncode == 0 and "Resuming after 5,000 events" in resumed.stderr
    assert (tmp_path / "events.lhe.gz").read_bytes() == (tmp_path / "unbroken.lhe.gz").read_bytes()
    assert gzip.decompress((tmp_path / "events.lhe.gz").read_bytes()).count(b"<event>") == 30000
    assert [line for line in resumed.stderr.splitlines() if "partons  " in line][0] in unbroken.stderr
    assert not partial.exists() and not journal.exists()


@pytest.mark.parametrize(("journal", "message"), [('{"format": 2}\n', "newer nnlops-gen"), ("\0\0", "is damaged")])
def test_a_journal_that_cannot_be_understood_is_left_alone(cli, card, tmp_path, journal, message):
    (tmp_path / "events.hepmc.partial").write_text("events")
    (tmp_path / "events.hepmc.resume").write_text(journal)
    done = cli("run", card, "--resume")
    assert done.returncode == 1 and message in done.stderr
    assert (tmp_path / "events.hepmc.partial").read_text() == "events"


@needs_proc
@needs_pythia
def test_a_closed_pipe_ends_the_run_and_its_workers(start, wait_for, card):
    job = start("run", card, "-n", "1e9", "-j", 2, "-o", "-", "--quiet", *HADRONS, stdout=subprocess.PIPE)
    while len(living(job.pid)) < 3:
        assert job.stdout.read(1 << 20)
    job.stdout.close()
    assert job.wait(timeout=60) == 141 and not living(job.pid)
    (line,) = job.stderr.readlines()
    assert b"the reader closed standard output" in line


@needs_proc
@needs_pythia
@pytest.mark.parametrize(("module", "chunks"), [(USUAL, 1), (FRESH_WORKERS, 3)])
def test_workers_do_not_outlive_a_killed_run(start, wait_for, card, tmp_path, module, chunks):
    job = start("run", card, "-n", "1e9", "-j", 2, "--quiet", *HADRONS, module=module)
    wait_for(has_chunks(tmp_path / "events.hepmc.resume", chunks), job)
    wait_for(lambda: len(living(job.pid)) == 3, job)
    job.kill()
    wait_for(lambda: not living(job.pid), seconds=60)
    assert job.stderr.read() == b""


@needs_full_device
def test_a_full_device_is_a_clear_error(cli, card):
    done = cli("run", card, "-n", 10, "-o", "/dev/full", "--quiet")
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "cannot write /dev/full: No space left on device" in done.stderr


def test_a_file_that_cannot_grow_is_kept_and_can_be_resumed(cli, card, tmp_path):
    run = ("run", card, "-n", 7500, "--resume")
    assert cli(*run).returncode == 0
    whole = (tmp_path / "events.hepmc").read_bytes()

    limit = len(whole) // 2
    done = cli(*run, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)))
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "cannot write events.hepmc: File too large; 2,500 events are kept" in done.stderr
    assert (tmp_path / "events.hepmc").read_bytes() == whole
    assert (tmp_path / "events.hepmc.partial").read_bytes() == whole[: whole.index(b"\nE 2500 ") + 1] + FOOTER

    (tmp_path / "events.hepmc").unlink()
    assert "Resuming after 2,500" in cli(*run).stderr
    assert (tmp_path / "events.hepmc").read_bytes() == whole


def test_it_runs_from_an_unwritable_install_with_an_unwritable_home(cli, card, tmp_path):
    assert cli("run", card, "-n", 10, "-o", "here.hepmc").returncode == 0
    package, install, temporary = Path(nnlops_gen.__file__).parent, tmp_path / "install", tmp_path / "tmp"
    shutil.copytree(package, install / "nnlops_gen", ignore=shutil.ignore_patterns("__pycache__"))
    # Files in place of the folders stop root too, which permissions would not.
    for path in (tmp_path / "home", *(init.with_name("__pycache__") for init in install.rglob("__init__.py"))):
        path.touch()
    # The last resort starts warm, to spare the suite a second compilation.
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    warm = Path(chosen, "nnlops-gen") if chosen else package / "__pycache__" / "kernels"
    private = temporary / f"nnlops-gen-{os.getuid()}"
    shutil.copytree(warm, private, ignore=shutil.ignore_patterns("*.tmp")).chmod(0o700)

    environment = {"PYTHONPATH": str(install), "HOME": str(tmp_path / "home"), "TMPDIR": str(temporary)}
    done = cli("run", card, "-n", 10, "-o", "there.hepmc", env=environment)
    assert done.returncode == 0 and "Compiling" not in done.stderr
    assert (tmp_path / "there.hepmc").read_bytes() == (tmp_path / "here.hepmc").read_bytes()
