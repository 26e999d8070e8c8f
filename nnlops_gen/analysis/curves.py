"""Distributions as densities with errors: read from any YODA object, rebinned, and compared."""

import math
import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nnlops_gen.analysis.histograms import SUM_W, SUM_W2, Histograms
from nnlops_gen.base.arrays import Array, Integers
from nnlops_gen.base.errors import RunError
from nnlops_gen.formats.limits import MOST_BIN_PAIRS
from nnlops_gen.formats.yoda import YodaObject

_SLIVER = 1e-3  # of a bin: reference files round their edges
_NUMBER = r"[-+]?(?:\d++\.?+\d*+|\.\d++)(?:[eE][-+]?\d++)?"
_RANGE = re.compile(rf"\s*({_NUMBER})(?:\s*(?:-|to)\s*({_NUMBER}))?\s*")
# YODA 2 names an axis by its type: continuous (D), of integers (I), or of labels (S).
_BINNED = re.compile(r"(HISTO|ESTIMATE)1D|BINNED(HISTO|ESTIMATE)<[DIS]>")


class Curve(NamedTuple):
    low: Array
    high: Array
    value: Array  # per unit of x
    error_down: Array
    error_up: Array

    @property
    def width(self) -> Array:
        return self.high - self.low

    def select(self, bins: Integers) -> "Curve":
        return Curve(*(column[bins] for column in self))

    def mirrored(self) -> "Curve":
        """Return the distribution of 1 - x."""
        return Curve(*(column[::-1] for column in self._replace(low=1.0 - self.high, high=1.0 - self.low)))


def _from_sums(low: Array, high: Array, sum_w: Array, sum_w2: Array) -> Curve:
    error = np.sqrt(sum_w2) / (high - low)
    return Curve(low, high, sum_w / (high - low), error, error)


def normalised(histograms: Histograms, name: str) -> Curve:
    """Return (1 / sigma) d sigma / dx for the nominal weight."""
    sums, edges, total = histograms.sums(name)[1:-1, 0], histograms.edges(name), histograms.totals[0, SUM_W]
    return _from_sums(edges[:-1], edges[1:], sums[:, SUM_W] / total, sums[:, SUM_W2] / total**2)


def bin_labels(block: YodaObject) -> list[str]:
    """Return the labels of an axis whose bins are no numbers or ranges. They are drawn at 1, 2, 3, ..."""
    labels = block.listed("Edges(A1)") if block.kind.endswith("<S>") else []
    return [] if all(map(_RANGE.fullmatch, labels)) else labels


def _discrete_bins(block: YodaObject) -> tuple[Array, Array]:
    """Integers get bins of unit width, other numbers none, and a label such as "0.1 - 0.2" its range."""
    labels = block.listed("Edges(A1)")
    ranges = [match for label in labels if (match := _RANGE.fullmatch(label))]
    if len(ranges) < len(labels):
        low = high = np.arange(1.0, len(labels) + 1)
    else:
        low, high = np.array([(match[1], match[2] or match[1]) for match in ranges], np.float64).reshape(-1, 2).T
    half = 0.5 if np.array_equal(low, high) and np.array_equal(low, low.round()) else 0.0
    return low - half, high + half


def _estimates(block: YodaObject, rows: Array) -> tuple[Array, Array, Array]:
    """Each source of error has a signed pair of columns. They add in quadrature; one with no name is the total."""
    if rows.shape[1] % 2 == 0:
        raise block.error("each row needs a value, and two columns for each source of error")
    down, up = np.nan_to_num(rows[:, 1::2]), np.nan_to_num(rows[:, 2::2])
    if "" in (sources := block.listed("ErrorLabels")) and len(sources) == down.shape[1]:
        is_total = np.array(sources) == ""
        counts = is_total | ((down[:, is_total] == 0.0) & (up[:, is_total] == 0.0))[:, :1]
        down, up = down * counts, up * counts
    error_down = np.linalg.norm(np.minimum(np.minimum(down, up), 0.0), axis=1)
    return rows[:, 0], error_down, np.linalg.norm(np.maximum(np.maximum(down, up), 0.0), axis=1)


def _from_binned(block: YodaObject) -> Curve:
    """Read an object of YODA 2. Its first row, and for a continuous axis its last, hold what fell outside."""
    is_estimate, is_discrete = "ESTIMATE" in block.kind, block.kind.endswith(("<I>", "<S>"))
    try:
        edges = np.array([] if is_discrete else block.listed("Edges(A1)"), np.float64)
        masked = list(map(int, block.listed("MaskedBins")))
    except ValueError:
        raise block.error("it has no numerical bin edges") from None
    low, high = _discrete_bins(block) if is_discrete else (edges[:-1], edges[1:])
    rows = block.rows(None if is_estimate else 5)
    if len(rows) != len(low) + (1 if is_discrete else 2):
        raise block.error("it needs a row for each bin, and for what falls outside")
    rows[np.isin(np.arange(len(rows)), masked)] = np.nan
    rows = rows[1 : len(low) + 1]
    if is_estimate:
        return Curve(low, high, *_estimates(block, rows))
    if is_discrete:  # Rivet divides by no width here
        return Curve(low, high, rows[:, SUM_W], *[np.sqrt(rows[:, SUM_W2])] * 2)
    return _from_sums(low, high, rows[:, SUM_W], rows[:, SUM_W2])


