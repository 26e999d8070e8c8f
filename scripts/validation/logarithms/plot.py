"""One figure with the panels of each study: the points, their curves and the limits."""

import math
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from scripts.validation.logarithms.comparison import Comparison

PROCESSES = {"ee_jj": r"$e^+e^- \to q\bar q$", "h_bb": r"$H \to b\bar b$", "h_gg": r"$H \to gg$"}
LABELS = {"sqrt_y23": r"$\sqrt{y_{23}}$", "S_1/2": "$S_{1/2}$", "M_1/2": "$M_{1/2}$"}
SHAPE_AXES = (r"$\alpha_s$", r"$\ln\Sigma - \ln\Sigma_\mathrm{NLL}$", "NLL")
AXES = {  # x, y, and what is expected
    "subjets": (r"$\sqrt{\alpha_s}$", r"subjets: $(N - h_1)/\sqrt{\alpha_s}$", "$h_2$"),
    "slice": (r"$\alpha_s$", r"slice: $\ln\Sigma - \ln\Sigma_\mathrm{primary}$", "dipole evolution"),
    "same jet": (r"$\alpha_s$", "spin, same jet: $a_2/a_0$", "moments"),
    "opposite": (r"$\alpha_s$", "spin, opposite jets: $a_2/a_0$", "moments"),
}
COLUMNS = 3


def panel(axes: Axes, comparisons: list[Comparison]) -> None:
    first = comparisons[0]
    x_label, y_label, expected = AXES.get(first.observable, SHAPE_AXES)
    end = 1.08 * max(point.x for point in first.points)
    x = np.linspace(0, end)
    axes.axhspan(first.expected - first.tolerance, first.expected + first.tolerance, color="0.88")
    axes.axhline(first.expected, color="black", linewidth=1, label=expected)
    if first.observable == "slice":
        axes.axhline(first.without, color="black", linewidth=1, linestyle=":", label="no non-global logarithms")
    axes.axvline(0, color="0.6", linewidth=0.8)
    for index, comparison in enumerate(comparisons):
        name, curve, colour = comparison.observable, comparison.curve, f"C{index}"
        label = "spin off" if comparison.control else "generator" if name in AXES else LABELS.get(name, f"${name}$")
        axes.errorbar(*zip(*comparison.points, strict=True), fmt="osD^v"[index], color=colour, ms=4, label=label)
        axes.plot(x, curve.polynomial(x), color=colour, linewidth=0.8)
        # The limits stand side by side, left of zero.
        axes.errorbar(
            -0.025 * end * index, curve.intercept, curve.error, fmt="osD^v"[index], color=colour, ms=4, mfc="w"
        )
    fixed = first.fixed.replace("lambda", r"\alpha_s \ln v").replace("xi", r"\alpha_s \ln^2 v")
    axes.set(xlabel=x_label, ylabel=y_label, xlim=(-0.14 * end, end), title=f"{PROCESSES[first.process]},  ${fixed}$")
    axes.locator_params(axis="x", nbins=5)
    axes.margins(y=0.1)
    axes.legend(fontsize="small", framealpha=0.9, edgecolor="none", ncols=1 + (len(comparisons) > 3))


def panels_of(study: list[Comparison]) -> list[list[Comparison]]:
    """Event shapes share a panel, and every other observable has its own."""
    panels: dict[str, list[Comparison]] = {}
    for comparison in study:
        panels.setdefault(comparison.observable if comparison.observable in AXES else "", []).append(comparison)
    return list(panels.values())


def draw(studies: list[list[Comparison]], path: Path) -> None:
    panels = [comparisons for study in studies for comparisons in panels_of(study)]
    rows = math.ceil(len(panels) / COLUMNS)
    figure = Figure(figsize=(4 * COLUMNS, 3.2 * rows), layout="constrained")
    for index, comparisons in enumerate(panels):
        panel(figure.add_subplot(rows, COLUMNS, index + 1), comparisons)
    figure.savefig(path, dpi=110)
