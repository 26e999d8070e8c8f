"""Steps 4 to 6 of arXiv:2108.07133: 2 -> 3 and direct 2 -> 4 branchings compete for the highest scale, eq. (18).

2 -> 3    a(t3) R/B (1 + a w)                                 eqs. (9) and (20)
2 -> 4    a(t4)^2 RR/B, in its sector and for t4 > t3         eqs. (19) and (32)
"""

from typing import NamedTuple

import numpy as np

from nnlops_gen.compiled import rng
from nnlops_gen.compiled.elementary import exp
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.compiled.records import as_index
from nnlops_gen.compiled.scanning import BLOCK, count_in_block
from nnlops_gen.compiled.stations import InVectors
from nnlops_gen.evolution.couplings import NOMINAL, TWO_TO_FOUR, TWO_TO_THREE, row_at
from nnlops_gen.evolution.rates import FirstRate, Row, first_rate, two_to_four, with_correction
from nnlops_gen.formulae.histories import Channel, channel_of
from nnlops_gen.formulae.masses import flavour_at
from nnlops_gen.formulae.series import colour_sum
from nnlops_gen.formulae.states import GQQ, three_invariants
from nnlops_gen.formulae.tables import bisect
from nnlops_gen.matched.densities import (
    AntennaPoint,
    SecondTrial,
    branching_of,
    direct_point,
    first_density,
    first_point,
    log_antenna_masses,
    make_child,
    make_parent,
    point_in_channel,
)
from nnlops_gen.matched.four_partons import Proposal, no_proposal, proposal_of, propose
from nnlops_gen.matched.grid import FIRST_WIDTH, LOG_T_MAX, Stencil, interpolate_at, is_past_the_edge, stencils
from nnlops_gen.matched.history import MassiveParent, Singlet
from nnlops_gen.matched.model import CHANNEL, FROZEN, NO_CHANNEL, STATE, VIOLATED, MatchedContext
from nnlops_gen.matched.quark_masses import massive_parent, new_pair_mass2, second_factor
from nnlops_gen.matched.second_branching import start_second
from nnlops_gen.matched.state import (
    FIRST,
    PAUSE,
    PROBES_OVER,
    TRY_DIRECT,
    TRY_THREE,
    WEIGH_PROBE,
    Decay,
    channel_in,
    couplings_of,
    set_channel,
    set_parent,
    singlet_of,
)


class _Candidate(NamedTuple):
    """A trial of one competitor."""

    system: Singlet
    log_t: float
    channel: Channel  # of a direct branching
    bound: float
    row: Row  # of the couplings
    random: rng.Words


class _DrawnThree(NamedTuple):
    """Three partons, as drawn."""

    point: AntennaPoint
    flavour: int  # of their quark
    massive: MassiveParent
    factor: float  # of the masses, over the chance of that flavour


class _ThreePartons(NamedTuple):
    parent: _DrawnThree
    density: float  # without the coupling
    rate: FirstRate
    nodes: tuple[Stencil, Stencil]  # of the NLO correction
    flavours: float  # that are active at the branching's scale
    log_masses: tuple[float, float, float]
    level: float
    random: rng.Words


class _Direct(NamedTuple):
    parent: _DrawnThree  # the three partons on the way
    proposal: Proposal
    random: rng.Words


@jitable
def _next_scale(decay: Decay, context: MatchedContext) -> tuple[int, float]:
    """Return the slice and the ln t of the next trial. Past the last slice, ln t is below any cutoff."""
    search, bounds = decay.search, context.model.first
    rates, integrals, depth = bounds.rates[decay.cell], bounds.integrals[decay.cell], LOG_T_MAX - search.vertex.log_t
    n = as_index(min(depth / FIRST_WIDTH, len(rates) - 1))
    integral = integrals[n] + rates[n, -1] * (depth - n * FIRST_WIDTH) + rng.exponential(search.random) / search.rate
    passed = BLOCK
    while passed == BLOCK:
        passed = count_in_block(integrals, n + 1, integral)
        n = as_index(n + passed)
    if n == len(rates):
        return n, -np.inf
    return n, LOG_T_MAX - n * FIRST_WIDTH - (integral - integrals[n]) / rates[n, -1]


@jitable
def draw_first(decay: Decay, context: MatchedContext) -> int:
    """Draw the scale and the competitor of the next trial."""
    search, first, bounds = decay.search, decay.first, context.model.first
    n, search.vertex.log_t = _next_scale(decay, context)
    if not search.vertex.log_t > search.end:
        return PROBES_OVER if search.probing else PAUSE
    rates = bounds.rates[decay.cell, n]
    index = as_index(bisect(rates, len(rates) - 1, rng.uniform(search.random) * rates[-1]))
    first.state, channel = bounds.competitors[index, STATE], bounds.competitors[index, CHANNEL]
    search.bound = rates[index + 1] - rates[index]
    set_channel(decay, channel_of(first.state, max(channel, 0)))
    return first.state + (TRY_THREE if channel == NO_CHANNEL else TRY_DIRECT)


@jitable
def _fetch_three(decay: Decay, context: MatchedContext) -> _Candidate:
    search, random = decay.search, rng.words_of(decay.search.random)
    row = row_at(couplings_of(decay, context), search.vertex.log_t, NOMINAL)
    return _Candidate(singlet_of(decay, context), search.vertex.log_t, channel_in(decay), search.bound, row, random)


