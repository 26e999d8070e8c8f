"""Step 6a of arXiv:2108.07133: the ordered 3 -> 4 branching, a(t4) RR/R in its sector, eqs. (23) and (24).

A single random level is compared with ever closer and costlier bounds.
"""

import math
from typing import NamedTuple

from nnlops_gen.compiled import rng
from nnlops_gen.compiled.elementary import exp, on_circle
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.compiled.records import as_index
from nnlops_gen.compiled.scanning import clear_block, count_in_block
from nnlops_gen.compiled.stations import InVectors
from nnlops_gen.evolution.couplings import NOMINAL, THREE_TO_FOUR, coupling, row_at
from nnlops_gen.evolution.rates import hard_term
from nnlops_gen.formulae.histories import Channel, channel_count, channel_of, spectator
from nnlops_gen.formulae.masses import flavour_at
from nnlops_gen.matched.densities import (
    SecondTrial,
    branching_of,
    eikonal_density,
    make_child,
    make_parent,
    point_in_channel,
)
from nnlops_gen.matched.four_partons import Proposal, proposal_of, propose
from nnlops_gen.matched.grid import AZIMUTHS, SECOND_SLICES, SECOND_WIDTH
from nnlops_gen.matched.history import FirstBranching, Singlet
from nnlops_gen.matched.model import VIOLATED, MatchedContext
from nnlops_gen.matched.quark_masses import new_pair_mass2, second_factor
from nnlops_gen.matched.state import (
    PAUSE,
    PROBES_OVER,
    SECOND,
    TRY_ORDERED,
    Decay,
    channel_in,
    couplings_of,
    first_of,
    set_channel,
    singlet_of,
    vertex_of,
)

_ROUNDING = 1.0 + 1e-12


class _Attempt(NamedTuple):
    """A trial that the bound of its azimuth has let through."""

    system: Singlet
    first: FirstBranching
    channel: Channel
    log_t: float
    turns: float
    level: float
    bound: float
    over_eikonal: float
    random: rng.Words


@jitable
def start_second(decay: Decay) -> int:
    """Go on from the search's present scale, with 3 -> 4 branchings."""
    search = decay.search
    search.station = SECOND
    search.vertex.kind, search.vertex.log_t3 = THREE_TO_FOUR, decay.first.vertex.log_t
    decay.window.bottom = search.vertex.log_t
    decay.window.total = 0.0
    return SECOND


@jitable
def _rapidities(decay: Decay, channel: Channel, log_t: float) -> float:
    """Return the range of an emission, by which its bound is multiplied. That of a splitting is for one flavour."""
    return max(decay.first.log_masses[as_index(spectator(channel))] - log_t, 0.0)


@jitable
def _next_window(decay: Decay, context: MatchedContext) -> None:
    """Set the overestimates from the bottom of the present window down."""
    window = decay.window
    state = as_index(decay.first.state)
    couplings = couplings_of(decay, context)
    log_t3 = decay.first.vertex.log_t
    highest_x = exp(0.5 * window.bottom)
    n = int((log_t3 - window.bottom) / SECOND_WIDTH)
    n += log_t3 - (n + 1) * SECOND_WIDTH >= window.bottom  # by rounding, on the edge itself
    window.slice, window.bottom = min(n, SECOND_SLICES - 1), max(log_t3 - (n + 1) * SECOND_WIDTH, decay.search.end)
    row = row_at(couplings, window.bottom, NOMINAL)
    correction = context.model.second_terms[window.slice] + hard_term(row, highest_x)
    window.largest_a, window.largest_pairs, total = row.three_to_four * (1.0 + row.higher * correction), row.pairs, 0.0
    flavours = context.model.heavy.most_flavours * row.pairs
    clear_block(window.sums, 0)
    for index in range(channel_count(state)):
        channel = channel_of(state, index)
        extent = flavours if channel.splitting else _rapidities(decay, channel, window.bottom)
        total += context.model.ordered_peak[state, index, window.slice] * extent
        window.sums[index] = total
    window.total, window.sums[channel_count(state) - 1] = total, math.inf


