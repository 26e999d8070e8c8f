"""Lets tests start the real command, `[sys.executable, "-m", "nnlops_gen", ...]`, from any folder."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))


@pytest.fixture
def cli(tmp_path):
    """Run the command in the test's own folder. Output is text unless `text=False` is given."""

    def run(*arguments, **options):
        options = {"cwd": tmp_path, "capture_output": True, "text": True, "timeout": 600, **options}
        return subprocess.run([sys.executable, "-m", "nnlops_gen", *map(str, arguments)], check=False, **options)

    return run
