"""The one switch through which the matched shower reaches a process's matrix elements."""

from nnlops_gen.compiled.jit import jitable
from nnlops_gen.formulae.loops import Laurent
from nnlops_gen.formulae.states import Four, Invariants, Share
from nnlops_gen.processes.ee_jj import amplitudes as ee_jj
from nnlops_gen.processes.h_bb import amplitudes as h_bb
from nnlops_gen.processes.h_gg import amplitudes as h_gg

EE_JJ, H_BB, H_GG = range(3)
AMPLITUDES = ee_jj, h_bb, h_gg


@jitable
def three_partons(process: int, state: int, s: Invariants) -> float:
    """Return W3."""
    if process == EE_JJ:
        return ee_jj.three_partons(state, s)
    if process == H_BB:
        return h_bb.three_partons(state, s)
    return h_gg.three_partons(state, s)


@jitable
def four_partons(process: int, kind: int, p: Four) -> Share:
    """Return W4: the share of this colour ordering."""
    if process == EE_JJ:
        return ee_jj.four_partons(kind, p)
    if process == H_BB:
        return h_bb.four_partons(kind, p)
    return h_gg.four_partons(kind, p)


def one_loop(process: int, state: int, s: Invariants) -> Laurent:
    """Return 2 Re(tree* loop) / tree^2 of three partons, in units of alpha_s / (2 pi) at mu^2 = s."""
    return AMPLITUDES[process].one_loop(state, s)