@jitable
def _draw_parent(system: Singlet, state: int, log_t: float, random: rng.Words) -> tuple[_DrawnThree, rng.Words]:
    random, xi = rng.advance(random)
    point, flavour, flavours, dice = first_point(state, log_t, xi), system.flavours[0], 1.0, (0.0, 0.0)
    if state == GQQ:
        random, share = rng.advance(random)
        random, dice = rng.advance_twice(random)
        flavour, flavours = flavour_at(system.heavy, point.u, share)
    massive = massive_parent(system, state, flavour, point, dice)
    return _DrawnThree(point, flavour, massive, flavours * massive.factor), random


@jitable
def _keep(decay: Decay, parent: _DrawnThree) -> None:
    set_parent(decay, parent.point.u, parent.point.v, parent.flavour, parent.massive)


@jitable
def _three_partons(candidate: _Candidate, context: MatchedContext, process: int, state: int) -> _ThreePartons:
    random, share = rng.advance(candidate.random)
    parent, random = _draw_parent(candidate.system, state, candidate.log_t, random)
    point = parent.point
    density, nodes, log_masses = first_density(process, state, point), stencils(state, 0.25, 0.25), (0.0, 0.0, 0.0)
    if density > 0.0:
        density, nodes = density * parent.factor, stencils(state, point.u, point.v)
        log_masses = log_antenna_masses(three_invariants(state, point.u, point.v))
    rate = first_rate(candidate.row, candidate.log_t, exp(0.5 * candidate.log_t))
    return _ThreePartons(
        parent, density, rate, nodes, candidate.row.flavours, log_masses, share * candidate.bound, random
    )


@jitable
def _nlo_correction(decay: Decay, three: _ThreePartons, context: MatchedContext) -> float:
    state = decay.first.state
    if not context.model.couplings.nnlo:
        return 0.0
    context.counts[FROZEN] += is_past_the_edge(state, three.parent.point.u, three.parent.point.v)
    w = interpolate_at(context.model.nlo[state], three.nodes)
    return colour_sum(w, three.flavours)


@jitable
def _judge_three(decay: Decay, three: _ThreePartons, context: MatchedContext) -> int:
    search, first = decay.search, decay.first
    rng.restore(search.random, three.random)
    if not three.density > 0.0:
        return FIRST
    search.vertex.kind = TWO_TO_THREE
    search.vertex.pair = False
    search.vertex.w = _nlo_correction(decay, three, context)
    density = three.density * with_correction(three.rate, search.vertex.w)
    if density > search.bound:
        context.counts[VIOLATED] += 1
    if not three.level < density:
        return FIRST
    if search.probing:
        return WEIGH_PROBE
    _keep(decay, three.parent)
    first.log_masses[0], first.log_masses[1], first.log_masses[2] = three.log_masses
    decay.partons, first.vertex = 3, search.vertex
    return start_second(decay)


@jitable
def _fetch_direct(decay: Decay, context: MatchedContext) -> _Candidate:
    search = decay.search
    search.vertex.kind, search.vertex.pair = TWO_TO_FOUR, decay.last.splitting
    return _fetch_three(decay, context)


@jitable
def _direct(candidate: _Candidate, context: MatchedContext, process: int, state: int) -> _Direct:
    random, (x, xi) = rng.advance_twice(candidate.random)
    random, (y, of_flavour) = rng.advance_twice(random)
    random, share = rng.advance(random)
    system, log_t, channel = candidate.system, candidate.log_t, candidate.channel
    log_t3, cos_phi, sin_phi, jacobian = direct_point(state, channel, log_t, x, 2.0 * y - 1.0)
    first, random = _draw_parent(system, state, log_t3, random)
    three_partons = first_density(process, state, first.point)
    if three_partons == 0.0:
        return _Direct(first, no_proposal(), random)
    parent = make_parent(process, state, first.point.u, first.point.v)
    point = point_in_channel(parent, channel, log_t, xi)
    flavour, flavours = flavour_at(system.heavy, new_pair_mass2(first.massive, channel, point.u), of_flavour)
    trial = SecondTrial(channel, log_t, xi, cos_phi, sin_phi, flavour == first.flavour)
    child = make_child(parent, trial, point)
    if child.measure == 0.0:
        return _Direct(first, no_proposal(), random)
    masses = first.factor * second_factor(system, first.massive, channel, point, flavour)
    a2 = two_to_four(candidate.row, exp(0.5 * log_t)) * (flavours * candidate.row.pairs if channel.splitting else 1.0)
    factor = masses * three_partons * jacobian * child.measure * a2
    limits = share * candidate.bound, candidate.bound
    return _Direct(first, proposal_of(flavour, branching_of(trial, point), child, factor, limits), random)


@jitable
def _commit_direct(decay: Decay, direct: _Direct, context: MatchedContext) -> int:
    rng.restore(decay.search.random, direct.random)
    _keep(decay, direct.parent)
    return propose(decay, direct.proposal)


def three_parton_station(process: int, state: int) -> InVectors:
    return InVectors(_fetch_three, _three_partons, _judge_three, (process, state))


def direct_station(process: int, state: int) -> InVectors:
    return InVectors(_fetch_direct, _direct, _commit_direct, (process, state))
