"""The list of mutations is up to date, and the script tells a catch from a survivor and from broken code."""

import json

import pytest
from click.testing import CliRunner

from scripts.mutate import ROOT, faults, main, read_mutations

MUTATIONS = read_mutations(ROOT)
SOURCE = "import math\nAREA = math.pi\nUNTESTED = 1\n"
TEST = "def test_area():\n    from nnlops_gen import AREA\n    assert 3.1 < AREA < 3.2\n"


@pytest.mark.parametrize("mutation", MUTATIONS, ids=lambda mutation: mutation.name)
def test_old_text_occurs_once_and_tests_exist(mutation):
    assert faults(mutation, ROOT) == []


def test_names_differ():
    assert len({mutation.name for mutation in MUTATIONS}) == len(MUTATIONS)


@pytest.fixture
def mutate(tmp_path, monkeypatch):
    """Run the script on a checkout of one constant and one test."""
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")

    def run(changes, *names, source=SOURCE, test="tests/test_area.py::test_area"):
        entries = "".join(
            f"[[mutation]]\nname = '{name}'\nfile = 'nnlops_gen/__init__.py'\nold = '{old}'\nnew = '{new}'\n"
            f"tests = {json.dumps([test])}\n"
            for name, (old, new) in changes.items()
        )
        files = {"nnlops_gen/__init__.py": source, "tests/test_area.py": TEST, "scripts/mutations.toml": entries}
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text)
        result = CliRunner().invoke(main, ["--root", str(tmp_path), *names])
        assert (tmp_path / "nnlops_gen/__init__.py").read_text() == source
        return result

    return run


CHANGES = {"wrong": ("math.pi", "math.e"), "unseen": ("= 1", "= 2"), "broken": ("import math", "import maths")}


@pytest.mark.slow
def test_only_a_failed_assertion_is_a_catch(mutate):
    result = mutate(CHANGES)
    lines = dict(line.split(maxsplit=1) for line in result.output.splitlines()[1:])
    assert lines["wrong"] == "caught by tests/test_area.py::test_area"
    assert lines["unseen"] == "SURVIVES"
    assert lines["broken"].startswith("NOT CAUGHT")
    assert result.exit_code == 1


@pytest.mark.slow
def test_a_subset_that_is_caught_succeeds(mutate):
    result = mutate(CHANGES, "wro*")
    assert (result.exit_code, result.output.splitlines()[-1]) == (0, "1 of 1 changes caught")


def test_a_test_that_fails_anyway_catches_nothing(mutate):
    result = mutate(CHANGES, source=SOURCE + "AREA = 0\n")
    assert result.exit_code == 1
    assert "do not pass on the unchanged code" in result.output


def test_bad_entries_and_names_are_refused(mutate):
    for result, reason in (
        (mutate(CHANGES, "absent"), "no change named absent"),
        (mutate({"twice": ("math", "cmath")}), "occurs 2 times"),
        (mutate(CHANGES, test="tests/test_area.py::test_volume"), "there is no test"),
    ):
        assert result.exit_code == 2
        assert reason in result.output
