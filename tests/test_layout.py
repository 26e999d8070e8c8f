"""What keeps the package easy to find one's way in."""

import re
from collections import Counter
from pathlib import Path

PACKAGE = Path(__file__).parents[1] / "nnlops_gen"
SOURCES = {path: path.read_text(encoding="utf-8") for path in PACKAGE.rglob("*.py")}


def test_it_has_few_parts():
    assert len([path for path in PACKAGE.iterdir() if not path.name.startswith(("__", "py."))]) <= 18


def test_no_two_classes_share_a_name():
    names = Counter(name for text in SOURCES.values() for name in re.findall(r"^class _?(\w+)", text, re.MULTILINE))
    assert [name for name, count in names.items() if count > 1] == []


def test_numbas_private_names_stand_in_one_folder():
    private = re.compile(r"numba\.core|from numba import core|llvmlite\.ir|from llvmlite import|pipeline_class")
    assert {path.parent for path, text in SOURCES.items() if private.search(text)} == {PACKAGE / "compiled" / "private"}
