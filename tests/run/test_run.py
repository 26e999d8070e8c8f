import gzip
import os
import pty
import re
import subprocess
import sys
import termios
from contextlib import suppress

import numpy as np
import pyhepmc
import pylhe
import pytest
from run.needs import needs_fifos, needs_pythia, needs_terminals

import nnlops_gen
from nnlops_gen.formats.files import zstd

EVENTS = 7600  # three batches and a bit


def events_of(text):
    return text[text.index(b"\nE ") + 1 : text.index(b"HepMC::Asciiv3-END")]


def generated(path, *overrides):
    batches = list(nnlops_gen.generate(nnlops_gen.load_card(path, overrides)))
    return {
        name: np.concatenate([getattr(b, name) for b in batches]) for name in ("momenta", "weights", "matched_partons")
    }


def test_zstd_does_not_depend_on_the_workers(command, card, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for workers, name in [(1, "plain.lhe"), (1, "one.lhe.zst"), (3, "three.lhe.zst")]:
        assert command("run", card, "-n", EVENTS, "-j", workers, "-o", name).exit_code == 0
    packed = (tmp_path / "one.lhe.zst").read_bytes()
    assert packed == (tmp_path / "three.lhe.zst").read_bytes()
    assert zstd.decompress(packed) == (tmp_path / "plain.lhe").read_bytes()


@pytest.mark.slow
def test_workers_shards_gzip_and_standard_output_all_give_the_same_events(cli, card, tmp_path):
    run = ("run", card, "-n", EVENTS)
    done = cli(*run, "-o", "one.hepmc")
    assert done.returncode == 0 and "events/s" in done.stderr
    whole = (tmp_path / "one.hepmc").read_bytes()
    assert whole.count(b"\nE ") == EVENTS

    assert cli(*run, "-j", 3, "-o", "three.hepmc.gz").returncode == 0
    assert gzip.decompress((tmp_path / "three.hepmc.gz").read_bytes()) == whole

    piped = cli(*run, "--shard", "0/2", "-o", "-", "--quiet", text=False)
    assert (piped.returncode, piped.stderr) == (0, b"")
    assert cli(*run, "--shard", "1/2").returncode == 0
    assert events_of(piped.stdout) + events_of((tmp_path / "events.1of2.hepmc").read_bytes()) == events_of(whole)
    assert sorted(os.listdir(tmp_path)) == ["card.toml", "events.1of2.hepmc", "one.hepmc", "three.hepmc.gz"]


def test_the_file_and_the_summary_agree_with_generate(cli, card, tmp_path):
    (tmp_path / "link.lhe.gz").symlink_to("target")
    done = cli("run", card, "-n", 300, "--set", "variations.scale=2", "-o", "link.lhe.gz")
    arrays = generated(tmp_path / card, "run.events=300", "variations.scale=2")
    assert (tmp_path / "link.lhe.gz").is_symlink() and done.stdout == ""

    events = list(pylhe.LHEFile.fromfile(tmp_path / "link.lhe.gz").events)
    energies = [particle.e for event in events for particle in event.particles if particle.status == 1]
    assert energies == pytest.approx(arrays["momenta"][:, 3], rel=1e-14)

    assert re.search(rf"cross section +{arrays['weights'].mean(axis=0)[0]:.6g} pb", done.stderr)
    assert " / ".join(f"{np.mean(arrays['matched_partons'] == n):.2%}" for n in (2, 3, 4)) in done.stderr
    assert re.search(r"overestimate violations +0\n", done.stderr) and "events/s" not in done.stderr  # of one batch
    assert "\r" not in done.stderr


@pytest.mark.slow
@needs_fifos
def test_hepmc2_from_worker_processes_through_a_fifo(start, card, tmp_path):
    os.mkfifo(tmp_path / "fifo")
    job = start("run", card, "-n", 20010, "-j", 2, "--set", "shower.stop=matched", "-o", "fifo", "--format", "hepmc2")
    subprocess.run("cat fifo > copy", shell=True, cwd=tmp_path, check=True, timeout=600)
    assert job.wait() == 0 and (tmp_path / "fifo").is_fifo()
    with pyhepmc.open(tmp_path / "copy", format="hepmc2") as file:
        assert [event.event_number for event in file] == list(range(20010))


@pytest.mark.slow
@needs_pythia
def test_fresh_workers_give_the_same_bytes_and_say_nothing(start, command, card, tmp_path, monkeypatch):
    options = ("-n", 510, "--set", "shower.stop=hadrons")
    monkeypatch.chdir(tmp_path)
    assert command("run", card, *options, "-o", "alone.hepmc").exit_code == 0
    (tmp_path / "numpy.py").write_text("raise SystemExit('a worker took a module from the current folder')")
    job = start("run", card, *options, "-j", 2, "-q", "-o", "-", module="with_a_thread.py", stdout=subprocess.PIPE)
    events, said = job.communicate(timeout=600)
    assert (job.returncode, said) == (0, b"") and events == (tmp_path / "alone.hepmc").read_bytes()


@pytest.mark.slow
@needs_terminals
def test_a_terminal_gets_a_progress_bar_and_a_warm_run_says_nothing_of_compiling(start, cli, card):
    assert cli("run", card, "-n", 1).returncode == 0
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 100))
    job = start("run", card, "-n", 100, stderr=terminal)
    os.close(terminal)
    shown = b""
    with suppress(OSError), open(screen, "rb", buffering=0) as output:
        while more := output.read(4096):
            shown += more
    assert job.wait() == 0
    assert b"%|" in shown and b"Wrote 100 events" in shown and b"Compiling" not in shown


