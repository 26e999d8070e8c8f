"""The shower's clock: the integral of the coupling over ln p_T^2, from the cutoff up.

Trials come at a constant rate on this clock, so the running coupling costs one look-up and no veto.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nnlops_gen.jit import jitable


class Clock(NamedTuple):
    """Tables at whole ticks. Tick 0 is the cutoff."""

    tick: float  # the integral of alpha_s / (2 pi) d ln p_T^2 over one tick
    pt2: NDArray[np.float64]  # in GeV^2
    ratios: NDArray[np.float64]  # (variations, ticks): the varied coupling over the nominal one
    probe_rate: float  # of the probes that reweight the Sudakov factor, relative to the branchings'


@jitable
def read(table: NDArray[np.float64], time: float) -> float:
    """Return a table's value at a time in ticks, which must lie before its last entry."""
    whole = int(time)
    return table[whole] + (time - whole) * (table[whole + 1] - table[whole])


@jitable
def time_at(clock: Clock, pt2: float) -> float:
    """Return the time of a scale: the inverse of `read`. It is negative below the cutoff."""
    below, span = 0, len(clock.pt2) - 1
    while span > 1:
        half = span // 2
        below += half * (clock.pt2[below + half] <= pt2)
        span -= half
    return below + (pt2 - clock.pt2[below]) / (clock.pt2[below + 1] - clock.pt2[below])
