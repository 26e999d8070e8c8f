"""The non-global part of ln Sigma for the transverse energy in a slice of rapidity, against the dipole evolution.

The Born partons alone give ln Sigma = -(2 C / N) tau width, which is taken off. The rest is due to gluons outside the
slice that radiate into it. At large N, g g is two independent dipoles. For q qbar the twin's one dipole is scaled by
2 C_F / N, which is full colour up to tau^2 and leaves terms of order tau^3 / N^2 open.

The shower takes the twin's smallest angle. Its multiplicity then stays finite as alpha_s falls, and no jet is resolved
finer than double precision allows, so much smaller couplings are in reach.
"""

import math

from nnlops_gen.evolution.ingredients import Ingredients
from scripts.validation.logarithms import jobs
from scripts.validation.logarithms.comparison import B0, BORN, CASIMIRS, Comparison, Point, fraction, log_product
from scripts.validation.logarithms.dipoles import SMALLEST_ANGLE
from scripts.validation.logarithms.observables import SLICE_WIDTH
from scripts.validation.logarithms.samples import Samples

N = 3
LAMBDA = -0.4
TAU = -N * math.log1p(2 * B0 * LAMBDA) / (2 * math.pi * B0)  # with the one-loop coupling
RUNS = ((-25.0, 0.12), (-50.0, 0.04), (-100.0, 0.22))  # ln v, and the events in units of --events
MARGIN = 2.0  # of the cutoff below v


def compare(process: str, samples: Samples, events: int) -> list[Comparison]:
    dipoles = 2 * CASIMIRS[BORN[process]] / N
    primary = -dipoles * TAU * SLICE_WIDTH
    points = []
    for log_v, share in RUNS:
        setting = jobs.Setting(process, LAMBDA / log_v, Ingredients(smallest_angle=SMALLEST_ANGLE))
        counts = samples.count(jobs.quiet_slices, share * events, 10000, setting, log_v - MARGIN, log_v)
        log_sigma, variance = log_product([fraction(counts["quiet"], counts[jobs.SHOWERED])])
        points.append(Point(setting.alpha_s, log_sigma - primary, math.sqrt(variance)))
    twin = samples.count(jobs.twin_slices, 4 * events, 20000, TAU)
    log_sigma, variance = log_product([fraction(twin["quiet"], twin["twins"])])
    expected, error = dipoles * log_sigma - primary, dipoles * math.sqrt(variance)
    return [Comparison(process, "slice", f"lambda = {LAMBDA}", points, expected, error, without=0.0)]
