"""Step 6a of arXiv:2108.07133: the ordered 3 -> 4 branching, a(t4) RR/R in its sector, eqs. (23) and (24).

The overestimates are constant within windows of ln t4. One uniform random number times the overestimate, the level, is
compared with ever closer and costlier bounds on the density.
"""

import math
from typing import NamedTuple

from nnlops_gen.compiled import rng
from nnlops_gen.compiled.elementary import exp, on_circle
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.compiled.records import as_index
from nnlops_gen.compiled.scanning import clear_block, count_in_block
from nnlops_gen.compiled.stations import InVectors
from nnlops_gen.evolution.couplings import NOMINAL, THREE_TO_FOUR, look_up, row_at
from nnlops_gen.evolution.rates import Row, hard_term, second_coupling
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
    NEXT_WINDOW,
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
)

_ROUNDING = 1.0 + 1e-12


class _Overestimate(NamedTuple):
    """The factors of a trial's rate."""

    tree: float  # for one flavour of a splitting
    coupling: float


class _Attempt(NamedTuple):
    system: Singlet
    first: FirstBranching
    channel: Channel
    log_t: float
    azimuth: int
    overestimate: _Overestimate
    over_eikonal: float
    rows: tuple[Row, Row]  # of the couplings, at t3 and at t4
    random: rng.Words


@jitable
def start_second(decay: Decay) -> int:
    """Go on from the search's present scale, with 3 -> 4 branchings."""
    search = decay.search
    search.station = SECOND
    search.vertex.kind, search.vertex.log_t3 = THREE_TO_FOUR, decay.first.vertex.log_t
    return NEXT_WINDOW


@jitable
def _rapidities(decay: Decay, channel: Channel, log_t: float) -> float:
    """Return the range of an emission, by which its stored bound is multiplied; 1 for a splitting."""
    return 1.0 if channel.splitting else max(decay.first.log_masses[as_index(spectator(channel))] - log_t, 0.0)


@jitable
def next_window(decay: Decay, context: MatchedContext) -> int:
    """Set the overestimates from the search's present scale down."""
    search, window, model, state = decay.search, decay.window, context.model, as_index(decay.first.state)
    log_t3, top = decay.first.vertex.log_t, search.vertex.log_t
    if top <= search.end:
        return PROBES_OVER if search.probing else PAUSE
    n = int((log_t3 - top) / SECOND_WIDTH)
    n += log_t3 - (n + 1) * SECOND_WIDTH >= top  # by rounding, on the edge itself
    window.slice, window.bottom = min(n, SECOND_SLICES - 1), max(log_t3 - (n + 1) * SECOND_WIDTH, search.end)
    row = row_at(couplings_of(decay, context), window.bottom, NOMINAL)
    window.higher_orders = 1.0 + row.higher * (model.second_terms[window.slice] + hard_term(row, exp(0.5 * top)))
    window.largest_a, window.largest_pairs, total = row.three_to_four, row.pairs, 0.0
    clear_block(window.sums, 0)
    for index in range(channel_count(state)):
        channel = channel_of(state, index)
        extent = (
            model.heavy.most_flavours * row.pairs if channel.splitting else _rapidities(decay, channel, window.bottom)
        )
        total += model.ordered_mean[state, index, window.slice] * extent
        window.sums[index] = total
    window.total, window.sums[channel_count(state) - 1] = total, math.inf
    return SECOND


@jitable
def draw_second(decay: Decay, context: MatchedContext) -> int:
    """Draw the scale, the channel and the range of azimuth of the next trial, and veto it on its scale."""
    search, window, model, state = decay.search, decay.window, context.model, as_index(decay.first.state)
    rate = search.rate * window.largest_a * window.higher_orders * window.total
    search.vertex.log_t = log_t = max(search.vertex.log_t - rng.exponential(search.random) / rate, window.bottom)
    index = count_in_block(window.sums, 0, rng.uniform(search.random) * window.total)
    search.azimuth = count_in_block(model.azimuth_shares[state, index, window.slice], 0, rng.uniform(search.random))
    channel = channel_of(state, index)
    set_channel(decay, channel)
    rapidities, search.vertex.pair = _rapidities(decay, channel, log_t), channel.splitting
    search.bound = model.ordered[state, index, window.slice, as_index(search.azimuth)] * rapidities
    search.over_eikonal = model.over_eikonal[state, index, window.slice]
    search.running = min(look_up(couplings_of(decay, context), log_t, NOMINAL, THREE_TO_FOUR), window.largest_a)
    level = rng.uniform(search.random) * window.largest_a * _rapidities(decay, channel, window.bottom)
    station = TRY_ORDERED + state if level < search.running * rapidities else SECOND
    return station if log_t > window.bottom else NEXT_WINDOW


@jitable
def _fetch(decay: Decay, context: MatchedContext) -> _Attempt:
    search, window, channel, couplings = decay.search, decay.window, channel_in(decay), couplings_of(decay, context)
    largest_coupling = search.running * window.higher_orders * (window.largest_pairs if channel.splitting else 1.0)
    return _Attempt(
        singlet_of(decay, context),
        first_of(decay),
        channel,
        search.vertex.log_t,
        search.azimuth,
        _Overestimate(search.bound, largest_coupling),
        search.over_eikonal,
        (row_at(couplings, decay.first.vertex.log_t, NOMINAL), row_at(couplings, search.vertex.log_t, NOMINAL)),
        rng.words_of(search.random),
    )


@jitable
def _ordered(attempt: _Attempt, context: MatchedContext, process: int, state: int) -> tuple[Proposal, bool, rng.Words]:
    """Return also whether the coupling is above its bound."""
    random, (xi, of_flavour) = rng.advance_twice(attempt.random)
    random, (of_azimuth, share) = rng.advance_twice(random)
    first, channel, heavy, over = attempt.first, attempt.channel, attempt.system.heavy, attempt.overestimate
    a = second_coupling(attempt.rows, first.vertex.log_t, attempt.log_t, channel.splitting)
    level = share * over.tree * over.coupling / a
    parent, within = make_parent(process, state, first.u, first.v), 2.0 * of_azimuth - 1.0
    point = point_in_channel(parent, channel, attempt.log_t, xi)
    cos_phi, sin_phi = on_circle(math.copysign(attempt.azimuth + abs(within), within) * (0.5 / AZIMUTHS))
    flavour, flavours = flavour_at(heavy, new_pair_mass2(first.massive, channel, point.u), of_flavour)
    trial = SecondTrial(channel, attempt.log_t, xi, cos_phi, sin_phi, flavour == first.flavour)
    child, bound = make_child(parent, trial, point), over.tree
    masses = second_factor(attempt.system, first.massive, channel, point, flavour) if child.measure > 0.0 else 0.0
    if channel.splitting:
        masses *= flavours * (1.0 / heavy.most_flavours)
    elif masses > 0.0:
        bound = min(bound, attempt.over_eikonal * eikonal_density(parent, child))
    factor = masses * child.measure if level < masses * bound else 0.0
    proposal = proposal_of(flavour, branching_of(trial, point), child, factor, (level, masses * bound))
    return proposal, a > _ROUNDING * over.coupling, random


@jitable
def _commit(decay: Decay, outcome: tuple[Proposal, bool, rng.Words], context: MatchedContext) -> int:
    proposal, violated, random = outcome
    context.counts[VIOLATED] += violated
    rng.restore(decay.search.random, random)
    return propose(decay, proposal)


def ordered_station(process: int, state: int) -> InVectors:
    return InVectors(_fetch, _ordered, _commit, (process, state))