def is_curve(block: YodaObject) -> bool:
    return block.kind == "SCATTER2D" or bool(_BINNED.fullmatch(block.kind))


def read_curve(block: YodaObject) -> Curve:
    """Return the bins of a histogram, a scatter or an estimate that have a value, in rising order."""
    if not is_curve(block) or block.version > 3:
        raise block.error(f"{block.kind} in layout V{block.version} is not a known kind of 1D distribution")
    if block.kind == "SCATTER2D":
        if (rows := block.rows()).shape[1] < 6:  # further columns break the error down
            raise block.error("its rows have the wrong number of columns")
        x, x_down, x_up, y, y_down, y_up = rows.T[:6]
        curve = Curve(x - x_down, x + x_up, y, np.abs(y_down), np.abs(y_up))
    elif block.kind == "HISTO1D" and block.version < 3:
        curve = _from_sums(*block.rows(7).T[:4])
    else:
        curve = _from_binned(block)
    curve = curve.select(np.flatnonzero(np.isfinite(curve).all(axis=0)))
    if not len(curve.value):
        raise block.error("no bin has a finite value")
    return curve.select(np.argsort(curve.low, kind="stable"))


def has_points(*curves: Curve) -> bool:
    """Say whether a bin has no width. Such curves are compared where their bins have the same centres."""
    return any((curve.width <= 0.0).any() for curve in curves)


def _require_few_bins(curve: Curve, target: Curve) -> None:
    if len(curve.low) * len(target.low) > MOST_BIN_PAIRS:
        bins = f"{len(curve.low):,} bins cannot be put into {len(target.low):,} others"
        raise RunError(f"{bins}: the limit of their product is {MOST_BIN_PAIRS:,}")


def _same_centres(curve: Curve, target: Curve) -> Array:
    _require_few_bins(curve, target)
    same = np.isclose((target.low + target.high)[:, None], curve.low + curve.high, rtol=1e-6, atol=0.0)
    return (same & (same.cumsum(axis=1) == 1)).astype(np.float64)


def _shares(curve: Curve, target: Curve) -> Array:
    """Return the share of each bin of the curve in each bin of the target."""
    _require_few_bins(curve, target)
    overlap = np.minimum(target.high[:, None], curve.high) - np.maximum(target.low[:, None], curve.low)
    shares = np.clip(overlap / curve.width, 0.0, 1.0)
    return np.where(np.abs(shares - shares.round()) < _SLIVER, shares.round(), shares)


def _same_bins(curve: Curve, target: Curve) -> bool:
    return curve.low.shape == target.low.shape and np.allclose(curve[:2], target[:2], rtol=1e-6, atol=0.0)


def covers(curve: Curve, target: Curve) -> NDArray[np.bool_]:
    """Say which bins of the target lie within bins of the curve."""
    if _same_bins(curve, target):
        return np.ones(len(target.low), bool)
    if has_points(curve, target):
        return np.asarray(_same_centres(curve, target).any(axis=1))
    return _shares(curve, target) @ curve.width > (1.0 - _SLIVER) * target.width


def splits_bins(curve: Curve, target: Curve) -> bool:
    """Say whether an edge of the target falls inside a bin of the curve."""
    return not (_same_bins(curve, target) or has_points(curve, target)) and bool((_shares(curve, target) % 1.0).any())


def rebinned(curve: Curve, target: Curve) -> Curve:
    """Return the curve in the bins of the target. A bin that an edge splits is shared in proportion."""
    if _same_bins(curve, target):
        return curve
    if has_points(curve, target):
        weights = _same_centres(curve, target)
    else:
        weights = _shares(curve, target) * curve.width / target.width[:, None]
    errors = (np.sqrt(weights**2 @ error**2) for error in (curve.error_down, curve.error_up))
    return Curve(target.low, target.high, weights @ curve.value, *errors)


class ChiSquared(NamedTuple):
    total: float
    bins: int

    @property
    def per_bin(self) -> float:
        return self.total / self.bins if self.bins else math.nan


def pulls(prediction: Curve, data: Curve) -> Array:
    """Return the differences over the errors of both, in the data's bins; nan where there is no error."""
    difference = prediction.value - data.value
    above, below = np.hypot(data.error_up, prediction.error_down), np.hypot(data.error_down, prediction.error_up)
    error = np.where(difference > 0.0, above, below)
    return difference / np.where(error > 0.0, error, np.nan)


def chi_squared(prediction: Curve, data: Curve) -> ChiSquared:
    """Return chi^2 with no correlation between bins, for a prediction in the data's bins."""
    squares = pulls(prediction, data) ** 2
    return ChiSquared(float(np.nansum(squares)), int(np.isfinite(squares).sum()))
