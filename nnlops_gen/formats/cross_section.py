"""The cross section of another generator's file: decided here for every format.

The meanings of IDWTUP are those of the Les Houches accord, hep-ph/0109068.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nnlops_gen.base.arrays import Array

_STANDARD_DEVIATIONS, _ROUNDING = 5.0, 0.01  # within which two estimates are one


class _FixedLine(NamedTuple):
    """What a program writes into the <init> of every file."""

    value: float
    error: float
    process: int


_FIXED_LINES = (
    _FixedLine(0.1, 1e-6, 9999),  # KKMC
    _FixedLine(1.050872346, 9.653e-3, 0),  # scripts that convert LPAIR, STARlight and FPMC
    _FixedLine(4.3538820803e-3, 7.2559367904e-6, 100),  # early JHUGen
)
_AS_COPIED = 1e-6  # a copy may keep seven digits


class Statement(NamedTuple):
    """What a file says."""

    value: float | None = None  # in pb; None for a placeholder
    weights_in_pb: bool = False  # their mean is meant to be the cross section
    doubt: str = ""  # why there is no value, if the file has several


class CrossSection(NamedTuple):
    value: float | None  # in pb
    source: str = ""
    doubt: str = ""  # what was assumed, and how to choose otherwise


def is_placeholder(value: float, error: float, process: float | None = None) -> bool:
    """POWHEG writes -1 before it has a cross section, Sherpa 1 +- 1, and others 0, 1 +- 0 or a fixed pair of numbers.

    `process` is the LPRUP of an LHE file. HepMC has none, but inherits the numbers.
    """
    if not math.isfinite(value) or value in (-1.0, 0.0) or (value == 1.0 and not 0.0 < error < 1.0):
        return True
    return any(
        math.isclose(value, fixed.value, rel_tol=_AS_COPIED)
        and math.isclose(error, fixed.error, rel_tol=_AS_COPIED)
        and process in (None, fixed.process)
        for fixed in _FIXED_LINES
    )


@dataclass
class WeightSums:
    """Sums over one weight. Sub-events count as one event, but apart in the squares, which overstates the error."""

    events: int = 0
    total: float = 0.0
    squares: float = 0.0
    trials: float = 0.0  # 0 if the file does not count them
    are_units: bool = True  # all are 0, 1 or -1

    def add(self, weights: Array, starts_event: Array, trials: Array | None) -> None:
        self.events += int(starts_event.sum())
        self.total += float(weights.sum())
        self.squares += float(weights @ weights)
        self.trials += 0.0 if trials is None else float(trials @ starts_event)
        self.are_units = self.are_units and bool(np.isin(np.abs(weights), (0.0, 1.0)).all())

    @property
    def mean(self) -> float:
        return self.total / (self.trials or self.events)

    def agree_with(self, value: float) -> bool:
        attempts = self.trials or self.events
        error = math.sqrt(max(self.squares - self.total**2 / attempts, 0.0)) / attempts
        return abs(self.mean - value) <= _STANDARD_DEVIATIONS * error + _ROUNDING * abs(value)


def decide(statement: Statement, sums: WeightSums, wanted: str | None = None) -> CrossSection:
    """Return the cross section. The user may want the "stated" one, or that of the "weights"."""
    value = statement.value if statement.value is not None and statement.value > 0.0 else None
    stated = CrossSection(value, "as the file states")
    if not sums.events or wanted == "stated":
        return stated
    estimate = CrossSection(sums.mean, "the sum of the weights over the trials" if sums.trials else "the mean weight")
    if wanted == "weights":
        return estimate
    is_estimate = (statement.weights_in_pb or sums.trials > 0.0) and not sums.are_units
    choose = "choose with --cross-section"
    if stated.value is None:
        if is_estimate:
            return estimate
        why = statement.doubt or "it states no cross section, or a placeholder"
        return CrossSection(None, doubt=f"{why}, and its weights are not known to be in pb; {choose}")
    # MadGraph can make the weights add up to the cross section.
    if not is_estimate or sums.agree_with(stated.value) or math.isclose(sums.total, stated.value, rel_tol=_ROUNDING):
        return stated
    # Programs that read LHE go by the weights. In HepMC, the statement is the generator's own last word.
    taken = estimate if statement.weights_in_pb else stated
    both = f"it states {stated.value:.6g} pb, but {estimate.source} is {sums.mean:.6g} pb"
    return taken._replace(doubt=f"{both}: {taken.value:.6g} pb was taken; {choose}")
