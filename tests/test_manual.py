"""The manual's links lead somewhere, its commands parse, and its map of the code names all that there is."""

import re
import shlex
from pathlib import Path

import click
import pytest

from nnlops_gen.cli import main
from scripts.check_manual import PAGES as USERS_PAGES
from scripts.check_manual import README, steps

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_map_of_the_code():
    rows = re.findall(r"^\| (.*?) \|", (ROOT / "docs/theory/code.md").read_text(encoding="utf-8"), re.MULTILINE)
    named = set(re.findall(r"`(\w+(?:\.py)?)/?`", " ".join(rows[1:])))
    assert named == {path.name for path in (ROOT / "nnlops_gen").iterdir() if not path.name.startswith(("__", "py."))}


@pytest.mark.parametrize("page", [README, *USERS_PAGES], ids=lambda page: page.name)
def test_commands_have_known_options(page):
    """`make check-manual` runs them."""
    for step in steps(page):
        for name, options in re.findall(r"nnlops-gen ([\w-]+)([^|#]*)", step.text if step.language == "sh" else ""):
            command = main.get_command(click.Context(main), name)
            command.make_context(name, shlex.split(options.replace("\\\n", " ")))
