"""What is counted in events. Every logarithm is that of a p_T, or of an observable, over sqrt(s)."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nnlops_gen.base.arrays import Array
from nnlops_gen.integrals import limit
from scripts.validation.logarithms import dipoles
from scripts.validation.logarithms.observables import NAMES, SLICE, SLICE_WIDTH, SUBJETS, measure

SHOWERED, COUNTED = "showered events", "counted: "
HARDEST = math.log(0.5)


class Setting(NamedTuple):
    process: str
    alpha_s: float  # at sqrt(s)
    tuned_terms: bool


def unbranched(setting: Setting, top: float, bottom: float, events: int, seed: int) -> Counter:
    """Count the Born states that do not branch between two scales."""
    process, alpha_s, tuned_terms = setting
    scales = limit.first_branchings(process, alpha_s, top, bottom, events, seed, tuned_terms=tuned_terms)
    return Counter({"tried": events, "unbranched": np.count_nonzero(scales == 0.0)})


def _showered(
    setting: Setting, top: float, cutoff: float, log_v: float, events: int, seed: int, counts: Counter, cluster: bool
) -> Iterator[tuple[Array, Array]]:
    """Yield the first branchings' p_T and the observables of some events, and add the generator's own counters."""
    process, alpha_s, tuned_terms = setting
    for decays in limit.evolve(process, alpha_s, top, cutoff, events, seed, tuned_terms=tuned_terms):
        counts.update({COUNTED + name: count for name, count in decays.counters.items()})
        counts[SHOWERED] += len(decays.first_scales)
        yield decays.first_scales, measure(decays.particles.offsets, decays.particles.momenta, math.exp(log_v), cluster)


def below_by_band(
    setting: Setting, tops: tuple[float, ...], cutoff: float, log_v: float, events: int, seed: int
) -> Counter:
    """Start at the first of `tops`. Count events, and those with each V < v, by the band of the first branching."""
    counts: Counter = Counter()
    for first_scales, values in _showered(setting, tops[0], cutoff, log_v, events, seed, counts, True):
        bands = (first_scales[:, None] < np.exp(tops[1:])).sum(axis=1)
        for band, top in enumerate(tops):
            below = (values[bands == band] < math.exp(log_v)).sum(axis=0)
            counts[f"all {top}"] += np.count_nonzero(bands == band)
            counts.update({f"{name} {top}": count for name, count in zip(NAMES, below, strict=True)})
    return counts


def subjets(setting: Setting, cutoff: float, log_v: float, events: int, seed: int) -> Counter:
    counts: Counter = Counter()
    for _, values in _showered(setting, HARDEST, cutoff, log_v, events, seed, counts, True):
        counts.update({"sum": values[:, SUBJETS].sum(), "squares": (values[:, SUBJETS] ** 2).sum()})
    return counts


def quiet_slices(setting: Setting, cutoff: float, log_v: float, events: int, seed: int) -> Counter:
    counts: Counter = Counter()
    for _, values in _showered(setting, HARDEST, cutoff, log_v, events, seed, counts, False):
        counts["quiet"] += np.count_nonzero(values[:, SLICE] < math.exp(log_v))
    return counts


def twin_slices(tau: float, events: int, seed: int) -> Counter:
    return Counter({"twins": events, "quiet": dipoles.empty_slices(tau, SLICE_WIDTH, events, seed)})
