"""One figure of the distance from NNLL, with a panel for each study and observable."""

import math
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from scripts.validation.nnll import counting, moments
from scripts.validation.nnll.counting import CountingStudy
from scripts.validation.nnll.moments import MomentStudy
from scripts.validation.nnll.variants import COMPLETE, VARIANTS
from scripts.validation.nnll.verdict import Distance

BORN = {"ee_jj": r"$q\bar q$", "h_gg": "$gg$"}
LABELS = {"sqrt_y23": r"\sqrt{y_{23}}", "FC_1": r"\mathrm{FC}_1"}
# The coupling, and what is held fixed.
AXES = {
    MomentStudy: ("a", f"R' = {moments.DENSITY:g}"),
    CountingStudy: (r"\alpha_s", rf"\alpha_s \ln v = {counting.LAMBDA}"),
}
COLUMNS = 4

Study = MomentStudy | CountingStudy


def panel(axes: Axes, study: Study, distances: dict[str, Distance]) -> None:
    (name, _, allowance, *_), (coupling, fixed) = distances[COMPLETE], AXES[type(study)]
    end = 1.08 * max(study.sizes)
    axes.axhspan(-allowance, allowance, color="0.88", label="allowance")
    axes.axhline(0, color="black", linewidth=1)
    axes.axvline(0, color="0.6", linewidth=0.8)
    for variant, distance in distances.items():
        index, curve, x = list(VARIANTS).index(variant), distance.curve, np.linspace(0.0, end)
        style = {"fmt": "osD^v"[index], "color": f"C{index}", "ms": 4}
        axes.errorbar(*zip(*distance.points, strict=True), label=variant, **style)
        axes.plot(x, curve.polynomial(x), color=style["color"], linewidth=0.8)
        # The limits stand side by side, left of zero.
        axes.errorbar(-0.025 * end * index, curve.intercept, curve.error, mfc="w", **style)
    axes.set(xlabel=f"${coupling}$", ylabel=rf"$(\ln\Sigma - \mathrm{{NNLL}})/{coupling}$", xlim=(-0.14 * end, end))
    axes.set_title(f"{BORN[study.process]},  ${LABELS.get(name, name)}$,  ${fixed}$")
    axes.locator_params(axis="x", nbins=4)


def draw(results: list[tuple[Study, dict[str, list[Distance]]]], path: Path) -> None:
    """Each study comes with its distances by variant."""
    panels = [
        (study, dict(zip(by_variant, distances, strict=True)))
        for study, by_variant in results
        for distances in zip(*by_variant.values(), strict=True)
    ]
    rows, legend = math.ceil((len(panels) + 1) / COLUMNS), {}
    figure = Figure(figsize=(3.6 * COLUMNS, 3 * rows), layout="constrained")
    for index, (study, distances) in enumerate(panels, 1):
        panel(axes := figure.add_subplot(rows, COLUMNS, index), study, distances)
        legend |= {label: handle for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)}
    key = figure.add_subplot(rows, COLUMNS, len(panels) + 1)
    key.legend(legend.values(), legend, loc="center", frameon=False, title="Open symbols are the limits")
    key.set_axis_off()
    figure.savefig(path, dpi=100)
