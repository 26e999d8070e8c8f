"""Hooks and hadrons work with any build of Pythia. Its memory is read in a known build alone."""

import logging
import sys
from importlib import import_module
from types import ModuleType

import numpy as np
import pytest
from hadrons.test_hadroniser import EVENTS, batch_of

from nnlops_gen.base.errors import RunError
from nnlops_gen.base.notices import say_once
from nnlops_gen.card.checks import build_card
from nnlops_gen.hadrons import Hadroniser, memory
from nnlops_gen.hadrons.pythia import import_pythia, new_pythia


def stand_in(name):
    """A module with Pythia's names, whose objects hold no pointer at all."""
    module = ModuleType(name)
    for kind in ("UserHooks", "Event", "Particle", "Rndm"):
        setattr(module, kind, type(kind, (), {}))
    return module


@pytest.fixture
def no_pointer_is_followed(monkeypatch):
    monkeypatch.setattr(memory, "ctypes", None)


@pytest.mark.parametrize(("module", "hook"), [("hadrons.veto", "ScaleVeto"), ("event_files.decay_hook", "DecayHook")])
def test_the_hooks_are_based_on_the_build_that_the_user_imported(monkeypatch, module, hook):
    monkeypatch.setitem(sys.modules, "pythia8", standard := stand_in("pythia8"))
    monkeypatch.delitem(sys.modules, "pythia8mc", raising=False)
    # All are put back afterwards, or removed if they were not there.
    for key in {f"nnlops_gen.{module}", "nnlops_gen.hadrons.veto", "nnlops_gen.hadrons.hooks"}:
        package, _, name = key.rpartition(".")
        monkeypatch.setattr(import_module(package), name, None, raising=False)
        monkeypatch.setitem(sys.modules, key, None)
        del sys.modules[key]
    assert issubclass(getattr(import_module(f"nnlops_gen.{module}"), hook), standard.UserHooks)


def test_with_no_build_one_line_says_how_to_get_one(monkeypatch):
    for name in ("pythia8", "pythia8mc"):
        monkeypatch.setitem(sys.modules, name, None)
    with pytest.raises(RunError, match='pip install "pythia8mc'):
        import_pythia()


def test_the_memory_of_other_bindings_is_not_touched(monkeypatch, no_pointer_is_followed):
    monkeypatch.setitem(sys.modules, "pythia8mc", other := stand_in("pythia8mc"))
    for use in (memory.entry_layout, lambda: memory.MemorySeeder(other.Rndm())):
        with pytest.raises(memory.UnknownLayout, match="only the build that is on PyPI"):
            use()


def test_the_memory_of_another_version_is_not_touched(monkeypatch, no_pointer_is_followed):
    monkeypatch.setattr(memory, "_KNOWN_VERSIONS", ("8.100",))
    for use in (memory.entry_layout, lambda: memory.MemorySeeder(new_pythia().rndm)):
        with pytest.raises(memory.UnknownLayout, match=r"8\.100, not 8\.3\d\d"):
            use()


def whole_record():
    """All that comes of 40 events, of which 8 are retried, in two batches."""
    hadroniser = Hadroniser(build_card({"run": {"seed": 7}, "hadrons": {"pythia": ["211:mayDecay = on"]}}))
    batches = [hadroniser.hadronise(batch_of(EVENTS[:count], first)) for first, count in ((2**32, 35), (3, 5))]
    return [column for batch in batches for column in (*batch.record, sorted(batch.counters.items()))]


@pytest.fixture(scope="module")
def by_the_fast_path():
    if memory._version() not in memory._KNOWN_VERSIONS:
        pytest.skip("this Pythia has the slow path only")
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("NNLOPS_GEN_PORTABLE", raising=False)
        patch.setattr("nnlops_gen.hadrons.access.EngineSeeder", None)
        patch.setattr("nnlops_gen.hadrons.access.EntryReadings", None)
        return whole_record()


def forced(patch):
    patch.setenv("NNLOPS_GEN_PORTABLE", "pythia")
    patch.setattr(memory, "ctypes", None)


def forced_with_numba(patch):
    patch.setenv("NNLOPS_GEN_PORTABLE", "1")
    patch.setattr(memory, "ctypes", None)


def another_version(patch):
    patch.setattr(memory, "_KNOWN_VERSIONS", ("8.100",))
    patch.setattr(memory, "ctypes", None)


def own_build(patch):
    patch.setitem(sys.modules, "pythia8", import_pythia())
    patch.setitem(sys.modules, "pythia8mc", None)
    patch.setattr(memory, "ctypes", None)


def failed_probe(patch):
    patch.setattr(memory.ctypes, "string_at", lambda address, size: bytes(size))


@pytest.mark.slow
@pytest.mark.parametrize("cause", [forced, forced_with_numba, another_version, own_build, failed_probe])
def test_the_slow_path_gives_the_same_record_and_is_announced_once(by_the_fast_path, cause, monkeypatch, caplog, capfd):
    monkeypatch.delenv("NNLOPS_GEN_PORTABLE", raising=False)
    caplog.set_level(logging.INFO, "nnlops_gen")
    say_once.cache_clear()
    cause(monkeypatch)
    assert all(np.array_equal(*pair) for pair in zip(whole_record(), by_the_fast_path, strict=True))
    assert caplog.text.count("slow path") == 1 and capfd.readouterr().out == ""
