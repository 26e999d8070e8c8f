"""The stations that draw the electron's direction for a finished system, from the formulae of orientation.py."""

from typing import NamedTuple

from nnlops_gen.base.arrays import Array
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.compiled.rng import Words, restore, words_of
from nnlops_gen.compiled.stations import InVectors
from nnlops_gen.evolution.couplings import NOMINAL, TWO_TO_THREE, look_up
from nnlops_gen.formulae.beam_angles import BornCurrent, Quadratic
from nnlops_gen.formulae.states import Four
from nnlops_gen.formulae.vectors import Momentum
from nnlops_gen.matched.history import History
from nnlops_gen.matched.model import MatchedContext
from nnlops_gen.matched.orientation import (
    Loops,
    Orientation,
    four_parton_tree,
    orientation_before_four,
    try_electron,
)
from nnlops_gen.matched.partons import (
    Finished,
)
from nnlops_gen.matched.state import (
    ORIENT_FOUR,
    PLACE,
    TRY_ELECTRON,
    Decay,
    couplings_of,
    finished_of,
    four_in,
    history_of,
)


class _ToOrient(NamedTuple):
    current: BornCurrent
    loops: Loops
    history: History
    finished: Finished


@jitable
def _quadratic_of(c: Array) -> Quadratic:
    return Quadratic(c[0], c[1], c[2], c[3], c[4], c[5], c[6], c[7], c[8])


@jitable
def _set_quadratic(c: Array, quadratic: Quadratic) -> None:
    c[0], c[1], c[2], c[3], c[4], c[5], c[6], c[7], c[8] = quadratic


@jitable
def _fetch_to_orient(decay: Decay, context: MatchedContext) -> _ToOrient:
    couplings, loops = couplings_of(decay, context), Loops(0.0, 0.0)
    if context.model.loops:
        at_first = look_up(couplings, max(decay.first.vertex.log_t, couplings.log_cutoff), NOMINAL, TWO_TO_THREE)
        loops = Loops(look_up(couplings, 0.0, NOMINAL, TWO_TO_THREE), at_first if couplings.nnlo else 0.0)
    current = BornCurrent(decay.quark2, decay.vector_share, context.given.asymmetry[decay.system])
    return _ToOrient(current, loops, history_of(decay), finished_of(decay))


@jitable
def _orientation(given: _ToOrient, context: MatchedContext) -> Orientation:
    return orientation_before_four(given.current, given.loops, given.history, given.finished)


@jitable
def _commit_orientation(decay: Decay, orientation: Orientation, context: MatchedContext) -> int:
    _set_quadratic(decay.tree, orientation.tree)
    _set_quadratic(decay.correction, orientation.correction)
    return ORIENT_FOUR + decay.last.kind if decay.partons == 4 else TRY_ELECTRON


ORIENT_STATION = InVectors(_fetch_to_orient, _orientation, _commit_orientation)


@jitable
def _fetch_four(decay: Decay, context: MatchedContext) -> tuple[Four, float]:
    return four_in(decay.last.p), context.given.asymmetry[decay.system]


@jitable
def _four_parton_tree(given: tuple[Four, float], context: MatchedContext, kind: int) -> Quadratic:
    return four_parton_tree(kind, given[0], given[1])


@jitable
def _commit_tree(decay: Decay, tree: Quadratic, context: MatchedContext) -> int:
    _set_quadratic(decay.tree, tree)
    return TRY_ELECTRON


def orient_four_station(kind: int) -> InVectors:
    return InVectors(_fetch_four, _four_parton_tree, _commit_tree, (kind,))


@jitable
def _fetch_orientation(decay: Decay, context: MatchedContext) -> tuple[Orientation, Words]:
    return Orientation(_quadratic_of(decay.tree), _quadratic_of(decay.correction)), words_of(decay.search.random)


@jitable
def _try_electron(given: tuple[Orientation, Words], context: MatchedContext) -> tuple[bool, Momentum, Words]:
    return try_electron(given[0], given[1])


@jitable
def _commit_electron(decay: Decay, trial: tuple[bool, Momentum, Words], context: MatchedContext) -> int:
    accepted, (decay.electron[0], decay.electron[1], decay.electron[2], _), random = trial
    restore(decay.search.random, random)
    return PLACE if accepted else TRY_ELECTRON


TRY_ELECTRON_STATION = InVectors(_fetch_orientation, _try_electron, _commit_electron)
