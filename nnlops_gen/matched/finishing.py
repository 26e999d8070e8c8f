"""The stations from a system's history to its particles: their true momenta, and their place in the batch."""

from nnlops_gen.base.particles import GLUON
from nnlops_gen.base.systems import AS_MADE, ELECTRON, ISOTROPIC, QUARK
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.compiled.rng import draw_phase, uniform
from nnlops_gen.compiled.stations import InVectors
from nnlops_gen.evolution.axes import direction_at, draw_born_quark
from nnlops_gen.evolution.photons import NEVER
from nnlops_gen.formulae.rotations import rotation_of
from nnlops_gen.formulae.vectors import Momentum
from nnlops_gen.matched.history import History, final_scale
from nnlops_gen.matched.model import MatchedContext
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
    PLACE,
    WEIGH_HISTORY,
    Decay,
    finished_of,
    history_of,
    set_finished,
    singlet_of,
)


@jitable
def _once_complete(context: MatchedContext) -> int:
    return ORIENT if context.given.alignment == ELECTRON else PLACE


@jitable
def _fetch_history(decay: Decay, context: MatchedContext) -> History:
    return history_of(decay)


@jitable
def _without_masses(history: History, context: MatchedContext) -> Finished:
    return without_masses(history)


@jitable
def _with_masses(history: History, context: MatchedContext) -> Finished:
    return with_masses(history)


@jitable
def _commit_masses(decay: Decay, finished: Finished, context: MatchedContext) -> int:
    set_finished(decay, finished)
    incomplete = ((decay.partons == 4) & decay.last.splitting) | (decay.photon.log_t != NEVER)
    return COMPLETE if incomplete else _once_complete(context)


LIGHT_PARTONS_STATION = InVectors(_fetch_history, _without_masses, _commit_masses)
HEAVY_PARTONS_STATION = InVectors(_fetch_history, _with_masses, _commit_masses)


@jitable
def complete(decay: Decay, context: MatchedContext) -> int:
    set_finished(
        decay, completed(singlet_of(decay, context), history_of(decay), finished_of(decay), decay.search.random)
    )
    return _once_complete(context)


@jitable
def _draw_axis(decay: Decay, alignment: int) -> Momentum:
    random = decay.search.random
    if alignment == ELECTRON:
        return Momentum(decay.electron[0], decay.electron[1], decay.electron[2], 1.0)
    if alignment == QUARK:
        return draw_born_quark(finished_of(decay).parent, random)
    return direction_at((uniform(random), uniform(random))) if alignment == ISOTROPIC else Momentum(0.0, 0.0, 1.0, 1.0)


@jitable
def place(decay: Decay, context: MatchedContext) -> int:
    """Turn the system to its axis, and write it out in GeV."""
    given = context.given
    out = context.out
    system = decay.system
    random = decay.search.random
    history = history_of(decay)
    axis, mass = _draw_axis(decay, given.alignment), given.masses[system]
    rotation = rotation_of(axis, complex(1.0) if given.alignment == AS_MADE else draw_phase(random))
    # The histories of a gluon Born are made for one of two conjugate colour orders.
    placement = Placement(mass, context.model.heavy, rotation, decay.quark == GLUON and uniform(random) < 0.5)
    write_particles(out.particles, system, decay.p, codes_of(singlet_of(decay, context), history), placement)
    out.partons[system], out.first_log_scales[system] = history.partons, history.first.vertex.log_t
    out.log_scales[system] = final_scale(history, NEVER)
    return WEIGH_HISTORY if out.ratios.shape[1] else BEGIN
