"""The generator's B and C, from its expansion about tree-level states."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from nnlops_gen.base.arrays import Array
from nnlops_gen.base.systems import Decays
from nnlops_gen.compiled.jit import kernel
from nnlops_gen.evolution.couplings import (
    NOMINAL,
    THREE_TO_FOUR,
    TWO_TO_FOUR,
    TWO_TO_THREE,
    Couplings,
    Vertex,
    coupling,
)
from nnlops_gen.evolution.ingredients import Ingredients
from nnlops_gen.integrals import limit
from nnlops_gen.integrals.sobol import HALF_SOBOL_SPACING, points_per_replica, replica_sequence
from nnlops_gen.integrals.tables.nlo_nodes import COLOUR_VALUES, rate_above
from nnlops_gen.matched.grid import LOG_T_MAX
from scripts.hard_term.four_jets import NAMES, observables
from scripts.hard_term.tree_states import DIMENSIONS, K1, LOG_SOFTEST, PROCESS, TreeStates, decays_of, tree_states

REPLICAS = 64
LOG_CUTOFF = -12.0  # ln p_T at which the plain shower ends
TINY_COUPLING = 1e-6  # an alpha_s at which the couplings have only their first-order terms
SHOWER_COUPLINGS = (0.005, 0.02)
LOG_X = np.linspace(LOG_SOFTEST, 0.5 * LOG_T_MAX, 201)  # the edges of bins in ln p_T of the second branching


@kernel
def _fill_couplings(couplings: Couplings, states: TreeStates, ordered: bool, out: Array) -> None:
    for row in range(len(out)):
        log_t3, log_t4, pair = states.log_t3[row], states.log_t4[row], states.new_flavours[row] != 0
        out[row] = coupling(
            couplings, Vertex(THREE_TO_FOUR if ordered else TWO_TO_FOUR, log_t4, pair, 0.0, log_t3), NOMINAL
        )
        if ordered:
            out[row] *= coupling(couplings, Vertex(TWO_TO_THREE, log_t3, False, states.w[row], log_t3), NOMINAL)


@cache
def _first_exponent() -> CubicSpline:
    """Return the Sudakov exponent of the Born state over a, as a function of ln t."""
    log_t = LOG_T_MAX + (2.0 * LOG_SOFTEST - LOG_T_MAX) * np.linspace(1.0, 0.0, 40) ** 2
    return CubicSpline(log_t, [COLOUR_VALUES @ rate_above(PROCESS, math.exp(value)) for value in log_t])


def matched_term(states: TreeStates, ordered: bool, ingredients: Ingredients) -> Array:
    """Return the first-order correction to each state's rate, from the couplings that the matched shower uses."""
    a, product = TINY_COUPLING / (2.0 * math.pi), np.empty(len(states.weights))
    couplings = limit.stages(TINY_COUPLING, LOG_SOFTEST, 0, ingredients=ingredients).settings.couplings.of(False)
    _fill_couplings(couplings, states, ordered, product)
    exponents = _first_exponent()(np.maximum(states.log_t3, states.log_t4)) + states.second_exponents
    return K1 + (product / a**2 - 1.0) / a - exponents


def showered(decays: Decays, alpha_s: float, seed: int, first: int, ingredients: Ingredients) -> Array:
    """Return the observables after the plain shower, for events that are numbered from `first`."""
    systems = limit.born_systems(PROCESS.name, first + np.arange(len(decays.scales)))
    plain = limit.stages(alpha_s, LOG_CUTOFF, seed, ingredients=ingredients).plain
    return observables(plain.evolve(systems, decays).particles)


def shower_term(
    states: TreeStates, values: Array, showers: int, seed: int, rng: np.random.Generator, ingredients: Ingredients
) -> Array:
    """Return what the plain shower adds to C, from the line through two couplings.

    States are drawn by their weight times t4, since soft ones seldom matter. The variance falls as the number of
    showers times their coupling, so the larger coupling has fewer.
    """
    importance, (low, high), changes = states.weights * np.exp(states.log_t4), SHOWER_COUPLINGS, []
    for alpha_s in SHOWER_COUPLINGS:
        expected = importance * (showers * low / alpha_s / importance.sum())
        chosen = np.repeat(np.arange(len(expected)), (expected + rng.random(len(expected))).astype(int))
        after = showered(decays_of(states.rows(chosen)), alpha_s, seed, int(rng.integers(2**40)), ingredients)
        changes.append((states.weights / expected)[chosen] @ (after - values[chosen]) * 2.0 * math.pi / alpha_s)
    return (high * changes[0] - low * changes[1]) / (high - low)


class Coefficients(NamedTuple):
    """By replica and observable."""

    b: Array
    c: Array
    spectrum: Array  # B in the bins of LOG_X, along a last axis

    @property
    def r(self) -> Array:
        return self.c.sum(axis=0) / self.b.sum(axis=0)

    @property
    def covariance(self) -> Array:
        """That of r."""
        return np.cov((self.c - self.r * self.b) / self.b.mean(axis=0), rowvar=False) / len(self.b)

    def hardness(self, scale: float) -> Array:
        """Return the mean of x / (x + scale), by observable."""
        x = np.exp(0.5 * (LOG_X[1:] + LOG_X[:-1]))
        return self.spectrum.sum(axis=0) @ (x / (x + scale)) / self.b.sum(axis=0)

    @property
    def softest_median(self) -> float:
        """The least of the observables' medians of x."""
        below = np.cumsum(self.spectrum.sum(axis=0), axis=-1)
        return math.exp(min(np.interp(0.5 * sums[-1], sums, LOG_X[1:]) for sums in below))


def _cubes(count: int, seed: int, replica: int) -> dict[bool, Array]:
    """Return the points of the ordered and of the direct branchings. The latter have 2% of B at most."""
    points = replica_sequence(DIMENSIONS, seed, replica).random(count) + HALF_SOBOL_SPACING
    return {True: points, False: points[: count // 8]}


def tree_level(points: int, seed: int) -> Array:
    """Return B by replica and observable."""
    b = np.zeros((REPLICAS, len(NAMES)))
    for replica in range(REPLICAS):
        for ordered, cube in _cubes(points_per_replica(points, REPLICAS), seed, replica).items():
            states = tree_states(cube, ordered)
            b[replica] += states.weights @ observables(decays_of(states).particles)
    return b


def expand(points: int, seed: int, ingredients: Ingredients) -> Coefficients:
    """Return the generator's B and C."""
    count, shape = points_per_replica(points, REPLICAS), (REPLICAS, len(NAMES))
    sums = Coefficients(np.zeros(shape), np.zeros(shape), np.zeros((*shape, len(LOG_X) - 1)))
    for replica in range(REPLICAS):
        rng = np.random.default_rng([seed, REPLICAS + replica])
        for ordered, cube in _cubes(count, seed, replica).items():
            states = tree_states(cube, ordered)
            values = observables(decays_of(states).particles)
            sums.b[replica] += states.weights @ values
            sums.c[replica] += (states.weights * matched_term(states, ordered, ingredients)) @ values
            sums.c[replica] += shower_term(states, values, len(cube), seed, rng, ingredients)
            sums.spectrum[replica] += [
                np.histogram(0.5 * states.log_t4, LOG_X, weights=states.weights * column)[0] for column in values.T
            ]
    return sums
