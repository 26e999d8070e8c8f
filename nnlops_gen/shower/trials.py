"""A trial branching from the overestimates, and its first veto: by the massless antenna, which needs no momenta."""

import math
from typing import NamedTuple

from nnlops_gen.base.particles import COLOUR, GLUON
from nnlops_gen.compiled import rng
from nnlops_gen.compiled.elementary import exp, log
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.compiled.lockstep import InVectors
from nnlops_gen.compiled.records import Record, as_index
from nnlops_gen.compiled.scanning import BLOCK, count_in_block
from nnlops_gen.formulae.antennae import emission_weight, splitting_weight
from nnlops_gen.formulae.global_recoil import LARGEST_MEAN_JACOBIAN
from nnlops_gen.formulae.tables import read
from nnlops_gen.shower.overestimates import EMISSION_RATE, rate_of_a_flavour, reach, splitting_rate
from nnlops_gen.shower.partons import GLUON_EMITS, GLUON_RECOILS, MASSIVE
from nnlops_gen.shower.state import (
    DRAW,
    MASSIVE_RECOIL,
    PAUSE,
    PROBE,
    RECOIL,
    Event,
    Setup,
    Shower,
)

_ROUNDING = 1e-12  # a soft gluon reaches its overestimate


class _Place(NamedTuple):
    """Where a trial falls: at a scale, and at a position within the rate of half an antenna."""

    scale2: float
    position: float
    s: float
    reach: float
    parents: int
    resolution: float  # of the emitter
    random: rng.Words


class _Trial(NamedTuple):
    flavour: int  # of the new pair, or GLUON
    u: float
    v: float
    acceptance: float  # the density over the trial one, at the largest Jacobian and with no colour, sector or mass


class _Verdict(NamedTuple):
    step: int
    trial: _Trial
    level: float  # as in a search
    dice: tuple[rng.Words, float, float]


@jitable
def start_dice(dice: Record, seed: int, event: int, stream: int) -> None:
    rng.start(dice.random, seed, event, stream)
    dice.wait, dice.share = rng.exponential(dice.random), rng.uniform(dice.random)


@jitable
def _fetch(event: Event, shower: Shower) -> _Place:
    search, rates_before = event.search, shower.rates_before[event.slot]
    search.time = time = search.time - search.mean_wait * search.dice.wait
    position = search.dice.share * event.trial_rate
    below = passed = count_in_block(rates_before, 0, position)
    while passed == BLOCK and below < event.count:
        passed = count_in_block(rates_before, below, position)
        below += passed
    search.emitter = emitter = as_index(below - 1)
    parton, position = shower.partons[event.slot, emitter], position - rates_before[emitter]
    search.side = side = int(position >= parton.rate[COLOUR])
    position -= side * parton.rate[COLOUR]
    scale2, random = read(shower.setup.clock.pt2, max(time, 0.0)), rng.words_of(search.dice.random)
    return _Place(
        scale2, position, parton.antenna[side], parton.reach[side], parton.parents[side], parton.resolution, random
    )


@jitable
def _trial_at(place: _Place, setup: Setup) -> _Trial:
    """The splittings come first in a half's rate, by flavour and v; then the emissions, by ln x."""
    gluon = place.parents & GLUON_EMITS != 0
    position = place.position - splitting_rate(setup, gluon, place.s)
    flavours, x = position * (-1.0 / rate_of_a_flavour(setup)), place.reach * exp(position * (-1.0 / EMISSION_RATE))
    v = flavours - int(flavours) if position < 0.0 else x / (1.0 + gluon * x)
    u = place.scale2 / (place.s * v)
    if position < 0.0:
        return _Trial(int(flavours) + 1, u, v, splitting_weight(u, v) if u + v < 1.0 else 0.0)
    if not (u < min(v, 1.0 - v) and x < reach(place.scale2, place.resolution)):
        return _Trial(GLUON, u, v, 0.0)
    return _Trial(
        GLUON, u, v, 0.5 * (1.0 - gluon * v) * emission_weight(u, v, gluon, place.parents & GLUON_RECOILS != 0)
    )


@jitable
def _judge(place: _Place, shower: Shower) -> _Verdict:
    random, level = rng.advance(place.random)
    random, wait = rng.advance(random)
    random, share = rng.advance(random)
    trial, next_step = _trial_at(place, shower.setup), MASSIVE_RECOIL if place.parents & MASSIVE else RECOIL
    remaining = 2.0 * LARGEST_MEAN_JACOBIAN * level / trial.acceptance if trial.acceptance > 0.0 else math.inf
    return _Verdict(next_step if level < trial.acceptance else DRAW, trial, remaining, (random, -log(wait), share))


@jitable
def _commit(event: Event, verdict: _Verdict, shower: Shower) -> int:
    search, trial = event.search, verdict.trial
    random, search.dice.wait, search.dice.share = verdict.dice
    rng.restore(search.dice.random, random)
    search.flavour, search.u, search.v, search.level = trial.flavour, trial.u, trial.v, verdict.level
    event.violations += trial.acceptance > 1.0 + _ROUNDING
    return verdict.step if search.time > search.end else (PROBE if shower.setup.probe_rate > 0.0 else PAUSE)


DRAW_TRIAL = InVectors(_fetch, _judge, _commit)
