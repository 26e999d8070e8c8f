"""The shower's clock: the integral of the coupling over ln p_T^2, from the cutoff up.

Trials come at a constant rate on this clock, so the running coupling costs one look-up and no veto.
"""

from typing import NamedTuple

import numpy as np

from nnlops_gen.base.arrays import Array
from nnlops_gen.compiled.elementary import log
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.evolution.couplings import NOMINAL, PAIRS, PLAIN, POINTS_PER_UNIT, Couplings, log_scales
from nnlops_gen.formulae.tables import read

_LONGEST_TICK = 1.0 / 128.0  # in ln p_T^2


class Clock(NamedTuple):
    """Tables at whole ticks. Tick 0 is the cutoff."""

    tick: float  # the integral of alpha_s / (2 pi) d ln p_T^2 over one tick
    pt2: Array  # in GeV^2
    log_pt2: Array
    pairs: Array  # the tuned factor on a splitting
    times: Array  # the way back: at the points of the couplings' table


def make_clock(couplings: Couplings) -> Clock:
    a = couplings.values[:, NOMINAL, PLAIN]
    integral, tick = np.cumsum([0.0, *(0.5 * (a[1:] + a[:-1]) / POINTS_PER_UNIT)]), a.min() * _LONGEST_TICK
    log_pt2 = np.interp(np.arange(0.0, integral[-1], tick), integral, log_scales(couplings))
    pairs = np.interp(log_pt2, log_scales(couplings), couplings.values[:, NOMINAL, PAIRS])
    return Clock(float(tick), np.exp(log_pt2), log_pt2, pairs, integral / tick)


@jitable
def time_at(clock: Clock, pt2: float) -> float:
    """Return the time of a scale, in ticks. It is 0 from the cutoff down."""
    if not pt2 > clock.pt2[0]:
        return 0.0
    guess = min(int(read(clock.times, max(log(pt2) - clock.log_pt2[0], 0.0) * POINTS_PER_UNIT)), len(clock.pt2) - 2)
    below = guess - (pt2 < clock.pt2[guess]) + (pt2 > clock.pt2[guess + 1])
    return below + (pt2 - clock.pt2[below]) / (clock.pt2[below + 1] - clock.pt2[below])
