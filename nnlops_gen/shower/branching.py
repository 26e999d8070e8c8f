"""The vetoes that need a trial's momenta: eqs. (5) to (7) of arXiv:2108.07133.

The cheapest come first, and each may send its event back to draw another trial. The random level of trials.py serves
all the factors up to the Jacobian.
"""

from typing import NamedTuple

from nnlops_gen.base.particles import GLUON
from nnlops_gen.compiled import rng
from nnlops_gen.compiled.elementary import on_circle
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.compiled.records import Record
from nnlops_gen.compiled.stations import InVectors
from nnlops_gen.formulae.global_recoil import (
    LARGEST_MEAN_JACOBIAN,
    NEWTON_ITERATIONS,
    Recoiled,
    branch_both_ways,
    jacobian_cap,
)
from nnlops_gen.formulae.maps import SHARED, SPLITTING, Branching
from nnlops_gen.formulae.masses import dead_cone, flavour_at, massive_recoiler, open_flavours
from nnlops_gen.formulae.massive_maps import Antenna
from nnlops_gen.formulae.tables import read
from nnlops_gen.formulae.vectors import Momentum, invariant
from nnlops_gen.shower.colour import colour_veto
from nnlops_gen.shower.correlations import passes_spin_veto
from nnlops_gen.shower.partons import NOBODY, Body, antenna_of, apply, body_of, momentum, move, partner_of, undo
from nnlops_gen.shower.sector_veto import in_sector, resolution_between
from nnlops_gen.shower.state import (
    BRANCHED,
    CAPPED_COLOUR,
    CAPPED_JACOBIAN,
    CORRELATE,
    DRAW,
    SLOW_RECOIL,
    UNSOLVED,
    VETO,
    VIOLATED,
    Event,
    PlainContext,
    Setup,
)
from nnlops_gen.shower.variations import dice_in_use, weigh

_FEW_ITERATIONS = 5  # of Newton's method: they do for nearly all trials
_ROUNDING = 1e-9


class _Unmapped(NamedTuple):
    """A trial that has no momenta yet."""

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


class _Mapped(NamedTuple):
    new: Recoiled  # at one of the two azimuths
    passes: bool
    violated: bool
    capped: bool  # whether a Jacobian counted for less than it is
    unsolved: bool  # whether Newton's method found no momenta at an azimuth


@jitable
def _trial_of(event: Event, context: PlainContext) -> _Unmapped:
    search, partons = event.search, context.partons[event.slot]
    emitter = partons[search.emitter]
    recoiler, neighbour = emitter.partner[search.side], emitter.partner[search.side ^ 1]
    return _Unmapped(
        antenna_of(emitter, partner_of(partons, emitter, search.side)),
        emitter.antenna[search.side],
        momentum(event.total),
        search.flavour,
        search.u,
        search.v,
        search.turns,
        search.level,
        read(context.setup.clock.pairs, search.time),
        body_of(partner_of(partons, emitter, search.side ^ 1)),
        (neighbour != NOBODY) & (neighbour != recoiler),
    )


@jitable
def _fetch(event: Event, context: PlainContext) -> _Unmapped:
    event.search.turns = 0.5 * rng.uniform(dice_in_use(event).random)
    return _trial_of(event, context)


@jitable
def _mass_factor(trial: _Unmapped) -> float:
    mu_I, mu_K = trial.antenna.m2_I / trial.s, trial.antenna.m2_K / trial.s
    if trial.flavour != GLUON:
        return massive_recoiler(trial.u, mu_K)
    return dead_cone(trial.u, trial.v, mu_I) * dead_cone(trial.v, trial.u, mu_K)


@jitable
def _factor_of_a_pair(trial: _Unmapped, new: Recoiled, setup: Setup) -> float:
    flavours = open_flavours(setup.heavy, new.stretch * trial.u * trial.s)
    return flavours * trial.tuned * (1.0 / (setup.heavy.most_flavours * setup.largest_pairs))


@jitable
def _leaves_emitter_softer(trial: _Unmapped, new: Recoiled) -> bool:
    """The sector's commonest veto, made early for massless parents: a gluon has emitted one harder than itself."""
    emitter = resolution_between(trial.neighbour, Body(new.p_i, 0.0), Body(new.p_j, 0.0))
    return trial.has_neighbour & (trial.flavour == GLUON) & (emitter < new.stretch * trial.u * trial.v * trial.s)


@jitable
def _weight(trial: _Unmapped, new: Recoiled, setup: Setup) -> float:
    """Return the factors that depend on the azimuth."""
    if not new.jacobian > 0.0:
        return 0.0
    jacobian = min(new.jacobian, jacobian_cap(trial.u, trial.v))
    return jacobian if trial.flavour == GLUON else jacobian * _factor_of_a_pair(trial, new, setup)


