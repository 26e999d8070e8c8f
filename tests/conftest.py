"""Lets tests start the real command, `[sys.executable, "-m", "nnlops_gen", ...]`, from any folder."""

import logging
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))


def pytest_ignore_collect(collection_path, config):
    """Spare `make test` the imports of the files that hold slow tests alone."""
    if config.option.markexpr == "not slow" and collection_path.suffix == ".py":
        return b"\npytestmark = pytest.mark.slow\n" in collection_path.read_bytes() or None


@pytest.fixture
def cli(tmp_path):
    """Run the command in the test's own folder. Output is text unless `text=False` is given."""

    def run(*arguments, **options):
        options = {"cwd": tmp_path, "capture_output": True, "text": True, "timeout": 600, **options}
        return subprocess.run([sys.executable, "-m", "nnlops_gen", *map(str, arguments)], check=False, **options)

    return run


@pytest.fixture
def command(monkeypatch):
    """Run the command within this process, which saves its imports. It works in the current folder."""
    from click.testing import CliRunner

    from nnlops_gen.cli import main

    logger = logging.getLogger("nnlops_gen")
    for name in ("handlers", "propagate"):  # which the command sets
        monkeypatch.setattr(logger, name, getattr(logger, name))
    yield lambda *arguments: CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    logger.setLevel(logging.NOTSET)
