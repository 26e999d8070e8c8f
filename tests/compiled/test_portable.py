"""The fallbacks through numba's and Pythia's public interfaces make the events of the fast paths.

`make test-all` names a Python with the oldest numba that we accept. Without one, this numba is told to do without
its private names.
"""

import os
import subprocess
import sys

import numpy as np
import pytest

from nnlops_gen.analysis.histograms import SUM_W
from nnlops_gen.analysis.result import read_result
from nnlops_gen.compiled import rng
from nnlops_gen.formats.reading import open_events

OLDEST = os.environ.get("PYTHON_WITH_OLDEST_NUMBA")
NOTICES = "portable back end", "slow path"


def on_the_fallbacks(*arguments):
    environment = os.environ | {"NNLOPS_GEN_PORTABLE": "pythia" if OLDEST else "1"}
    command = [OLDEST or sys.executable, "-m", "nnlops_gen", *map(str, arguments)]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stderr


def columns(path):
    with open_events(path) as file:
        listings = [listing for _, listing, _ in file.parts]
    return [np.concatenate([getattr(part, name) for part in listings]) for name in ("pdg", "momenta", "weights")]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("preset", "stop", "suffix", "events"),
    [("lep", "hadrons", "hepmc.gz", 200), ("fccee-zh", "partons", "lhe", 3000)],  # the second has all Born states
)
def test_they_make_the_same_events_and_histograms(command, tmp_path, monkeypatch, preset, stop, suffix, events):
    pytest.importorskip("pythia8mc")
    monkeypatch.chdir(tmp_path)
    command("init", "--preset", preset)
    run = "run", "card.toml", "-n", events, "--set", f"shower.stop={stop}", "--set", "variations.scale=0.5,2", "-o"
    assert command(*run, f"fast.{suffix}").exit_code == 0
    said = on_the_fallbacks(*run, f"slow.{suffix}")
    assert [said.count(notice) for notice in NOTICES] == [1, stop == "hadrons"]
    assert "Compiling" not in on_the_fallbacks(*run, f"slow.{suffix}")

    (pdg, momenta, weights), fast = columns(f"slow.{suffix}"), columns(f"fast.{suffix}")
    print(f"momenta differ by {np.abs(momenta - fast[1]).max():.0e} GeV")
    assert np.array_equal(pdg, fast[0]) and np.abs(momenta - fast[1]).max() < 1e-6
    assert weights == pytest.approx(fast[2], rel=1e-9)

    on_the_fallbacks("analyse", f"fast.{suffix}", "-o", "slow.yoda")
    assert command("analyse", f"fast.{suffix}", "-o", "fast.yoda").exit_code == 0
    slow, fast = (read_result(f"{name}.yoda").histograms for name in ("slow", "fast"))
    for name in fast.bookings:
        assert slow.sums(name)[..., SUM_W] == pytest.approx(fast.sums(name)[..., SUM_W])


@pytest.mark.slow
def test_an_untested_numba_gets_no_private_name():
    program = (
        "import logging, sys, numba; logging.basicConfig(level='INFO'); numba.__version__ = '0.99.0'\n"
        "from nnlops_gen.compiled import rng, stations; state = rng.new_state(); rng.start(state, 1, 2, 3)\n"
        "print(rng.uniform(state), [name for name in sys.modules if name.startswith('nnlops_gen.compiled.private')])"
    )
    environment = {name: value for name, value in os.environ.items() if name != "NNLOPS_GEN_PORTABLE"}
    done = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True, text=True)
    state = rng.new_state()
    rng.start(state, 1, 2, 3)
    assert done.stdout == f"{rng.uniform(state)} []\n" and done.stderr.count("this is 0.99.0") == 1
