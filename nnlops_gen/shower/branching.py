"""The vetoes that need a trial's momenta: eqs. (5) to (7) of arXiv:2108.07133.

The cheapest come first, and each may send its event back to draw another trial. The random level of trials.py serves
all the factors up to the Jacobian.
"""

from typing import NamedTuple

from nnlops_gen.base.particles import GLUON
from nnlops_gen.compiled import rng
from nnlops_gen.compiled.elementary import on_circle
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.compiled.lockstep import InVectors
from nnlops_gen.formulae.global_recoil import (
    LARGEST_MEAN_JACOBIAN,
    NEWTON_STEPS,
    Recoiled,
    branch_both_ways,
    jacobian_cap,
)
from nnlops_gen.formulae.maps import SHARED, SPLITTING, Branching
from nnlops_gen.formulae.masses import dead_cone, massive_recoiler, pair_factor, pair_velocity
from nnlops_gen.formulae.massive_maps import Antenna
from nnlops_gen.formulae.tables import read
from nnlops_gen.formulae.vectors import Momentum
from nnlops_gen.shower.colour import passes_colour_veto
from nnlops_gen.shower.partons import NOBODY, Body, antenna_of, apply, body_of, momentum, move, partner_of, undo
from nnlops_gen.shower.sector_veto import in_sector, resolution_between
from nnlops_gen.shower.state import BRANCHED, DRAW, PROBE, SLOW_RECOIL, VETO, Event, Setup, Shower

_MASSLESS, _QUICK_NEWTON_STEPS = 0, 5  # the second do for nearly all trials


class _Trial(NamedTuple):
    antenna: Antenna
    s: float  # of its lightlike parents
    total: Momentum
    flavour: int
    u: float
    v: float
    turns: float
    level: float
    tuned: float  # the factor on a splitting
    neighbour: Body  # the emitter's other partner
    has_neighbour: bool  # one that is not the recoiler


class _Outcome(NamedTuple):
    step: int
    new: Recoiled
    violated: bool


@jitable
def _trial_of(event: Event, shower: Shower) -> _Trial:
    search, partons = event.search, shower.partons[event.slot]
    emitter = partons[search.emitter]
    recoiler, neighbour = emitter.partner[search.side], emitter.partner[search.side ^ 1]
    return _Trial(
        antenna_of(emitter, partner_of(partons, emitter, search.side)),
        emitter.antenna[search.side],
        momentum(event.total),
        search.flavour,
        search.u,
        search.v,
        search.turns,
        search.level,
        read(shower.setup.clock.pairs, search.time),
        body_of(partner_of(partons, emitter, search.side ^ 1)),
        (neighbour != NOBODY) & (neighbour != recoiler),
    )


@jitable
def _fetch(event: Event, shower: Shower) -> _Trial:
    event.search.turns = 0.5 * rng.uniform(event.search.dice.random)
    return _trial_of(event, shower)


@jitable
def _mass_factor(trial: _Trial) -> float:
    mu_I, mu_K = trial.antenna.m2_I / trial.s, trial.antenna.m2_K / trial.s
    if trial.flavour != GLUON:
        return massive_recoiler(trial.u, mu_K)
    return dead_cone(trial.u, trial.v, mu_I) * dead_cone(trial.v, trial.u, mu_K)


@jitable
def _factor_of_a_pair(trial: _Trial, new: Recoiled, setup: Setup) -> float:
    velocity = pair_velocity(setup.heavy, trial.flavour, new.stretch * trial.u * trial.s)
    return pair_factor(velocity) * trial.tuned * (1.0 / setup.largest_pairs)


@jitable
def _leaves_emitter_softer(trial: _Trial, new: Recoiled) -> bool:
    """The sector's commonest veto, made early for massless parents: a gluon has emitted one harder than itself."""
    emitter = resolution_between(trial.neighbour, Body(new.p_i, 0.0), Body(new.p_j, 0.0))
    return trial.has_neighbour & (trial.flavour == GLUON) & (emitter < new.stretch * trial.u * trial.v * trial.s)


@jitable
def _weight(trial: _Trial, new: Recoiled, setup: Setup) -> float:
    """Return the factors that depend on the azimuth."""
    if not new.jacobian > 0.0:
        return 0.0
    jacobian = min(new.jacobian, jacobian_cap(trial.u, trial.v))
    return jacobian if trial.flavour == GLUON else jacobian * _factor_of_a_pair(trial, new, setup)


@jitable
def _recoil(trial: _Trial, shower: Shower, newton_steps: int) -> _Outcome:
    """Build the momenta at the trial's two azimuths, and keep one or neither, as their Jacobians and the masses say."""
    (cos_phi, sin_phi), antenna, masses = on_circle(trial.turns), trial.antenna, 1.0
    if newton_steps == _MASSLESS:
        antenna = Antenna(antenna.p_I, antenna.p_K, 0.0, 0.0)
    else:
        masses = _mass_factor(trial)
    point = Branching(trial.u, trial.v, cos_phi, sin_phi, SHARED if trial.flavour == GLUON else SPLITTING)
    one, other = branch_both_ways(antenna, point, trial.total, newton_steps)
    first = masses * _weight(trial, one, shower.setup)
    both = first + masses * _weight(trial, other, shower.setup)
    new = one if trial.level < first else other
    if newton_steps == _QUICK_NEWTON_STEPS and masses > 0.0 and not (one.jacobian > 0.0 and other.jacobian > 0.0):
        return _Outcome(SLOW_RECOIL, new, False)
    passes = trial.level < both and not (newton_steps == _MASSLESS and _leaves_emitter_softer(trial, new))
    return _Outcome(VETO if passes else DRAW, new, both > 2.0 * LARGEST_MEAN_JACOBIAN)


@jitable
def _commit(event: Event, outcome: _Outcome, shower: Shower) -> int:
    search, new = event.search, outcome.new
    event.violations += outcome.violated
    move(search.p_i, new.p_i)
    move(search.p_j, new.p_j)
    move(search.p_k, new.p_k)
    move(search.total, new.total)
    return outcome.step


RECOIL_MASSLESS = InVectors(_fetch, _recoil, _commit, (_MASSLESS,))
RECOIL_MASSIVE = InVectors(_fetch, _recoil, _commit, (_QUICK_NEWTON_STEPS,))


@jitable
def recoil_slowly(event: Event, shower: Shower) -> int:
    return _commit(event, _recoil(_trial_of(event, shower), shower, NEWTON_STEPS), shower)


@jitable
def veto(event: Event, shower: Shower) -> int:
    """Veto on the colour factor and on the sector. What passes is applied, unless probes need the old state."""
    search, partons = event.search, shower.partons[event.slot]
    p_j, random = momentum(search.p_j), search.dice.random
    if search.flavour == GLUON and not passes_colour_veto(partons, event.count, p_j, random):
        return DRAW
    parents = antenna_of(partons[search.emitter], partner_of(partons, partons[search.emitter], search.side))
    apply(partons, event.count, search)
    accepted = in_sector(partons, event, shower.starts.born_pdg[event.system])
    if accepted and shower.setup.probe_rate == 0.0:
        return BRANCHED
    undo(partons, event.count, search, parents.p_I, parents.p_K)
    return PROBE if accepted else DRAW
