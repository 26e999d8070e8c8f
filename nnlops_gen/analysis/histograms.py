"""The sums of weights behind every histogram, for all event weights at once."""

import math
from collections.abc import Container
from typing import NamedTuple

import numpy as np

from nnlops_gen.analysis.booking import ALL_BOOKINGS, BOOKINGS
from nnlops_gen.base.arrays import Array, Integers
from nnlops_gen.compiled.jit import jitable, kernel
from nnlops_gen.formulae.tables import bisect

# The sums that YODA keeps for each bin, and the power of the weight in each.
SUM_W, SUM_W2, SUM_WX, SUM_WX2, ENTRIES = range(5)
WEIGHT_POWERS = np.array([1, 2, 1, 1, 0])

# The rows of each histogram, with its underflow and overflow, in one array for all.
_ENDS = np.cumsum([booking.bins + 2 for booking in ALL_BOOKINGS.values()]).tolist()
_ROWS = dict(zip(ALL_BOOKINGS, map(slice, [0, *_ENDS], _ENDS), strict=False))


class Entries(NamedTuple):
    """Values of an observable, of which an event may have any number."""

    x: Array
    events: Integers  # the event of each value


class Measurement(NamedTuple):
    entries: dict[str, Entries]
    contents: dict[str, Array]  # (events, bins): what each event adds to each bin


@jitable
def _add(sums: Array, row: int, x: float, content: float, weights: Array, event: int) -> None:
    for i in range(weights.shape[1]):
        weight = content * weights[event, i]
        sums[row, i, SUM_W] += weight
        sums[row, i, SUM_W2] += weight * weight
        sums[row, i, SUM_WX] += weight * x
        sums[row, i, SUM_WX2] += weight * x * x
        sums[row, i, ENTRIES] += 1.0


@kernel
def _add_entries(sums: Array, edges: Array, x: Array, events: Integers, weights: Array) -> None:
    for i in range(len(x)):
        if math.isfinite(x[i]):
            row = bisect(edges, len(edges), x[i]) + (edges[0] <= x[i])  # row 0 is the underflow
            _add(sums, row, x[i], 1.0, weights, events[i])


@kernel
def _add_contents(sums: Array, edges: Array, contents: Array, weights: Array) -> None:
    """An event is one entry in each bin, at its centre: its particles are not independent, so errors need that."""
    for event in range(len(contents)):
        for i in range(len(edges) - 1):
            if contents[event, i] != 0.0:
                _add(sums, i + 1, 0.5 * (edges[i] + edges[i + 1]), contents[event, i], weights, event)


class Histograms:
    """Each observable has a histogram over its value, the event weight and the kind of sum."""

    def __init__(self, weights: int, lep: bool = False) -> None:
        self.lep = lep
        self.bookings = ALL_BOOKINGS if lep else BOOKINGS
        self.totals = np.zeros((weights, len(WEIGHT_POWERS)))  # over all events
        self._sums = np.zeros((_ENDS[len(self.bookings) - 1], *self.totals.shape))

    @property
    def events(self) -> int:
        return round(self.totals[0, ENTRIES])

    def edges(self, name: str) -> Array:
        return self.bookings[name].edges

    def sums(self, name: str) -> Array:
        """Return a view with shape (bins + 2, weights, sums): the underflow comes first and the overflow last."""
        if name not in self.bookings:
            raise KeyError(name)
        return self._sums[_ROWS[name]]

    def mean(self, name: str) -> float:
        """Return the unbinned mean of an observable under the nominal weight."""
        sums = self.sums(name)[:, 0].sum(axis=0)
        return float(sums[SUM_WX] / sums[SUM_W])

    def fill(self, values: dict[str, Array], eec: Array, weights: Array) -> None:
        """Add events, as `measure` gives them."""
        events = np.arange(len(weights))
        self.add(Measurement({name: Entries(x, events) for name, x in values.items()}, {"eec": eec}), weights)

    def add(self, measured: Measurement, weights: Array) -> None:
        """Add events, as `measure_lep` gives them."""
        weights = np.ascontiguousarray(weights, np.float64)
        self.totals[:, SUM_W] += weights.sum(axis=0)
        self.totals[:, SUM_W2] += (weights**2).sum(axis=0)
        self.totals[:, ENTRIES] += len(weights)
        for name, (x, events) in measured.entries.items():
            _add_entries(self.sums(name), self.edges(name), np.ascontiguousarray(x, np.float64), events, weights)
        for name, contents in measured.contents.items():
            _add_contents(self.sums(name), self.edges(name), np.ascontiguousarray(contents, np.float64), weights)

    def drop(self, names: Container[str]) -> None:
        """Forget histograms that were not filled, which would otherwise read as zero."""
        self.bookings = {name: booking for name, booking in self.bookings.items() if name not in names}

    def scale_weights(self, factor: float) -> None:
        for sums in (self.totals, self._sums):
            sums *= factor**WEIGHT_POWERS

    def __iadd__(self, other: "Histograms") -> "Histograms":
        self.totals += other.totals
        self._sums += other._sums
        self.drop(self.bookings.keys() - other.bookings.keys())
        return self
