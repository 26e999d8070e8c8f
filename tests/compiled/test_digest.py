"""Compiled code is stale after an edit to anything that its module can reach, however that is imported."""

import pytest

from nnlops_gen.compiled import digest


@pytest.fixture
def changes(tmp_path, monkeypatch):
    """Say whether an edit to a file changes the digest of a module with this text."""
    package = tmp_path / "nnlops_gen"
    (package / "part").mkdir(parents=True)
    for name in ("__init__.py", "other.py", "part/__init__.py", "part/callee.py", "part/deep.py", "part/table.json"):
        (package / name).write_text("# " + name)
    (package / "part" / "callee.py").write_text("import nnlops_gen.part.deep as deep")
    monkeypatch.setattr(digest, "_PACKAGE", package)

    def now():
        digest._imports.cache_clear()
        return digest.source_digest.__wrapped__(package / "part" / "caller.py")

    def after_editing(name, text):
        (package / "part" / "caller.py").write_text(text)
        before = now()
        (package / name).write_text("edited = True")
        return now() != before

    return after_editing


IMPORTS = [
    "import nnlops_gen.part.callee as y",
    "import nnlops_gen.part.callee",
    "import math, nnlops_gen.part.callee as y",
    "import nnlops_gen.part as part",
    "from nnlops_gen import part",
    "from nnlops_gen.part import callee as y",
    "from nnlops_gen.part.callee import *",
    "from nnlops_gen.part import (  # noqa (why)\n    first,\n    callee,\n)",
    "from nnlops_gen.part import first, \\\n    callee",
    "from . import callee",
    "from .callee import f",
    "from ..part.callee import f",
    "try:\n    from nnlops_gen.part.callee import f\nexcept ImportError:\n    pass",
    "if True: from nnlops_gen.part.callee import f",
    "f = importlib.import_module('nnlops_gen.part.callee').f",
]


@pytest.mark.parametrize("text", IMPORTS)
@pytest.mark.parametrize(("edited", "counts"), [("part/callee.py", True), ("part/deep.py", True), ("other.py", False)])
def test_an_import_is_followed(changes, text, edited, counts):
    assert changes(edited, text) == counts


def test_the_whole_package_can_be_reached_through_its_name(changes):
    assert changes("other.py", "import nnlops_gen as ours")


def test_data_that_a_module_names_count_too(changes):
    assert changes("part/table.json", "TABLE = read(Path(__file__).with_name('table.json'))")
