"""Check that a wheel, and `pip install git+file://...`, each run the main job outside the checkout.

Both are made from the last commit. Each gets a new environment and compiles afresh: allow a few minutes.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parent.parent
REPOSITORY = f"git+{CHECKOUT.as_uri()}"
PIP_OPTIONS = ["--quiet", "--disable-pip-version-check", "--prefer-binary"]
ENVIRONMENT = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "NUMBA_CACHE_DIR")}


def call(folder: Path, *command: object) -> None:
    subprocess.run(list(map(str, command)), cwd=folder, env=ENVIRONMENT, check=True)


def check(folder: Path, from_wheel: bool) -> None:
    programs, source = folder / "venv" / "bin", REPOSITORY
    call(folder, sys.executable, "-m", "venv", "venv")
    if from_wheel:
        call(folder, programs / "pip", "wheel", *PIP_OPTIONS, "--no-deps", REPOSITORY)
        source = str(next(folder.glob("*.whl")))
    call(folder, programs / "pip", "install", *PIP_OPTIONS, source)
    call(folder, programs / "nnlops-gen", "init", "card.toml")
    for output in ("events.hepmc", "events.lhe.gz"):
        start = time.perf_counter()
        call(folder, programs / "nnlops-gen", "run", "card.toml", "-n", 2000, "-o", output)
        print(f"{output} took {time.perf_counter() - start:.1f} s", flush=True)
        call(folder, programs / "nnlops-gen", "check", output)
    print(f"{source} runs the main job", flush=True)


if __name__ == "__main__":
    for from_wheel in (True, False):
        with tempfile.TemporaryDirectory() as name:
            check(Path(name), from_wheel)
