"""The steps from a system's history to its particles: masses, orientation, and their place in the batch."""

from typing import NamedTuple

from nnlops_gen.arrays import Array
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.compiled.lockstep import InVectors
from nnlops_gen.compiled.rng import Words, restore, uniform, words_of
from nnlops_gen.evolution.couplings import NOMINAL, TWO_TO_THREE, look_up
from nnlops_gen.evolution.photons import NEVER
from nnlops_gen.formulae.beam_angles import BornCurrent, Quadratic
from nnlops_gen.formulae.rotations import rotation_of
from nnlops_gen.formulae.rows import load, store
from nnlops_gen.formulae.states import Four
from nnlops_gen.formulae.vectors import Momentum
from nnlops_gen.matched.history import History, final_scale
from nnlops_gen.matched.model import Matching
from nnlops_gen.matched.orientation import (
    Loops,
    Orientation,
    direction_at,
    draw_born_quark,
    draw_phase,
    four_parton_tree,
    orientation_before_four,
    try_electron,
)
from nnlops_gen.matched.partons import (
    Finished,
    Placement,
    codes_of,
    completed,
    with_masses,
    without_masses,
    write_particles,
)
from nnlops_gen.matched.state import (
    BEGIN,
    COMPLETE,
    ORIENT,
    ORIENT_FOUR,
    PLACE,
    REWEIGHT,
    TRY_ELECTRON,
    Decay,
    couplings_of,
    four_in,
    history_of,
    set_four,
    singlet_of,
)
from nnlops_gen.particles import GLUON
from nnlops_gen.systems import AS_MADE, ELECTRON, ISOTROPIC, QUARK


class _ToOrient(NamedTuple):
    current: BornCurrent
    loops: Loops
    history: History
    finished: Finished


@jitable
def _finished_of(decay: Decay) -> Finished:
    return Finished(
        four_in(decay.p), (load(decay.parent, 0), load(decay.parent, 1), load(decay.parent, 2)), decay.u, decay.v
    )


@jitable
def _set_finished(decay: Decay, finished: Finished) -> None:
    set_four(decay.p, finished.p)
    store(decay.parent, 0, finished.parent[0])
    store(decay.parent, 1, finished.parent[1])
    store(decay.parent, 2, finished.parent[2])
    decay.u, decay.v = finished.u, finished.v


@jitable
def _quadratic_of(c: Array) -> Quadratic:
    return Quadratic(c[0], c[1], c[2], c[3], c[4], c[5], c[6], c[7], c[8])


@jitable
def _set_quadratic(c: Array, quadratic: Quadratic) -> None:
    c[0], c[1], c[2], c[3], c[4], c[5], c[6], c[7], c[8] = quadratic


@jitable
def _once_complete(matching: Matching) -> int:
    return ORIENT if matching.given.alignment == ELECTRON else PLACE


@jitable
def _fetch_history(decay: Decay, matching: Matching) -> History:
    return history_of(decay)


@jitable
def _without_masses(history: History, matching: Matching) -> Finished:
    return without_masses(history)


@jitable
def _with_masses(history: History, matching: Matching) -> Finished:
    return with_masses(history)


@jitable
def _commit_masses(decay: Decay, finished: Finished, matching: Matching) -> int:
    _set_finished(decay, finished)
    incomplete = ((decay.partons == 4) & decay.last.splitting) | (decay.photon.log_t != NEVER)
    return COMPLETE if incomplete else _once_complete(matching)


LIGHT_PARTONS_STEP = InVectors(_fetch_history, _without_masses, _commit_masses)
HEAVY_PARTONS_STEP = InVectors(_fetch_history, _with_masses, _commit_masses)


@jitable
def complete(decay: Decay, matching: Matching) -> int:
    _set_finished(
        decay, completed(singlet_of(decay, matching), history_of(decay), _finished_of(decay), decay.search.random)
    )
    return _once_complete(matching)


