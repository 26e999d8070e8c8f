"""Tree-level states of four partons, laid out as the matched shower makes them."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from nnlops_gen.base.arrays import Array, Codes, Integers
from nnlops_gen.base.particles import GLUON
from nnlops_gen.base.systems import Decays, Particles
from nnlops_gen.compiled.jit import jitable, kernel
from nnlops_gen.formulae.histories import channel_count, channel_of
from nnlops_gen.formulae.qcd import FLAVOURS
from nnlops_gen.formulae.rows import store
from nnlops_gen.formulae.series import colour_sum
from nnlops_gen.formulae.states import QGQ
from nnlops_gen.integrals.tables.nlo_nodes import COLOUR_VALUES
from nnlops_gen.matched import densities
from nnlops_gen.matched.densities import Child, Parent, SecondTrial
from nnlops_gen.matched.grid import LOG_T_MAX, interpolate
from nnlops_gen.matched.tables import load_tables
from nnlops_gen.processes.matrix_elements import EE_JJ
from nnlops_gen.processes.registry import PROCESSES

PROCESS = PROCESSES["ee_jj"]
K1 = float(COLOUR_VALUES @ PROCESS.k1)
LOG_SOFTEST = math.log(1e-3)  # ln p_T of a second branching that is far too soft for any of the observables
_SCALE4, _SCALE3, _XI3, _XI4, _PHI, _CHANNEL, _FLAVOUR, _VETO_SCALE, _VETO_XI, _VETO_PHI, DIMENSIONS = range(11)


class TreeStates(NamedTuple):
    """Four partons at points of the unit cube, with their history."""

    weights: Array  # RR / B; 0 outside the sectors
    momenta: Array  # by state and parton, in colour order
    new_flavours: Codes  # of a second pair, or 0 for two gluons
    log_t3: Array
    log_t4: Array
    w: Array
    second_exponents: Array  # estimates of the Sudakov exponent of three partons from t3 to t4, over a

    def rows(self, chosen: Integers) -> "TreeStates":
        return TreeStates._make(field[chosen] for field in self)


@jitable
def _branch(parent: Parent, trial: SecondTrial) -> tuple[Child, float]:
    """Return four partons and their RR / R, times the number of flavours of a pair."""
    child = densities.make_child(parent, trial, densities.second_point(parent, trial))
    leading, subleading = densities.second_density(parent, child)
    return child, (leading + subleading) * (FLAVOURS if trial.channel.splitting else 1)


@jitable
def _trial(channel: int, log_t: float, xi: float, turns: float, flavour: int) -> SecondTrial:
    phi = 2.0 * math.pi * turns
    return SecondTrial(channel_of(QGQ, channel), log_t, xi, math.cos(phi), math.sin(phi), flavour == 1)


@jitable
def _second_exponent(parent: Parent, log_t3: float, log_t4: float, z: Array) -> float:
    log_t, rate = log_t4 + z[_VETO_SCALE] * (log_t3 - log_t4), 0.0
    for channel in range(channel_count(QGQ)):
        rate += _branch(parent, _trial(channel, log_t, z[_VETO_XI], z[_VETO_PHI], 1 + int(FLAVOURS * z[_FLAVOUR])))[1]
    return rate * (log_t3 - log_t4)


@kernel
def _fill_states(points: Array, ordered: bool, nlo: Array, out: TreeStates) -> None:
    for row in range(len(points)):
        z = points[row]
        log_t4, jacobian4 = LOG_T_MAX + 6.0 * math.log(z[_SCALE4]), 6.0 / z[_SCALE4]
        above = (log_t4 + z[_SCALE3] * (LOG_T_MAX - log_t4), LOG_T_MAX - log_t4)
        log_t3, jacobian3 = above if ordered else densities.unordered_scale(log_t4, z[_SCALE3])
        point = densities.first_point(QGQ, log_t3, z[_XI3])
        first = densities.first_density(EE_JJ, QGQ, point)
        if first == 0.0 or log_t4 < 2.0 * LOG_SOFTEST:
            continue
        parent, flavour = densities.make_parent(EE_JJ, QGQ, point.u, point.v), 1 + int(FLAVOURS * z[_FLAVOUR])
        trial = _trial(int(channel_count(QGQ) * z[_CHANNEL]), log_t4, z[_XI4], z[_PHI], flavour)
        child, second = _branch(parent, trial)
        out.weights[row] = jacobian3 * jacobian4 * channel_count(QGQ) * first * second
        out.log_t3[row], out.log_t4[row] = log_t3, log_t4
        out.new_flavours[row] = flavour if trial.channel.splitting else 0
        for parton in range(4):
            store(out.momenta[row], parton, child.p[parton])
        if ordered and second > 0.0:
            out.w[row] = colour_sum(interpolate(nlo, QGQ, point.u, point.v), FLAVOURS)
            out.second_exponents[row] = _second_exponent(parent, log_t3, log_t4, z)


def tree_states(points: Array, ordered: bool) -> TreeStates:
    """Return the states of 3 -> 4 or of 2 -> 4 branchings, with weights that add up to their cross section."""
    count = len(points)
    states = TreeStates(np.zeros(count), np.zeros((count, 4, 4)), np.zeros(count, np.int32), *np.zeros((4, count)))
    _fill_states(points, ordered, load_tables(PROCESS.name).nlo, states)
    return states._replace(weights=states.weights / count).rows(np.flatnonzero(states.weights > 0.0))


def as_decays(momenta: Array, pdg: Codes, scales: Array) -> Decays:
    """Return states of four partons in colour order, as the matched shower hands them on."""
    count, position = len(scales), np.arange(4, dtype=np.int32)
    colours = np.dstack([(position + 1) * (pdg > 0), position * ((pdg < 0) | (pdg == GLUON))]).reshape(-1, 2)
    particles = Particles(4 * np.arange(count + 1), momenta.reshape(-1, 4), np.zeros(4 * count), pdg.ravel(), colours)
    return Decays(particles, np.ones((count, 0)), scales, scales, np.full(count, 4, np.int32), Counter())


def decays_of(states: TreeStates) -> Decays:
    new = states.new_flavours
    quark, inner = np.ones_like(new), np.where(new == 0, GLUON, [-new, new])
    return as_decays(states.momenta, np.column_stack([quark, *inner, -quark]), np.exp(0.5 * states.log_t4))
