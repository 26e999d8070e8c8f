"""ln Sigma of global event shapes, less its NLL value.

Sigma is as small as e^-75, so it is built from factors that can be counted. No event passes whose first branching is
above some top scale. The chance of getting there is a product of the chances to cross thin bands of p_T unbranched.
Further bands lie below the top, and full events start at each.
"""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from nnlops_gen.base.arrays import Array
from scripts.validation.common import reference
from scripts.validation.logarithms import jobs
from scripts.validation.logarithms.comparison import (
    B0,
    BORN,
    CASIMIRS,
    Comparison,
    Estimate,
    Point,
    fraction,
    log_product,
)
from scripts.validation.logarithms.samples import Samples

NLL = reference("nll")
BEST_WIDTH = 1.6  # the Sudakov exponent of a band that needs the fewest events for an error
WIDTH_BELOW = 1.0  # the same below the top
# Above the largest p_T of one branching with V = v, only a hard-collinear tail of order alpha_s passes.
HEADROOM = 0.5
# Of the cutoff below ln v, for beta = 0 and above. A sum then lacks terms of relative size e^-depth.
DEPTH, DEPTH_WITH_BETA = 8.0, 6.0
MAXIMUM = "M_0"


class Study(NamedTuple):
    process: str
    lam: float  # alpha_s ln v
    observables: tuple[str, ...]  # of one beta
    couplings: tuple[float, ...]
    bands: int  # below the top; each gets as many events, so more bands than carry the error only cost time
    showers: tuple[float, ...]  # the events at each coupling, in units of --events
    crossings: float  # the Born states for each band above the top, in the same units
    # Sums whose multiple emissions bend ln Sigma too much for a line. Their ratio to M_0 gets a parabola: it is free of
    # the costly factor above the top.
    curved: tuple[str, ...] = ()


def double_logarithm(setting: jobs.Setting, log_pt: Array) -> Array:
    """Return the leading Sudakov exponent. It only places the bands, so no result depends on it."""
    x = -2 * B0 * setting.alpha_s * log_pt
    return -CASIMIRS[BORN[setting.process]] * (x + np.log1p(-x)) / (math.pi * B0**2 * setting.alpha_s)


def band_edges(setting: jobs.Setting, top: float, bottom: float, width: float | None = None) -> list[float]:
    """Return scales from the top down, evenly spaced in the Sudakov exponent: by `width`, or to end at the bottom."""
    logs = np.linspace(top, bottom, 10001)
    exponents = double_logarithm(setting, logs)
    if width is None:
        targets = np.linspace(exponents[0], exponents[-1], math.ceil(np.ptp(exponents) / BEST_WIDTH) + 1)
    else:
        targets = np.arange(exponents[0], exponents[-1], width)
    return np.interp(targets, exponents, logs).round(6).tolist()


def crossings(samples: Samples, setting: jobs.Setting, edges: Sequence[float], events: float) -> list[Estimate]:
    """Return, for each band, the chance to cross it unbranched."""
    counts = [samples.count(jobs.unbranched, events, 4000000, setting, *band) for band in pairwise(edges)]
    return [fraction(count["unbranched"], count["tried"]) for count in counts]


def chance_to_pass(crossing: list[Estimate], passing: list[Estimate]) -> Estimate:
    """Return the chance that V < v, from the top of the first band.

    `passing` is that chance for the events whose first branching is in each band. The last band has no lower end.
    """
    chance = passing[-1]
    for onward, here in zip(crossing[::-1], passing[-2::-1], strict=True):
        chance = Estimate(
            (1 - onward.value) * here.value + onward.value * chance.value,
            (1 - onward.value) ** 2 * here.variance
            + onward.value**2 * chance.variance
            + (chance.value - here.value) ** 2 * onward.variance,
        )
    return chance


def showered_bands(
    samples: Samples,
    setting: jobs.Setting,
    names: tuple[str, ...],
    tops: tuple[float, ...],
    cutoff: float,
    log_v: float,
    events: float,
) -> Counter:
    """Start events at the top of each band. One that crosses its band is as good as one that starts at the next."""
    counts: Counter = Counter()
    for band in range(len(tops)):
        arguments = setting, names, tops[band:], cutoff, log_v
        counts.update(samples.count(jobs.below_by_band, events / len(tops), 50000, *arguments))
    return counts


def at_coupling(
    study: Study, setting: jobs.Setting, samples: Samples, events: int, showers: float
) -> tuple[Estimate, dict[str, Estimate]]:
    """Return ln of the chance to reach the top and, by observable, the rest of ln Sigma less its NLL value."""
    nll, column = NLL["born"][BORN[study.process]], NLL["lambda"].index(study.lam)
    (beta,) = {nll[name]["beta"] for name in study.observables}
    log_v = study.lam / setting.alpha_s
    cutoff = log_v - (DEPTH_WITH_BETA if beta else DEPTH)
    tops = tuple(band_edges(setting, log_v / (1 + beta) + HEADROOM, cutoff, WIDTH_BELOW)[: study.bands])
    above = crossings(samples, setting, band_edges(setting, jobs.HARDEST, tops[0]), study.crossings * events)
    below = crossings(samples, setting, tops, events)
    counts, rest = showered_bands(samples, setting, study.observables, tops, cutoff, log_v, showers * events), {}
    for name in study.observables:
        passing = [fraction(counts[f"{name} {top}"], counts[f"all {top}"]) for top in tops]
        value, variance = log_product([chance_to_pass(below, passing)])
        rest[name] = Estimate(value - nll[name]["g1"][column] / setting.alpha_s - nll[name]["g2"][column], variance)
    return log_product(above), rest


def compare(study: Study, samples: Samples, events: int) -> list[Comparison]:
    results = {
        alpha_s: at_coupling(study, jobs.Setting(study.process, alpha_s), samples, events, showers)
        for alpha_s, showers in zip(study.couplings, study.showers, strict=True)
    }

    def whole(name: str) -> list[Point]:
        return [
            Point(alpha_s, sudakov.value + rest[name].value, math.sqrt(sudakov.variance + rest[name].variance))
            for alpha_s, (sudakov, rest) in results.items()
        ]

    def over_maximum(name: str) -> list[Point]:
        """The two share their events, so adding their variances overstates the error a little."""
        return [
            Point(
                alpha_s, rest[name].value - rest[MAXIMUM].value, math.sqrt(rest[name].variance + rest[MAXIMUM].variance)
            )
            for alpha_s, (_, rest) in results.items()
        ]

    parts = {name: (whole(MAXIMUM), over_maximum(name)) for name in study.curved}
    fixed = f"lambda = {study.lam}"
    return [Comparison(study.process, name, fixed, whole(name), parts=parts.get(name)) for name in study.observables]
