"""The script finds each step of a page, and tells one that passes from one that fails or cannot run here."""

import sys
from pathlib import Path

from scripts import check_manual
from scripts.check_manual import Step, capped, steps

PAGE = """# A page

    touch made
    test -e \\
        made

```python
import os

assert os.path.exists("from_readme")

if True:

    pass
```

```text
not a command
```

Then:

    make test
    true | rivet -a ALEPH_2004_S5765862
    test -s ALEPH_2004_I636645.yoda
"""


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


def test_steps(tmp_path):
    found = list(steps(write(tmp_path / "page.md", PAGE)))
    assert [step.language for step in found] == ["sh", "sh", "python", "sh", "sh", "sh"]
    assert found[1] == Step("sh", "test -e \\\n        made")


def test_counts_are_only_lowered():
    assert capped('run -n 1e5 --seed 9999; run -n 10; ["run.events=2e4"]', 500) == (
        'run -n 500 --seed 9999; run -n 10; ["run.events=500"]'
    )


def test_outcomes(tmp_path, monkeypatch, capsys):
    write(tmp_path / "venv/bin/nnlops-gen", "")
    (tmp_path / "venv/bin/python").symlink_to(Path(sys.executable).resolve())
    data = write(tmp_path / "data/ALEPH_2004_S5765862.yoda", "data").parent
    monkeypatch.setattr(check_manual, "README", write(tmp_path / "README.md", "# Top\n\n    touch from_readme\n"))

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["check_manual", "--venv", *map(str, (tmp_path / "venv", *arguments))])
        return check_manual.main(), capsys.readouterr().out.splitlines()[-1]

    page = write(tmp_path / "page.md", PAGE)
    assert run(page) == (0, "4 passed, 3 skipped")
    assert run(page, "--data", data) == (0, "5 passed, 2 skipped")
    leaning = write(tmp_path / "leaning.md", "# Next\n\n    test -e made\n    false | true\n")
    assert run(page, leaning) == (1, "4 passed, 3 skipped, 2 FAILED")
