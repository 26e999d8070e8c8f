"""The kernel cache, in a copy of the package that holds nothing but small kernels."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import nnlops_gen

pytestmark = pytest.mark.slow

CALLEE = """
from nnlops_gen.compiled.jit import jitable

@jitable
def stride():
    return 1
"""
KERNELS = """
import math
import nnlops_gen.callee as callee
from nnlops_gen.compiled.jit import jitable, kernel

@kernel
def advance(x):
    return x + callee.stride()

def adder(amount):
    @jitable
    def inner(x):
        return x + amount + int(LONG_ZERO)

    @kernel
    def add(x):
        return inner(inner(x)) - inner(0)
    return add
""".replace("LONG_ZERO", " + ".join(f"math.sin(x + {i}) / 100" for i in range(40)))  # too long to be inlined
SCRIPT = """
import logging, sys
logging.basicConfig(level="INFO")
from nnlops_gen.kernels import adder, advance
print(eval(sys.argv[1]))
"""


class Install:
    def __init__(self, root, back_end):
        self.back_end = back_end
        self.root, self.package = root, root / "nnlops_gen"
        self.cache = self.package / "__pycache__" / "kernels"
        self.package.mkdir()
        (root / "tmp").mkdir()
        real = Path(nnlops_gen.__file__).parent
        shutil.copytree(real / "base", self.package / "base", ignore=shutil.ignore_patterns("__pycache__"))
        shutil.copytree(real / "compiled", self.package / "compiled", ignore=shutil.ignore_patterns("__pycache__"))
        for name, text in {"__init__.py": "", "callee.py": CALLEE, "kernels.py": KERNELS}.items():
            (self.package / name).write_text(text)

    def start(self, expression="advance(40)", **variables):
        environment = {"HOME": str(self.root / "home"), "TMPDIR": str(self.root / "tmp"), **self.back_end, **variables}
        command = [sys.executable, "-B", "-c", SCRIPT, expression]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return subprocess.Popen(command, cwd=self.root, env={"OPENBLAS_NUM_THREADS": "1", **environment}, **pipes)

    def run(self, *expression, **variables):
        """Return the value, and whether anything was compiled."""
        value, messages = self.start(*expression, **variables).communicate()
        assert value, messages
        return int(value), "Compiling" in messages


@pytest.fixture(params=[{}, {"NNLOPS_GEN_PORTABLE": "1"}], ids=["as installed", "portable"])
def install(tmp_path, request):
    return Install(tmp_path, request.param)


def test_jobs_share_one_empty_cache_and_trust_no_damage_and_no_older_code(install):
    assert [job.communicate()[0] for job in [install.start() for _ in range(3)]] == ["41\n"] * 3
    assert install.run() == (41, False)

    (entry,) = install.cache.iterdir()
    data = bytearray(entry.read_bytes())
    data[data.index(b"\x7fELF" if sys.platform == "linux" else b"advance") + 80] ^= 1
    entry.write_bytes(data)
    assert install.run() == (41, True)

    (install.package / "callee.py").write_text(CALLEE.replace("1", "2"))
    assert install.run() == (42, True)
    assert list(install.cache.iterdir()) == [entry]


def test_code_for_another_cpu_is_not_trusted_even_under_our_name(install):
    install.run(NUMBA_CPU_NAME="generic")
    (foreign,) = install.cache.iterdir()
    assert install.run() == (41, True)
    (native,) = set(install.cache.iterdir()) - {foreign}
    shutil.copy(foreign, native)
    assert install.run() == (41, True)


def test_closures_that_were_cached_by_different_runs_stay_apart(install):
    install.run("adder(1)(0)")
    install.run("adder(20)(0)")
    assert install.run("adder(1)(0) + adder(20)(0)") == (21, False)


def test_an_unwritable_install_and_home_leave_a_private_temporary_folder(install):
    # Files in place of the folders stop root too, which permissions would not.
    (install.package / "__pycache__").touch()
    (install.root / "home").touch()
    assert install.run() == (41, True)
    assert install.run() == (41, False)

    (install.root / "tmp" / f"nnlops-gen-{os.getuid()}").chmod(0o777)
    value, messages = install.start().communicate()
    assert value == "41\n" and "Compiling" in messages and "set NUMBA_CACHE_DIR" in messages