@pytest.mark.slow
def test_what_a_library_prints_stays_out_of_the_events(card, tmp_path):
    script = """if True:
        import os
        from nnlops_gen.cli import main
        from nnlops_gen.generator import Generator

        generate = Generator.generate
        Generator.generate = lambda *arguments: (print("noise"), os.write(1, b"noise"), generate(*arguments))[2]
        main("run card.toml -n 5 -o -".split())
    """
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, check=True)
    assert b"noise" not in done.stdout and done.stdout.count(b"\nE ") == 5 and done.stderr.count(b"noise") == 2


@pytest.mark.slow
def test_generate_has_workers_in_a_script_with_no_main_guard(card, tmp_path):
    """Its hadrons come from forks, where Python has them, and then, beside a thread, from fresh interpreters."""
    pytest.importorskip("pythia8mc")
    runs = [("hadrons", 510), ("partons", 7600), ("hadrons", 520)]
    (tmp_path / "script.py").write_text(
        "import threading, numpy as np, nnlops_gen\n"
        "print('started', flush=True)\n"
        f"for stop, events in {runs}:\n"
        "    keys = ['run.workers=2', f'run.events={events}', f'shower.stop={stop}']\n"
        "    batches = nnlops_gen.generate(nnlops_gen.load_card('card.toml', keys))\n"
        "    np.save(str(events), np.concatenate([batch.momenta for batch in batches]))\n"
        "    threading.Thread(target=threading.Event().wait, daemon=True).start()\n"
    )
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}  # so that the script alone decides on other threads
    said = subprocess.check_output([sys.executable, "script.py"], cwd=tmp_path, env=environment, timeout=600)
    assert said == b"started\n"
    for stop, events in runs:
        alone = generated(tmp_path / card, f"run.events={events}", f"shower.stop={stop}")
        assert np.array_equal(np.load(tmp_path / f"{events}.npy"), alone["momenta"])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--set", "qcd.alphas=0.1"], "did you mean alpha_s?"),
        (["--shard", "2/2"], "--shard must read I/N"),
        (["-n", "3", "--shard", "0/4"], "more shards than"),
        (["--format", "lhe"], "contradicts"),
        (["-o", "-", "--resume"], "--resume needs a file"),
    ],
)
def test_a_bad_job_gets_one_line_and_status_2_and_touches_no_file(cli, card, tmp_path, arguments, message):
    done = cli("run", card, *arguments)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert message in done.stderr and os.listdir(tmp_path) == [card]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("module", "setting", "extra"),
    [("pythia8mc", "shower.stop=hadrons", "pythia"), ("distributed", "cluster.system=slurm", "dask")],
)
def test_a_missing_extra_gets_one_line_and_touches_no_file(cli, card, tmp_path, module, setting, extra):
    (tmp_path / f"{module}.py").write_text("raise ImportError")
    done = cli("run", card, "--quiet", "--set", setting)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert f'pip install "{extra}' in done.stderr and not list(tmp_path.glob("events*"))


@pytest.mark.parametrize("arguments", [["--help"], ["run", "--help"], ["--version"]])
def test_help_imports_nothing_heavy(cli, arguments):
    done = cli(*arguments, env={**os.environ, "PYTHONPROFILEIMPORTTIME": "1"})
    assert done.returncode == 0 and "nnlops-gen" in done.stdout
    assert "click" in done.stderr and "numpy" not in done.stderr
