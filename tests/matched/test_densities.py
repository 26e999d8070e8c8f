"""What the matched shower accepts, against the densities that it should follow.

While an evolution waits for a branching, it is exposed to that branching's density. So the number of branchings of each
kind is, on average, the integral of the density over the waits, which is sampled here with one point a wait. That holds
at any coupling, with no Sudakov factor to expand.
"""

import math

import numpy as np
import pytest
from matched_events import histories

from nnlops_gen.card.text import from_toml
from nnlops_gen.compiled.jit import jitable, kernel
from nnlops_gen.compiled.rng import azimuth, new_state, start, uniform
from nnlops_gen.formulae import nnll
from nnlops_gen.formulae.coupling import RunningCoupling
from nnlops_gen.formulae.hard_term import HARD_SCALE, HARD_TERM
from nnlops_gen.formulae.histories import channel_count, channel_of
from nnlops_gen.formulae.series import colour_sum
from nnlops_gen.formulae.states import GQQ
from nnlops_gen.matched import densities
from nnlops_gen.matched.grid import LOG_T_MAX, interpolate
from nnlops_gen.matched.history import through_three_partons
from nnlops_gen.matched.state import history_of
from nnlops_gen.matched.tables import load_tables
from nnlops_gen.processes.registry import PROCESSES

pytestmark = pytest.mark.slow

ENERGY, CUTOFF, CENTRAL, PAIR_TERM, K = 100.0, 3.0, 0.5, 20.0, 3.454
# The kinds of branching. A pair's follows the gluon's.
THREE, DIRECT_GLUON, DIRECT_PAIR, ORDERED_GLUON, ORDERED_PAIR = range(5)
SEEN, LOG_T, EXPOSURE, W, LOG_T3 = range(5)


@jitable
def expose_four(parent, log_t, weight, rng, rows):
    for index in range(channel_count(parent.state)):
        channel, (cos_phi, sin_phi) = channel_of(parent.state, index), azimuth(rng)
        trial = densities.SecondTrial(channel, log_t, uniform(rng), cos_phi, sin_phi, True)
        real = densities.second_by_colour(
            parent, channel, densities.make_child(parent, trial, densities.second_point(parent, trial))
        )
        rows[int(channel.splitting), EXPOSURE] += weight * colour_sum(real, 5.0)
    rows[0, LOG_T] = rows[1, LOG_T] = log_t


@jitable
def expose_first(process, nlo, state, end, rng, rows):
    wait = (LOG_T_MAX - end) * (5.0 if state == GQQ else 1.0)
    log_t = rows[THREE, LOG_T] = LOG_T_MAX - (LOG_T_MAX - end) * uniform(rng)
    point = densities.first_point(state, log_t, uniform(rng))
    rows[THREE, EXPOSURE] = wait * densities.first_density(process, state, point)
    if rows[THREE, EXPOSURE] > 0.0:
        rows[THREE, W] = colour_sum(interpolate(nlo, state, point.u, point.v), 5.0)
    log_t3, jacobian = densities.unordered_scale(log_t, uniform(rng))
    point = densities.first_point(state, log_t3, uniform(rng))
    weight = wait * jacobian * densities.first_density(process, state, point)
    if weight > 0.0:
        expose_four(densities.make_parent(process, state, point.u, point.v), log_t, weight, rng, rows[DIRECT_GLUON:])


@kernel
def watch(process, nlo, state, rng, records, table):
    """Fill, for each evolution and kind of branching to or from this state, the columns SEEN to LOG_T3."""
    cutoff = 2 * math.log(CUTOFF / ENERGY)
    for n in range(len(records)):
        history, rows = history_of(records[n]), table[n]
        log_t3, pair = history.first.vertex.log_t, int(history.last.channel.splitting)
        expose_first(process, nlo, state, max(log_t3, cutoff), rng, rows)
        if history.partons == 2 or history.first.state != state:
            continue
        if not through_three_partons(history):
            rows[DIRECT_GLUON + pair, SEEN] = 1.0
            continue
        rows[THREE, SEEN], rows[ORDERED_GLUON + pair, SEEN] = 1.0, history.partons == 4
        rows[THREE, LOG_T3] = log_t3
        wait = log_t3 - max(history.last.log_t, cutoff)
        parent = densities.make_parent(process, state, history.first.u, history.first.v)
        expose_four(parent, log_t3 - wait * uniform(rng), wait, rng, rows[ORDERED_GLUON:])


