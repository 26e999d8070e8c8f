"""The coupling of every kind of branching, for every event weight, as one table in ln p_T^2."""

import math
from typing import NamedTuple

import numpy as np

from nnlops_gen.base.arrays import Array
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.compiled.records import as_index
from nnlops_gen.formulae.scales import ScaleChoice
from nnlops_gen.formulae.series import add_positively

NOMINAL = 0
# The columns: the couplings of the four kinds of branching; the term that a scale other than p_T adds to w; the factor
# on a quark pair; and the number of flavours in w.
TWO_TO_THREE, TWO_TO_FOUR, THREE_TO_FOUR, PLAIN, COMPENSATION, PAIRS, ACTIVE_FLAVOURS = range(7)
POINTS_PER_UNIT = 64.0


class Couplings(NamedTuple):
    values: Array  # by point, weight and column
    log_cutoff: float  # ln p_T^2 of the first point
    nnlo: bool  # whether the first branching has its NLO correction and competes with 2 -> 4 branchings


class Vertex(NamedTuple):
    """What the coupling of a branching depends on."""

    kind: int
    log_t: float
    pair: bool  # whether it makes a quark pair; not used for TWO_TO_THREE
    w: float  # the NLO correction of TWO_TO_THREE


def tabulate(choices: list[ScaleChoice], cutoff: float, highest_scale: float, nnlo: bool) -> Couplings:
    """Return the table between two values of p_T in GeV."""
    points = math.ceil(2.0 * math.log(highest_scale / cutoff) * POINTS_PER_UNIT) + 2
    pt2 = cutoff**2 * np.exp(np.arange(points) / POINTS_PER_UNIT)
    values = np.zeros((points, len(choices), ACTIVE_FLAVOURS + 1))
    for column, choice in zip(values.transpose(1, 2, 0), choices, strict=True):
        # At NNLO, w holds the soft-gluon term that the CMW coupling would count again.
        column[TWO_TO_THREE] = choice.msbar(pt2) if nnlo else choice.cmw(pt2)
        column[TWO_TO_FOUR] = column[TWO_TO_THREE] ** 2
        column[THREE_TO_FOUR] = choice.cmw(pt2)
        column[PLAIN] = choice.compensated_cmw(pt2)
        column[COMPENSATION] = choice.compensation(pt2)
        column[PAIRS] = choice.pair_enhancement(pt2)
        column[ACTIVE_FLAVOURS] = choice.running.flavours(pt2 + choice.infrared_scale**2)
    return Couplings(values, 2.0 * math.log(cutoff), nnlo)


def log_scales(couplings: Couplings) -> Array:
    """Return ln p_T^2 of the table's points."""
    return couplings.log_cutoff + np.arange(len(couplings.values)) / POINTS_PER_UNIT


@jitable
def at_unit_mass(couplings: Couplings, log_s: float) -> Couplings:
    """Return the same table for scales in units of a system's squared mass."""
    return Couplings(couplings.values, couplings.log_cutoff - log_s, couplings.nnlo)


@jitable
def look_up(couplings: Couplings, log_t: float, weight: int, column: int) -> float:
    position = (log_t - couplings.log_cutoff) * POINTS_PER_UNIT
    point = as_index(max(position, 0.0))
    below, above = couplings.values[point, weight, column], couplings.values[point + 1, weight, column]
    return below + (position - point) * (above - below)


@jitable
def coupling(couplings: Couplings, vertex: Vertex, weight: int) -> float:
    """Return the factor on a branching's tree-level density. For 2 -> 3 it is a (1 + a w), eq. (20), kept positive."""
    a, pairs = look_up(couplings, vertex.log_t, weight, vertex.kind), look_up(couplings, vertex.log_t, weight, PAIRS)
    if vertex.kind != TWO_TO_THREE:
        return a * (pairs if vertex.pair else 1.0)
    if not couplings.nnlo:
        return a
    return a * add_positively(1.0, a * (vertex.w + look_up(couplings, vertex.log_t, weight, COMPENSATION)))
