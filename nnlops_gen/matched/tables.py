"""The tables that ship with each process. scripts/make_tables.py writes them."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from nnlops_gen.base.arrays import Array


class Tables(NamedTuple):
    """Every array's first axis is the three-parton state."""

    nlo: Array  # the NLO correction w, by row, column and colour
    nlo_error: Array  # one standard deviation of its sum over colours, by row and column
    unordered: Array  # bounds on a direct 2 -> 4 density, by channel and slice
    ordered: Array  # bounds on a 3 -> 4 density (an emission's per unit of rapidity), by channel, slice and azimuth
    over_eikonal: Array  # bounds on an emission's density over its eikonal estimate, by channel and slice


def tables_path(process: str) -> Path:
    return Path(__file__).parents[1] / "processes" / process / "tables.npz"


@cache
def load_tables(process: str) -> Tables:
    with np.load(tables_path(process)) as arrays:
        return Tables(**arrays)