@jitable
def _both_ways(trial: _Unmapped, antenna: Antenna, newton_iterations: int) -> tuple[Recoiled, Recoiled]:
    cos_phi, sin_phi = on_circle(trial.turns)
    point = Branching(trial.u, trial.v, cos_phi, sin_phi, SHARED if trial.flavour == GLUON else SPLITTING)
    return branch_both_ways(antenna, point, trial.total, newton_iterations)


@jitable
def _choose(trial: _Unmapped, ways: tuple[Recoiled, Recoiled], masses: float, setup: Setup) -> _Mapped:
    """Keep the momenta at one of the trial's two azimuths or at neither, as their Jacobians and the masses say."""
    one, other = ways
    first = masses * _weight(trial, one, setup)
    both = first + masses * _weight(trial, other, setup)
    capped = (masses > 0.0) & (max(one.jacobian, other.jacobian) > (1.0 + _ROUNDING) * jacobian_cap(trial.u, trial.v))
    unsolved = (masses > 0.0) & (not (one.jacobian > 0.0 and other.jacobian > 0.0))
    new = one if trial.level < first else other
    return _Mapped(new, trial.level < both, both > 2.0 * LARGEST_MEAN_JACOBIAN, capped, unsolved)


@jitable
def _recoil_massless(trial: _Unmapped, context: PlainContext) -> _Mapped:
    antenna = Antenna(trial.antenna.p_I, trial.antenna.p_K, 0.0, 0.0)  # as constants, so no Newton's method is compiled
    new, passes, violated, capped, unsolved = _choose(trial, _both_ways(trial, antenna, 0), 1.0, context.setup)
    return _Mapped(new, passes and not _leaves_emitter_softer(trial, new), violated, capped, unsolved)


@jitable
def _recoil_massive(trial: _Unmapped, context: PlainContext, newton_iterations: int) -> _Mapped:
    return _choose(trial, _both_ways(trial, trial.antenna, newton_iterations), _mass_factor(trial), context.setup)


@jitable
def _commit(event: Event, mapped: _Mapped, context: PlainContext) -> int:
    search, new, tally = event.search, mapped.new, context.results.tally
    tally[VIOLATED] += mapped.violated
    tally[CAPPED_JACOBIAN] += mapped.capped
    tally[UNSOLVED] += mapped.unsolved
    move(search.p_i, new.p_i)
    move(search.p_j, new.p_j)
    move(search.p_k, new.p_k)
    move(search.total, new.total)
    from_gluon = context.partons[event.slot, search.emitter].pdg == GLUON
    return (CORRELATE if from_gluon else VETO) if mapped.passes else DRAW


@jitable
def _commit_if_solved(event: Event, mapped: _Mapped, context: PlainContext) -> int:
    return SLOW_RECOIL if mapped.unsolved else _commit(event, mapped, context)


RECOIL_MASSLESS = InVectors(_fetch, _recoil_massless, _commit)
RECOIL_MASSIVE = InVectors(_fetch, _recoil_massive, _commit_if_solved, (_FEW_ITERATIONS,))


@jitable
def recoil_slowly(event: Event, context: PlainContext) -> int:
    return _commit(event, _recoil_massive(_trial_of(event, context), context, NEWTON_ITERATIONS), context)


@jitable
def _is_closer(angle: float, search: Record) -> bool:
    """Say whether the new parton is within an angle of one that it comes from."""
    p_i, p_j, p_k = momentum(search.p_i), momentum(search.p_j), momentum(search.p_k)
    least = angle * angle * p_j.e
    return invariant(p_i, p_j) < least * p_i.e or (search.flavour == GLUON and invariant(p_k, p_j) < least * p_k.e)


@jitable
def veto(event: Event, context: PlainContext) -> int:
    """Veto on colour, on the sector and on a gluon's spin. What passes is applied, unless it is a probe."""
    search, partons, angle = event.search, context.partons[event.slot], context.setup.ingredients.smallest_angle
    if angle > 0.0 and _is_closer(angle, search):
        return DRAW
    from_gluon = partons[search.emitter].pdg == GLUON
    if search.flavour == GLUON:
        abelian = search.correlation.abelian if from_gluon else 1.0
        vetoed, capped = colour_veto(partons, event.count, momentum(search.p_j), abelian, dice_in_use(event).random)
        context.results.tally[CAPPED_COLOUR] += capped
        if vetoed:
            return DRAW
    else:
        pair_mass2 = invariant(momentum(search.p_i), momentum(search.p_j))
        search.flavour = flavour_at(context.setup.heavy, pair_mass2, rng.uniform(dice_in_use(event).random))[0]
    parents = antenna_of(partons[search.emitter], partner_of(partons, partons[search.emitter], search.side))
    apply(partons, event.count, search)
    accepted = in_sector(partons, event, context.starts.born_pdg[event.system])
    if accepted & from_gluon & search.correlation.undecided:
        accepted = passes_spin_veto(event, context)
    if accepted and context.setup.probe_rate > 0.0:
        weigh(event, context)
    if accepted and not event.probing:
        return BRANCHED
    undo(partons, event.count, search, parents.p_I, parents.p_K)
    return DRAW
