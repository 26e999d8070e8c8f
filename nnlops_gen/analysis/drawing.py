"""Comparisons as a figure: each a distribution above its ratio to the reference."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from nnlops_gen.analysis.booking import ALL_BOOKINGS
from nnlops_gen.analysis.comparison import Comparison
from nnlops_gen.analysis.curves import Curve
from nnlops_gen.analysis.references import Match
from nnlops_gen.base.arrays import Array
from nnlops_gen.base.errors import RunError

_PANEL_INCHES = (5.0, 4.8)
_COLOURS = ("#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")  # Okabe and Ito's, for colour blindness
_DECADES = 6  # at most, on a logarithmic axis
_WELL_MEASURED = 0.1  # the relative error below which a bin's ratio must be in view


def new_figure(panels: int) -> Any:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise RunError("plots need matplotlib: run pip install matplotlib") from None
    rows, columns = _grid(panels)
    return Figure(figsize=(columns * _PANEL_INCHES[0], rows * _PANEL_INCHES[1]), layout="constrained")


def _grid(panels: int) -> tuple[int, int]:
    columns = panels if panels <= 3 else math.ceil(math.sqrt(panels))
    return math.ceil(panels / columns), columns


def _literal(text: str) -> str:
    """Return a user's text such that matplotlib neither reads it as TeX nor hides it from the legend."""
    return ("\N{HAIR SPACE}" if text.startswith("_") else "") + text.replace("$", r"\$")


def _axis_labels(match: Match) -> tuple[str, str]:
    if match.observable not in ALL_BOOKINGS:
        return _literal(match.observable), ""
    booking = ALL_BOOKINGS[match.observable]
    x = "1-" * match.mirrored + booking.symbol
    if booking.ordinate:
        return f"${x}$", f"${booking.ordinate}$"
    differential = f"({x})" if "-" in x else x
    return f"${x}$", rf"$(1/\sigma)\,\mathrm{{d}}\sigma/\mathrm{{d}}{differential}$"


def _draw_on(axes: Any, comparison: Comparison, unit: Array, data_label: str) -> None:
    """Draw everything, divided by one number for each bin."""
    if data := comparison.data:
        errors = np.array([data.error_down, data.error_up]) / np.abs(unit)
        style = {"fmt": "o", "color": "black", "markersize": 2.5, "linewidth": 0.8, "label": _literal(data_label)}
        axes.errorbar((data.low + data.high) / 2, data.value / unit, errors, np.abs(data.width) / 2, **style)
    for index, (label, curve, band, chi2) in enumerate(comparison.predictions):
        colour, x = _COLOURS[index % len(_COLOURS)], np.column_stack([curve.low, curve.high]).ravel()
        label = _literal(label) + (rf",  $\chi^2/n$ = {chi2.per_bin:.2f}" if chi2 else "")
        axes.fill_between(x, *((edge / unit).repeat(2) for edge in band), color=colour, alpha=0.25, linewidth=0)
        axes.plot(x, (curve.value / unit).repeat(2), color=colour, linewidth=1.2, label=label)
        span = (curve.value - curve.error_down) / unit, (curve.value + curve.error_up) / unit
        axes.vlines((curve.low + curve.high) / 2, *span, color=colour, linewidth=0.6)


def _ratio_range(comparison: Comparison, base: Curve) -> tuple[float, float]:
    """Return limits that show the well-measured bins and their bands."""
    ratios = [0.85, 1.15]
    for prediction in comparison.predictions:
        clear = (
            np.hypot(base.error_up / base.value, prediction.nominal.error_up / prediction.nominal.value)
            < _WELL_MEASURED
        )
        ratios += np.concatenate([edge[clear] / base.value[clear] for edge in prediction.band]).tolist()
    margin = 0.05 * (max(ratios) - min(ratios))
    return max(min(ratios) - margin, 0.01), min(max(ratios) + margin, 5.0)


def _draw_panel(figure: Any, cell: Any, comparison: Comparison, data_label: str) -> None:
    cells = cell.subgridspec(2, 1, height_ratios=(5, 2), hspace=0.0)
    top = figure.add_subplot(cells[0])
    bottom = figure.add_subplot(cells[1], sharex=top)
    first = comparison.predictions[0]
    base = comparison.data or first.nominal
    _draw_on(top, comparison, np.ones_like(base.value), data_label)
    _draw_on(bottom, comparison, np.where(base.value != 0.0, base.value, np.nan), data_label)
    bottom.axhline(1.0, color="black", linewidth=0.5)

    values = np.array([base.value, *(prediction.nominal.value for prediction in comparison.predictions)])
    positive, filled = values[values > 0.0], values.any(axis=0)
    if positive.size and positive.max() > 20.0 * positive.min():
        top.set(yscale="log", ylim=(max(positive.min() / 2.0, positive.max() * 10.0**-_DECADES), 2.5 * positive.max()))
    if filled.any() and base.low[filled].min() < base.high[filled].max():
        top.set_xlim(base.low[filled].min(), base.high[filled].max())
    x_label, y_label = _axis_labels(comparison.match)
    top.set_ylabel(y_label)
    top.tick_params(labelbottom=False)
    top.legend(frameon=False, fontsize="small")
    ratio_label = "ratio to " + ("reference" if comparison.data else _literal(first.label))
    bottom.set(xlabel=x_label, ylabel=ratio_label, ylim=_ratio_range(comparison, base))
    for axes in (top, bottom):
        axes.minorticks_on()
        axes.tick_params(which="both", direction="in", top=True, right=True)


def draw(comparisons: Sequence[Comparison], data_label: str) -> Any:
    """Return a matplotlib figure with one panel for each comparison."""
    figure = new_figure(len(comparisons))
    cells = figure.add_gridspec(*_grid(len(comparisons)))
    with np.errstate(divide="ignore", invalid="ignore"):
        for index, comparison in enumerate(comparisons):
            _draw_panel(figure, cells[index], comparison, data_label)
    return figure