@jitable
def draw_second(decay: Decay, context: MatchedContext) -> int:
    """Draw the scale, the channel and the azimuth of the next trial, and veto it on the bound of that azimuth."""
    search, window, model, state = decay.search, decay.window, context.model, as_index(decay.first.state)
    log_t, exponent = search.vertex.log_t, rng.exponential(search.random) / search.rate
    while exponent >= window.largest_a * window.total * (log_t - window.bottom):
        exponent, log_t = exponent - window.largest_a * window.total * (log_t - window.bottom), window.bottom
        if log_t <= search.end:
            search.vertex.log_t = log_t
            return PROBES_OVER if search.probing else PAUSE
        _next_window(decay, context)
    search.vertex.log_t = log_t = max(log_t - exponent / (window.largest_a * window.total), window.bottom)

    index = count_in_block(window.sums, 0, rng.uniform(search.random) * window.total)
    channel, turns = channel_of(state, index), rng.uniform(search.random) - 0.5
    set_channel(decay, channel)
    search.vertex.pair = channel.splitting
    extent = window.largest_pairs if channel.splitting else _rapidities(decay, channel, window.bottom)
    peak = model.ordered_peak[state, index, window.slice] * extent * window.largest_a
    a = coupling(couplings_of(decay, context), vertex_of(search.vertex), NOMINAL)
    context.counts[VIOLATED] += a > window.largest_a * (window.largest_pairs if channel.splitting else 1.0) * _ROUNDING
    search.level = rng.uniform(search.random) * peak / a
    rapidities = 1.0 if channel.splitting else _rapidities(decay, channel, log_t)
    search.bound = model.ordered[state, index, window.slice, as_index(2 * AZIMUTHS * abs(turns))] * rapidities
    search.turns, search.over_eikonal = turns, model.over_eikonal[state, index, window.slice]
    return TRY_ORDERED + state if search.level < search.bound else SECOND


@jitable
def _fetch(decay: Decay, context: MatchedContext) -> _Attempt:
    search = decay.search
    return _Attempt(
        singlet_of(decay, context),
        first_of(decay),
        channel_in(decay),
        search.vertex.log_t,
        search.turns,
        search.level,
        search.bound,
        search.over_eikonal,
        rng.words_of(search.random),
    )


@jitable
def _ordered(attempt: _Attempt, context: MatchedContext, process: int, state: int) -> tuple[Proposal, rng.Words]:
    first, channel, (random, (xi, of_flavour)) = attempt.first, attempt.channel, rng.advance_twice(attempt.random)
    parent, heavy = make_parent(process, state, first.u, first.v), attempt.system.heavy
    point, (cos_phi, sin_phi) = point_in_channel(parent, channel, attempt.log_t, xi), on_circle(attempt.turns)
    flavour, flavours = flavour_at(heavy, new_pair_mass2(first.massive, channel, point.u), of_flavour)
    trial = SecondTrial(channel, attempt.log_t, xi, cos_phi, sin_phi, flavour == first.flavour)
    child, level, bound = make_child(parent, trial, point), attempt.level, attempt.bound
    masses = second_factor(attempt.system, first.massive, channel, point, flavour) if child.measure > 0.0 else 0.0
    masses *= flavours * (1.0 / heavy.most_flavours) if channel.splitting else 1.0
    if masses > 0.0 and not channel.splitting:
        bound = min(bound, attempt.over_eikonal * eikonal_density(parent, child))
    factor = masses * child.measure if level < masses * bound else 0.0
    return proposal_of(flavour, branching_of(trial, point), child, factor, (level, masses * bound)), random


@jitable
def _commit(decay: Decay, outcome: tuple[Proposal, rng.Words], context: MatchedContext) -> int:
    rng.restore(decay.search.random, outcome[1])
    return propose(decay, outcome[0])


def ordered_station(process: int, state: int) -> InVectors:
    return InVectors(_fetch, _ordered, _commit, (process, state))
