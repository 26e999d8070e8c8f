"""A trial branching from the overestimates, and its first veto: by the massless antenna, which needs no momenta."""

import math
from typing import NamedTuple

from nnlops_gen.base.particles import COLOUR, GLUON
from nnlops_gen.compiled import rng
from nnlops_gen.compiled.elementary import exp, log
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.compiled.records import Record, as_index
from nnlops_gen.compiled.scanning import BLOCK, count_in_block
from nnlops_gen.compiled.stations import InVectors
from nnlops_gen.formulae.antennae import emission_weight, splitting_weight
from nnlops_gen.formulae.double_soft import largest_factor
from nnlops_gen.formulae.global_recoil import LARGEST_MEAN_JACOBIAN
from nnlops_gen.formulae.masses import LIGHT_FLAVOURS
from nnlops_gen.formulae.sectors import pt2
from nnlops_gen.formulae.tables import read
from nnlops_gen.shower.overestimates import emission_rate, headroom, is_in_reach, splitting_rate
from nnlops_gen.shower.partons import BOUNDED, GLUON_EMITS, GLUON_RECOILS, MASSIVE
from nnlops_gen.shower.sector_bounds import Neighbours, can_be_in_sector, largest_pair_mass2
from nnlops_gen.shower.state import (
    ANY_QUARK,
    DRAW,
    MASSIVE_RECOIL,
    PAUSE,
    RECOIL,
    VIOLATED,
    Event,
    PlainContext,
    Setup,
)
from nnlops_gen.shower.variations import dice_in_use, next_time, probe_is_next

_ROUNDING = 1e-12  # a soft gluon reaches its overestimate


class _Place(NamedTuple):
    """Where a trial falls: at a scale, and at a position within the rate of half an antenna."""

    scale2: float
    position: float
    around: Neighbours
    reach: float
    parents: int
    softness: float
    random: rng.Words


class _Drawn(NamedTuple):
    """A point of an antenna's phase space."""

    flavour: int  # ANY_QUARK or GLUON
    u: float
    v: float
    # The density over the trial one, at the largest Jacobian and correlation, and with no colour, sector or mass.
    acceptance: float


class _Verdict(NamedTuple):
    station: int
    trial: _Drawn
    level: float  # as in a search
    dice: tuple[rng.Words, float, float]


@jitable
def start_dice(dice: Record, seed: int, event: int, stream: int) -> None:
    rng.start(dice.random, seed, event, stream)
    dice.wait, dice.share = rng.exponential(dice.random), rng.uniform(dice.random)


@jitable
def _fetch(event: Event, context: PlainContext) -> _Place:
    search, rates_before = event.search, context.rates_before[event.slot]
    event.probing = context.setup.probe_rate > 0.0 and probe_is_next(event)
    dice = dice_in_use(event)
    search.time = dice.time = time = next_time(dice)
    position = dice.share * event.trial_rate
    below = passed = count_in_block(rates_before, 0, position)
    while passed == BLOCK and below < event.count:
        passed = count_in_block(rates_before, below, position)
        below += passed
    search.emitter = emitter = as_index(below - 1)
    parton, position = context.partons[event.slot, emitter], position - rates_before[emitter]
    search.side = side = int(position >= parton.rate[COLOUR])
    position -= side * parton.rate[COLOUR]
    scale2, random = read(context.setup.clock.pt2, max(time, 0.0)), rng.words_of(dice.random)
    around = Neighbours(parton.antenna[side], parton.antenna[side ^ 1], parton.across)
    reach, parents = parton.reach[side], parton.parents[side]
    return _Place(scale2, position, around, reach, parents, parton.softness, random)


@jitable
def _splitting(place: _Place, position: float, setup: Setup) -> _Drawn:
    """Return the splitting at a position within their rate, which is flat in v."""
    v = position * (1.0 / splitting_rate(setup, True, place.softness))
    u = place.scale2 / (place.around.s_IK * v)
    return _Drawn(ANY_QUARK, u, v, splitting_weight(u, v) if u + v < 1.0 else 0.0)


@jitable
def _emission(place: _Place, position: float, setup: Setup) -> _Drawn:
    """Return the emission at a position within their rate, which is flat in ln x from its reach down."""
    gluon_I, gluon_K = place.parents & GLUON_EMITS != 0, place.parents & GLUON_RECOILS != 0
    x = place.reach * exp(position * (-1.0 / emission_rate(place.softness)))
    v = x / (1.0 + gluon_I * x)
    u = place.scale2 / (place.around.s_IK * v)
    resolution = pt2(*place.around) if gluon_I else math.inf
    inside = u < min(v, 1.0 - v) and is_in_reach(x, place.scale2, resolution, place.softness)
    inside &= v > setup.ingredients.smallest_share
    return _Drawn(GLUON, u, v, 0.5 * (1.0 - gluon_I * v) * emission_weight(u, v, gluon_I, gluon_K) if inside else 0.0)


@jitable
def _trial_at(place: _Place, setup: Setup) -> _Drawn:
    """The splittings come first in the rate of half an antenna, and then the emissions."""
    gluon, soft = place.parents & GLUON_EMITS != 0, place.softness
    beyond = place.position - splitting_rate(setup, gluon, soft)
    flavour, u, v, acceptance = _splitting(place, -beyond, setup) if beyond < 0.0 else _emission(place, beyond, setup)
    if gluon and acceptance > 0.0:
        acceptance *= largest_factor(v / (1.0 - u), soft, flavour != GLUON) / headroom(soft, flavour != GLUON)
    return _Drawn(flavour, u, v, acceptance)


@jitable
def _largest_later_factor(place: _Place, trial: _Drawn, setup: Setup) -> float:
    """Return a bound on the share of such trials that the sector and the heavy quarks' thresholds let through."""
    quarks, heavy = trial.flavour != GLUON, setup.heavy
    if not (place.parents & BOUNDED and trial.acceptance > 0.0):
        return 1.0
    if not can_be_in_sector(trial.u, trial.v, quarks, place.around):
        return 0.0
    light = largest_pair_mass2(trial.u, trial.v, place.around.s_IK) < 4.0 * min(heavy.charm2, heavy.bottom2)
    return LIGHT_FLAVOURS / heavy.most_flavours if quarks & light else 1.0


@jitable
def _judge(place: _Place, context: PlainContext) -> _Verdict:
    random, level = rng.advance(place.random)
    random, wait = rng.advance(random)
    random, share = rng.advance(random)
    trial, next_station = _trial_at(place, context.setup), MASSIVE_RECOIL if place.parents & MASSIVE else RECOIL
    remaining = 2.0 * LARGEST_MEAN_JACOBIAN * level / trial.acceptance if trial.acceptance > 0.0 else math.inf
    passes = level < trial.acceptance * _largest_later_factor(place, trial, context.setup)
    return _Verdict(next_station if passes else DRAW, trial, remaining, (random, -log(wait), share))


@jitable
def _commit(event: Event, verdict: _Verdict, context: PlainContext) -> int:
    search, trial, dice = event.search, verdict.trial, dice_in_use(event)
    random, dice.wait, dice.share = verdict.dice
    rng.restore(dice.random, random)
    search.flavour, search.u, search.v, search.level = trial.flavour, trial.u, trial.v, verdict.level
    if trial.acceptance > 1.0 + _ROUNDING:
        context.results.tally[VIOLATED] += 1
    return verdict.station if search.time > search.end else PAUSE


DRAW_TRIAL = InVectors(_fetch, _judge, _commit)