def couplings(log_t, log_t3, w, alpha_s, gluons):
    """The factor on each kind's tree-level density, as the manual gives it."""
    grid, casimir = np.linspace(2 * math.log(CUTOFF / ENERGY), 0, 500), 3 if gluons else 4 / 3
    log_mu2 = np.maximum(grid + 2 * math.log(CENTRAL), grid[0])
    running = RunningCoupling(alpha_s, ENERGY, False).three_loop(ENERGY**2 * np.exp(log_mu2))
    a, x, terms = np.interp(log_t, grid, running), np.exp(log_t / 2), nnll.hand_over(5, gluons)
    higher, first_k2, later_k2 = np.minimum(a, 0.6 / (2 * math.pi)), *((66.3, 112.0) if gluons else (47.8, 88.8))
    density, ratio = -4 * casimir * np.interp(log_t3, grid, running) * log_t3, np.exp((log_t - log_t3) / 2)
    h = sum(term * ratio**n * n / (n + density) for n, term in enumerate(terms, 1))
    hard = HARD_TERM * x / (x + HARD_SCALE) * (not gluons)
    ordered = a * (1 + K * a + later_k2 * higher**2) * (1 + higher * (h + hard))
    factors = np.where(np.arange(5) < ORDERED_GLUON, a * a * (1 + higher * hard), ordered)
    factors[:, [DIRECT_PAIR, ORDERED_PAIR]] *= 1 + PAIR_TERM * a[:, [DIRECT_PAIR, ORDERED_PAIR]]
    a, higher, log_t = a[:, THREE], higher[:, THREE], log_t[:, THREE]
    kappa = nnll.first_rate_term(terms, -4 * casimir * a * log_t, casimir, 5)
    change = a * (w + 23 / 6 * np.interp(log_t, grid, log_mu2 - grid)) + higher**2 * (first_k2 + kappa)
    factors[:, THREE] = a * np.where(change > 0, 1 + change, 1 / (1 - change + change**2))
    return factors


@pytest.mark.parametrize(
    ("name", "which", "alpha_s", "events"),
    [("ee_jj", 0, 0.16, 500000), ("h_bb", 0, 0.16, 300000), ("h_gg", 0, 0.13, 200000), ("h_gg", 1, 0.13, 300000)],
)
def test_branchings_follow_their_densities(name, which, alpha_s, events):
    card = from_toml(
        f"qcd = {{alpha_s = {alpha_s}, alpha_s_scale = {ENERGY}, thresholds = false}}\n"
        f"shower = {{cutoff = {CUTOFF}, infrared_scale = 0, central_scale = {CENTRAL}, pair_term = {PAIR_TERM}}}"
    )
    table, rng, process, done = np.zeros((events, 5, 5)), new_state(), PROCESSES[name], 0
    start(rng, 2, 0, 0)
    for records in histories(card, name, ENERGY, 21 if name == "h_gg" else 1, events):
        watch(process.code, load_tables(name).nlo, process.states[which], rng, records, table[done:])
        done += len(records)
    seen = table[..., SEEN]
    factors = couplings(table[..., LOG_T], table[:, [THREE], LOG_T3], table[:, THREE, W], alpha_s, name == "h_gg")
    excess = seen - table[..., EXPOSURE] * factors
    deviation, error = (
        excess.mean(axis=0) / seen.mean(axis=0),
        excess.std(axis=0) / seen.mean(axis=0) / math.sqrt(events),
    )
    assert (np.abs(deviation) < 3.5 * error).all()
    assert error[THREE] < 0.01 and error[ORDERED_GLUON] < 0.01 and error.max() < 0.05
