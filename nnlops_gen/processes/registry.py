"""The processes, by the name that a card gives them."""

from collections.abc import Callable
from functools import partial

from nnlops_gen.base.arrays import Array
from nnlops_gen.card.schema import Card
from nnlops_gen.formulae.scales import ScaleChoice
from nnlops_gen.processes.definition import PDG_CODES, BornChannel, ProcessDefinition
from nnlops_gen.processes.ee_jj import process as ee_jj
from nnlops_gen.processes.ee_zh import process as ee_zh
from nnlops_gen.processes.h_bb import process as h_bb
from nnlops_gen.processes.h_gg import process as h_gg

# Those with matrix elements and tables of their own.
PROCESSES = {process.name: process for process in (ee_jj.PROCESS, h_bb.PROCESS, h_gg.PROCESS)}

# The rates of every process, at an array of energies.
CHANNELS: dict[str, Callable[[Card, ScaleChoice, Array], list[BornChannel]]] = {
    "ee_jj": ee_jj.channels,
    "ee_zh": ee_zh.channels,
    "h_bb": partial(h_bb.channels, PDG_CODES["b"]),
    "h_cc": partial(h_bb.channels, PDG_CODES["c"]),
    "h_gg": h_gg.channels,
}

# The flavour into which each Higgs process decays.
HIGGS_FLAVOURS = {f"h_{name}{name}": PDG_CODES[name] for name in "bcg"}


def matrix_elements_of(name: str) -> ProcessDefinition:
    """Return the process whose matrix elements the one system of this process follows."""
    return PROCESSES["h_bb" if name == "h_cc" else name]
