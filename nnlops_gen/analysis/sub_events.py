"""NLO events and their counter-events. They cancel within a bin, so it is their sum that is squared for its error."""

from collections.abc import Iterable, Iterator

import numpy as np

from nnlops_gen.analysis.histograms import ENTRIES, SUM_W2, Histograms
from nnlops_gen.base.arrays import Array, Integers
from nnlops_gen.base.errors import RunError
from nnlops_gen.formats.reading import LARGEST_GROUP, FinalStates


def _part(events: FinalStates, first: int, stop: int) -> FinalStates:
    offsets = events.offsets[first : stop + 1]
    rows, own = slice(offsets[0], offsets[-1]), slice(first, stop)
    return FinalStates(
        offsets - offsets[0], events.momenta[rows], events.pdg[rows], events.weights[own], events.continues[own]
    )


def _joined(first: FinalStates, second: FinalStates) -> FinalStates:
    offsets = np.append(first.offsets, first.offsets[-1] + second.offsets[1:])
    names = ("momenta", "pdg", "weights", "continues")
    columns = {name: np.concatenate([getattr(first, name), getattr(second, name)]) for name in names}
    return FinalStates(offsets, **columns, listing=None)


def in_whole_groups(batches: Iterable[FinalStates], file_name: str) -> Iterator[FinalStates]:
    """Yield the same events, cut only between groups."""
    held = None
    for batch in batches:
        events = _joined(held, batch) if held else batch
        last = int(np.flatnonzero(~events.continues)[-1])
        if last:
            yield _part(events, 0, last)
        held = _part(events, last, len(events))
        if len(held) > LARGEST_GROUP:
            raise RunError(
                f"{file_name}: over {LARGEST_GROUP} events in a row are marked as NLO sub-events of one event; "
                "if they are independent, give --no-sub-events"
            )
    if held:
        yield held


def _set_errors(sums: Array, bins: Integers, groups: Integers, weights: Array) -> None:
    """Make each group one entry in each bin that it fills."""
    cells, which = np.unique(groups * len(sums) + bins, return_inverse=True)
    added = np.zeros((len(cells), weights.shape[1]))
    np.add.at(added, which, weights)
    sums[..., SUM_W2] = sums[..., ENTRIES] = 0.0
    np.add.at(sums[..., SUM_W2], cells % len(sums), added**2)
    np.add.at(sums[..., ENTRIES], cells % len(sums), 1.0)


def filled_by_group(values: dict[str, Array], eec: Array, weights: Array, groups: Integers) -> Histograms:
    """Return the histograms of events as `measure` gives them, each with the number of its group."""
    histograms = Histograms(weights.shape[1])
    histograms.fill(values, eec, weights)
    for name, x in values.items():
        defined = np.isfinite(x)
        bins = np.searchsorted(histograms.edges(name), x[defined], side="right")
        _set_errors(histograms.sums(name), bins, groups[defined], weights[defined])
    events, bins = np.nonzero(eec)
    _set_errors(histograms.sums("eec"), bins + 1, groups[events], eec[events, bins, None] * weights[events])
    return histograms
