"""The hooks serve any build of Pythia. Its memory is read in a known build alone."""

import sys
from importlib import import_module
from types import ModuleType

import pytest

import nnlops_gen.event_files
from nnlops_gen.base.errors import RunError
from nnlops_gen.hadrons import memory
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
    package, name = module.split(".")
    # Both are put back afterwards, or removed if they were not there.
    monkeypatch.setattr(getattr(nnlops_gen, package), name, None, raising=False)
    for key in {f"nnlops_gen.{module}", "nnlops_gen.hadrons.veto"}:
        monkeypatch.setitem(sys.modules, key, None)
        del sys.modules[key]
    assert issubclass(getattr(import_module(f"nnlops_gen.{module}"), hook), standard.UserHooks)


def test_with_no_build_one_line_says_how_to_get_one(monkeypatch):
    for name in ("pythia8", "pythia8mc"):
        monkeypatch.setitem(sys.modules, name, None)
    with pytest.raises(RunError, match='pip install "pythia8mc'):
        import_pythia()


def test_other_bindings_are_refused(monkeypatch, no_pointer_is_followed):
    monkeypatch.setitem(sys.modules, "pythia8mc", other := stand_in("pythia8mc"))
    for use in (memory.entry_layout, lambda: memory.Seeder(other.Rndm())):
        with pytest.raises(RunError, match="not known to work"):
            use()


def test_another_version_is_refused(monkeypatch, no_pointer_is_followed):
    pytest.importorskip("pythia8mc")
    monkeypatch.setattr(memory, "_KNOWN_VERSIONS", ("8.100",))
    for use in (memory.entry_layout, lambda: memory.Seeder(new_pythia().rndm)):
        with pytest.raises(RunError, match=r"Pythia 8\.3\d\d: this build"):
            use()
