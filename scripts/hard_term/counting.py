"""The generator's r by plain counting in whole events, as a check of the expansion."""

import math

import numpy as np

from nnlops_gen.base.arrays import Array
from nnlops_gen.integrals import limit
from scripts.hard_term.expansion import REPLICAS, tree_level
from scripts.hard_term.four_jets import NAMES, observables
from scripts.hard_term.tree_states import K1, PROCESS, as_decays

# The check by plain counting costs far more for each digit, so it leaves out more of what is soft.
COUNTING_COUPLINGS = (0.02, 0.05)
COUNTING_SOFTEST, COUNTING_CUTOFF = math.log(0.004), -10.0
_BATCH = 2**17


def counted(alpha_s: float, events: int, seed: int, b: Array) -> tuple[Array, Array]:
    """Return ln(sigma / (sigma_0 a^2 B)) / a, which tends to r, and its covariance, from whole events with the term."""
    matched = limit.stages(alpha_s, COUNTING_SOFTEST, seed).matched
    plain = limit.stages(alpha_s, COUNTING_CUTOFF, seed).plain
    a, sums, products = alpha_s / (2.0 * math.pi), np.zeros(len(NAMES)), np.zeros((len(NAMES), len(NAMES)))
    for first in range(0, events, _BATCH):
        numbers = np.arange(first, min(first + _BATCH, events))
        made = matched.evolve(limit.born_systems(PROCESS.name, numbers))
        four = made.matched_partons == 4
        rows = made.particles.offsets[:-1][four, None] + np.arange(4)
        decays = as_decays(made.particles.momenta[rows], made.particles.pdg[rows], made.scales[four])
        values = observables(plain.evolve(limit.born_systems(PROCESS.name, numbers[four]), decays).particles)
        sums, products = sums + values.sum(axis=0), products + values.T @ values
    return K1 + np.log(sums / (events * a * a * b)) / a, (products / np.outer(sums, sums) - 1.0 / events) / a**2


def count_r(events: int, seed: int) -> tuple[Array, Array]:
    """Return r and its covariance from the line through two couplings. It shares only the tree level with `expand`."""
    (low, high), replicas = COUNTING_COUPLINGS, tree_level(events // 8, seed)
    b = replicas.mean(axis=0)
    at_low, at_high = counted(low, events, seed, b), counted(high, int(events * (low / high) ** 3), seed + 1, b)
    of_counts = (high**2 * at_low[1] + low**2 * at_high[1]) / (high - low) ** 2
    of_b = np.cov(replicas / b, rowvar=False) / REPLICAS * (2.0 * math.pi * (1.0 / low + 1.0 / high)) ** 2
    return (high * at_low[0] - low * at_high[0]) / (high - low), of_counts + of_b