@jitable
def _fetch_to_orient(decay: Decay, matching: Matching) -> _ToOrient:
    couplings, loops = couplings_of(decay, matching), Loops(0.0, 0.0)
    if matching.model.loops:
        at_first = look_up(couplings, max(decay.first.vertex.log_t, couplings.log_cutoff), NOMINAL, TWO_TO_THREE)
        loops = Loops(look_up(couplings, 0.0, NOMINAL, TWO_TO_THREE), at_first if couplings.nnlo else 0.0)
    current = BornCurrent(decay.quark2, decay.vector_share, matching.given.asymmetry[decay.system])
    return _ToOrient(current, loops, history_of(decay), _finished_of(decay))


@jitable
def _orientation(given: _ToOrient, matching: Matching) -> Orientation:
    return orientation_before_four(given.current, given.loops, given.history, given.finished)


@jitable
def _commit_orientation(decay: Decay, orientation: Orientation, matching: Matching) -> int:
    _set_quadratic(decay.tree, orientation.tree)
    _set_quadratic(decay.correction, orientation.correction)
    return ORIENT_FOUR + decay.last.kind if decay.partons == 4 else TRY_ELECTRON


ORIENT_STEP = InVectors(_fetch_to_orient, _orientation, _commit_orientation)


@jitable
def _fetch_four(decay: Decay, matching: Matching) -> tuple[Four, float]:
    return four_in(decay.last.p), matching.given.asymmetry[decay.system]


@jitable
def _four_parton_tree(given: tuple[Four, float], matching: Matching, kind: int) -> Quadratic:
    return four_parton_tree(kind, given[0], given[1])


@jitable
def _commit_tree(decay: Decay, tree: Quadratic, matching: Matching) -> int:
    _set_quadratic(decay.tree, tree)
    return TRY_ELECTRON


def orient_four_step(kind: int) -> InVectors:
    return InVectors(_fetch_four, _four_parton_tree, _commit_tree, (kind,))


@jitable
def _fetch_orientation(decay: Decay, matching: Matching) -> tuple[Orientation, Words]:
    return Orientation(_quadratic_of(decay.tree), _quadratic_of(decay.correction)), words_of(decay.search.random)


@jitable
def _try_electron(given: tuple[Orientation, Words], matching: Matching) -> tuple[bool, Momentum, Words]:
    return try_electron(given[0], given[1])


@jitable
def _commit_electron(decay: Decay, trial: tuple[bool, Momentum, Words], matching: Matching) -> int:
    accepted, (decay.electron[0], decay.electron[1], decay.electron[2], _), random = trial
    restore(decay.search.random, random)
    return PLACE if accepted else TRY_ELECTRON


TRY_ELECTRON_STEP = InVectors(_fetch_orientation, _try_electron, _commit_electron)


@jitable
def _draw_axis(decay: Decay, alignment: int) -> Momentum:
    random = decay.search.random
    if alignment == ELECTRON:
        return Momentum(decay.electron[0], decay.electron[1], decay.electron[2], 1.0)
    if alignment == QUARK:
        return draw_born_quark(_finished_of(decay).parent, random)
    return direction_at((uniform(random), uniform(random))) if alignment == ISOTROPIC else Momentum(0.0, 0.0, 1.0, 1.0)


@jitable
def place(decay: Decay, matching: Matching) -> int:
    """Turn the system to its axis, and write it out in GeV."""
    given, out, system, random, history = (
        matching.given,
        matching.out,
        decay.system,
        decay.search.random,
        history_of(decay),
    )
    axis, mass = _draw_axis(decay, given.alignment), given.masses[system]
    rotation = rotation_of(axis, complex(1.0) if given.alignment == AS_MADE else draw_phase(random))
    # The histories of a gluon Born are made for one of two conjugate colour orders.
    placement = Placement(mass, matching.model.heavy, rotation, decay.quark == GLUON and uniform(random) < 0.5)
    write_particles(out.particles, system, decay.p, codes_of(singlet_of(decay, matching), history), placement)
    out.partons[system], out.first_log_scales[system] = history.partons, history.first.vertex.log_t
    out.log_scales[system] = final_scale(history, NEVER)
    return REWEIGHT if out.ratios.shape[1] else BEGIN
