"""ln Sigma by counting the events with V < v, with no quadrature and no cut on the first branching.

The range of that branching is split into bands of p_T, and Born states start at the top of each. The chance to pass
from there is that of branching in the band and passing, plus that of crossing it times the chance from the next top.
The distance from NNLL is that of ln Sigma, over alpha_s, as alpha_s -> 0 at fixed alpha_s ln v.
"""

import math
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from scripts.validation.logarithms.comparison import Estimate, Point, fraction, log_product
from scripts.validation.logarithms.samples import Samples
from scripts.validation.nnll import jobs
from scripts.validation.nnll.variants import VARIANTS
from scripts.validation.nnll.verdict import Distance
from tests.reference import nnll_reference as reference

LAMBDA = -0.25  # alpha_s ln v
# Of the cutoff below ln v, for beta = 0 and above. The mean of what a sum then lacks is added to each event.
DEPTH, DEPTH_WITH_BETA = 7.0, 4.0
# These only share out the work: the last band's top above the largest p_T of one soft gluon with V = v; the Sudakov
# exponent of the other bands; and the events that start in one of those, for each in the last.
HEADROOM, WIDTH, UPPER_EVENTS = 0.5, 1.4, 0.3
JOB, CROSSING_JOB = 1000000, 10000000


def band_tops(process: str, alpha_s: float, last: float) -> list[float]:
    """Return scales from sqrt(s) down to the last, evenly spaced in the double logarithm."""
    bands = max(math.ceil(-reference.ln_sigma(process, "M_0", alpha_s, last) / WIDTH), 1)
    return (last * np.sqrt(np.linspace(0.0, 1.0, bands + 1))).round(6).tolist()


def weighted_fraction(counts: Counter, name: str) -> Estimate:
    mean = counts[name] / counts["started"]
    return Estimate(mean, (counts[name + jobs.SQUARED] / counts["started"] - mean**2) / counts["started"])


def from_the_top(passing: list[Estimate], crossing: list[Estimate]) -> Estimate:
    """Return Sigma from each band's chance to branch in it and pass, and, but for the last, to cross it."""
    chance = passing[-1]
    for here, onward in zip(passing[-2::-1], crossing[::-1], strict=True):
        chance = Estimate(
            here.value + onward.value * chance.value,
            here.variance + onward.value**2 * chance.variance + chance.value**2 * onward.variance,
        )
    return chance


def log_sigmas(
    samples: Samples, setting: jobs.Setting, names: tuple[str, ...], events: float, crossings: float
) -> list[Estimate]:
    (beta,) = {reference.OBSERVABLES[name][0] for name in names}
    log_v = LAMBDA / setting.alpha_s
    log_cutoff = log_v - (DEPTH_WITH_BETA if beta else DEPTH)
    tops = band_tops(setting.process, setting.alpha_s, log_v / (1.0 + beta) + HEADROOM)
    crossed = [samples.count(jobs.unbranched, crossings, CROSSING_JOB, setting, *band) for band in pairwise(tops)]
    crossing = [fraction(counts["unbranched"], counts["tried"]) for counts in crossed]
    sizes = {**dict.fromkeys(pairwise(tops), UPPER_EVENTS * events), (tops[-1], -math.inf): events}
    passed = [samples.count(jobs.passing, n, JOB, setting, names, log_v, band, log_cutoff) for band, n in sizes.items()]
    return [
        log_product([from_the_top([weighted_fraction(counts, name) for counts in passed], crossing)]) for name in names
    ]


class CountingStudy(NamedTuple):
    process: str
    observables: tuple[str, ...]  # of one beta
    sizes: dict[float, float]  # by alpha_s: the events that start in the last band, in units of --events
    crossings: float  # the Born states that try to cross each other band, for each of those events
    allowance: float
    variants: dict[str, float]  # those that it can see, each with a factor on those sizes

    @property
    def title(self) -> str:
        return f"(ln Sigma - NNLL) / alpha_s by alpha_s, at alpha_s ln v = {LAMBDA:g}"

    def distances(self, samples: Samples, variant: str, events: float) -> list[Distance]:
        distances = [Distance(name, [], self.allowance) for name in self.observables]
        for alpha_s, size in self.sizes.items():
            setting, started = jobs.Setting(self.process, alpha_s, VARIANTS[variant]), size * events
            estimates = log_sigmas(samples, setting, self.observables, started, self.crossings * started)
            for distance, (value, variance) in zip(distances, estimates, strict=True):
                expected = reference.ln_sigma(self.process, distance.observable, alpha_s, LAMBDA / alpha_s)
                distance.points.append(Point(alpha_s, (value - expected) / alpha_s, math.sqrt(variance) / alpha_s))
        return distances
