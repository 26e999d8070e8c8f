"""Compiles the kernels that many tests share, on two cores, before the tests' workers would each compile them all."""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from contextlib import chdir

from click.testing import CliRunner

from nnlops_gen.cli import main

RUN = "run card.toml -n 50 -j 1 --set shower.stop="
# Two halves of like cost. Within a process, the matched showers share most of their compiled functions.
HALVES = (
    [
        f"{RUN}matched --set process.name={name}"
        for name in ("ee_jj", "ee_zh --set process.energy=240 --set zh.higgs_decays=b")
    ],
    [
        f"{RUN}hadrons --set process.name=h_gg -o events.hepmc.gz",
        f"{RUN}partons --set process.name=h_gg -o events.lhe",
        "analyse events.lhe",
    ],
)


def run(commands):
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for command in ["init --preset lep", *commands]:
            done = CliRunner().invoke(main, command.split(), catch_exceptions=False)
            assert done.exit_code == 0, done.output


if __name__ == "__main__":
    with ProcessPoolExecutor(len(HALVES)) as pool:
        list(pool.map(run, HALVES))
