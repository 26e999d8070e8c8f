"""Run every command, Python block and card of the README and the users' pages, from a pip install outside the checkout.

The README comes first. Each page then starts from a copy of the README's folder, so that none leans on another.
Indented blocks are shell commands, and fenced blocks are taken by their language. What cannot run here is listed
with the reason. The exit status is 1 if anything fails. It needs only the standard library.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

CHECKOUT = Path(__file__).resolve().parent.parent
README = CHECKOUT / "README.md"
PAGES = sorted((CHECKOUT / "docs").glob("*.md"))
TIME_LIMIT = 3600  # seconds for one step, which may have to compile

_BLOCK = re.compile(r"^```(?P<language>\w*)\n(?P<fenced>(?s:.*?))^```$|(?<=\n\n)(?P<indented>(?: {4}.*\n)+)", re.M)
_COMMAND = re.compile(r"(?:.*\\\n)*.+")
_COUNT = re.compile(r"(?<= -n )[\d.e]+|(?<=run\.events=)[\d.e]+")
_DATA_FILE = re.compile(r"\b([A-Z0-9]+_\d{4})_[IS]\d+\.yoda\b")  # the last part differs between releases of Rivet
_NOT_HERE = {
    r"^(make|pytest|python (-m scripts\.|scripts/|examples/))": "it is for a clone",
    r"(^|\| )(rivet|sbatch|condor_submit|Delphes\w+|ddsim) ": "it needs an outside program",
    r"--scheduler ": "it needs a Dask cluster",
    r" my_\w+\.": "it needs a file of the reader's",
}
_LOAD_CARD = "import nnlops_gen; nnlops_gen.load_card('block.toml')"


class Step(NamedTuple):
    language: str  # sh, python or toml
    text: str


def steps(page: Path) -> Iterator[Step]:
    for block in _BLOCK.finditer(page.read_text(encoding="utf-8")):
        if block["indented"]:
            yield from (Step("sh", command.strip()) for command in _COMMAND.findall(block["indented"]))
        elif block["language"] != "text":
            yield Step(block["language"], block["fenced"])


def capped(text: str, most: int | None) -> str:
    return _COUNT.sub(lambda count: str(min(int(float(count[0])), most)), text) if most else text


class Reader:
    """Follows pages, as someone would who has the programs of one environment."""

    def __init__(self, venv: Path, clone: Path | None, data: Path | None, most_events: int | None) -> None:
        self.clone, self.data, self.most_events = clone, data, most_events
        self.outcomes = Counter[str]()
        self.environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        self.environment["PATH"] = f"{venv / 'bin'}{os.pathsep}{os.environ['PATH']}"
        self.environment["SLURM_ARRAY_TASK_ID"] = "0"  # a job script runs as one job of its array

    def follow(self, page: Path, folder: Path) -> None:
        print(f"\n{page.name}", flush=True)
        for step in steps(page):
            step = step._replace(text=capped(step.text, self.most_events))
            title = step.text if "\n" not in step.text else f"[{step.language}] {step.text.splitlines()[0]} ..."
            start = time.perf_counter()
            if reason := self._why_not(step) or self._fetch_data(step, folder):
                self._note("skipped", f"{title}\n{'':11}because {reason}")
            elif fault := self._run(step, folder):
                self._note("FAILED", f"{title}\n{fault}")
            else:
                self._note("passed", f"{title}  ({time.perf_counter() - start:.0f} s)")

    def _note(self, outcome: str, text: str) -> None:
        self.outcomes[outcome] += 1
        print(f"  {outcome:8} {text}", flush=True)

    def _why_not(self, step: Step) -> str:
        if step.language != "sh":
            return ""
        if step.text.startswith("pip ") and not self.clone:
            return "the environment of --venv is left as it is"
        return next((reason for pattern, reason in _NOT_HERE.items() if re.search(pattern, step.text)), "")

    def _fetch_data(self, step: Step, folder: Path) -> str:
        """Copy in the measurements that a step names, or return which is missing."""
        for name in _DATA_FILE.finditer(step.text):
            if not (self.data and (found := sorted(self.data.glob(f"{name[1]}_*.yoda")))):
                return f"it needs {name[0]}, from the folder of --data"
            shutil.copyfile(found[0], folder / name[0])
        return ""

    def _run(self, step: Step, folder: Path) -> str:
        """Return what went wrong, or nothing."""
        commands = {
            "sh": ["bash", "-e", "-o", "pipefail", "-c", step.text],
            "python": ["python", "-c", step.text],
            "toml": ["python", "-c", _LOAD_CARD],
        }
        if step.language not in commands:
            return f"a fenced block must be marked as {', '.join(commands)} or text"
        if step.language == "toml":
            (folder / "block.toml").write_text(step.text, encoding="utf-8")
        where = self.clone if step.text.startswith("pip ") else folder
        try:
            done = subprocess.run(
                commands[step.language],
                cwd=where,
                env=self.environment,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.PIPE,
                timeout=TIME_LIMIT,
            )
        except (OSError, subprocess.TimeoutExpired) as error:
            return str(error)
        return f"exit status {done.returncode}: {done.stderr[-2000:].decode(errors='replace')}" * bool(done.returncode)


def fresh_environment(root: Path) -> tuple[Path, Path]:
    """Return an empty environment, and a copy of the checkout from which the README's own command will fill it."""
    venv, clone = root / "venv", root / "clone"
    subprocess.run([sys.executable, "-m", "venv", venv], check=True)
    shutil.copytree(CHECKOUT / "nnlops_gen", clone / "nnlops_gen", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(CHECKOUT / name, clone)
    return venv, clone


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="*", type=Path, default=PAGES, help="the pages to follow after the README")
    parser.add_argument("--venv", type=Path, help="an environment that has the package and its extras already")
    parser.add_argument("--data", type=Path, help="a folder with Rivet's ALEPH_2004_*.yoda")
    parser.add_argument("--most-events", type=int, metavar="N", help="a cap on each count that a page gives")
    options = parser.parse_args()
    if options.venv and not (options.venv / "bin" / "nnlops-gen").exists():
        parser.error(f"{options.venv} has no bin/nnlops-gen")
    for path in filter(None, [*options.pages, options.data]):
        if not path.exists():
            parser.error(f"{path} does not exist")
    with tempfile.TemporaryDirectory() as name:
        root = Path(name)
        venv, clone = (options.venv.absolute(), None) if options.venv else fresh_environment(root)
        reader = Reader(venv, clone, options.data, options.most_events)
        (first := root / "readme").mkdir()
        reader.follow(README, first)
        for page in options.pages:
            reader.follow(page, folder := Path(shutil.copytree(first, root / "page")))
            shutil.rmtree(folder)
    print("\n" + ", ".join(f"{count} {outcome}" for outcome, count in reader.outcomes.items()))
    return int("FAILED" in reader.outcomes)


if __name__ == "__main__":
    sys.exit(main())
