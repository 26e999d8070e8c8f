"""The next-to-double logarithm of the subjet multiplicity: (N - h1) / sqrt(alpha_s) at fixed xi = alpha_s ln^2 v."""

import math

from scripts.validation.common import reference
from scripts.validation.logarithms import jobs
from scripts.validation.logarithms.comparison import BORN, Comparison, Point
from scripts.validation.logarithms.samples import Samples

NDL = reference("nll")["multiplicity"]
XI = 2
# ln v, and the events in units of --events. Below e^-30 or so, directions within a wide-angle jet round to one.
RUNS = ((-5.0, 5.0), (-6.5, 12.0), (-10.0, 20.0), (-15.0, 35.0), (-30.0, 60.0))
# The double-soft correction vanishes in the limit, but is largest near ln v = -12, so the points have two bends.
DEGREE = 3
MARGIN = 2.0  # of the cutoff below v
TOLERANCE = 0.1  # on h2


def compare(process: str, samples: Samples, events: int) -> list[Comparison]:
    h1, h2 = (NDL[BORN[process]][term][NDL["xi"].index(XI)] for term in ("h1", "h2"))
    points = []
    for log_v, share in RUNS:
        setting = jobs.Setting(process, XI / log_v**2)
        counts = samples.count(jobs.subjets, share * events, 300000, setting, log_v - MARGIN, log_v)
        size, root = counts[jobs.SHOWERED], math.sqrt(setting.alpha_s)
        mean = counts["sum"] / size
        points.append(Point(root, (mean - h1) / root, math.sqrt((counts["squares"] / size - mean**2) / size) / root))
    return [Comparison(process, "subjets", f"xi = {XI}", points, h2, tolerance=TOLERANCE, without=0.0, degree=DEGREE)]
