"""The coupling of every kind of branching, for every event weight, as one table in ln p_T^2."""

import math
from typing import NamedTuple

import numpy as np

from nnlops_gen.base.arrays import Array
from nnlops_gen.compiled.elementary import exp
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.compiled.records import as_index
from nnlops_gen.evolution import rates
from nnlops_gen.evolution.ingredients import EVERYTHING, Ingredients
from nnlops_gen.evolution.rates import Row
from nnlops_gen.formulae import nnll
from nnlops_gen.formulae.coupling import FROZEN_ABOVE, cusp
from nnlops_gen.formulae.hard_term import HARD_TERM
from nnlops_gen.formulae.nnll import HandOver
from nnlops_gen.formulae.qcd import CA, CF
from nnlops_gen.formulae.scales import ScaleChoice
from nnlops_gen.formulae.series import positive_factor, positive_series
from nnlops_gen.formulae.soft_constants import MATCHED_DRIFT, PLAIN_DRIFT

NOMINAL = 0
# The columns are the fields of a `Row`. The first four also name the kinds of branching.
TWO_TO_THREE, TWO_TO_FOUR, THREE_TO_FOUR, PLAIN, PAIRS, MSBAR, HIGHER, ACTIVE_FLAVOURS = range(8)
COMPENSATION, K2, TO_CENTRAL, TO_CENTRAL2, HARD, CASIMIR, HAND_OVER = range(8, 15)
POINTS_PER_UNIT = 64.0


class Couplings(NamedTuple):
    values: Array  # by point, weight and column
    log_cutoff: float  # ln p_T^2 of the first point
    nnlo: bool  # whether the first branching has its NLO correction and competes with 2 -> 4 branchings


class ByBorn(NamedTuple):
    """K2 and the hand-over depend on the colour of the Born partons."""

    quarks: Couplings
    gluons: Couplings

    def of(self, gluon_born: bool) -> Couplings:
        return self.gluons if gluon_born else self.quarks


class Vertex(NamedTuple):
    """What the coupling of a branching depends on."""

    kind: int
    log_t: float
    pair: bool  # whether it makes a quark pair; not used for TWO_TO_THREE
    w: float  # the NLO correction of TWO_TO_THREE
    log_t3: float  # of the branching before THREE_TO_FOUR


def _below_nnlo(choice: ScaleChoice, pt2: Array) -> Row:
    a, nf = choice.msbar(pt2), choice.flavours(pt2)
    soft = a * (1.0 + a * cusp(nf))
    plain, zero = soft * positive_factor(a * choice.compensation(pt2)), 0.0
    return Row(soft, soft * soft, soft, plain, 1.0, a, zero, nf, *(zero,) * 6, HandOver(zero, zero, zero, zero))


def _at_nnlo(choice: ScaleChoice, pt2: Array, a: Array, gluon_born: bool, ingredients: Ingredients) -> Row:
    nf, higher, compensation = choice.flavours(pt2), np.minimum(a, FROZEN_ABOVE), choice.compensation(pt2)
    first_k2, later_k2 = (nnll.k2(drift, nf, gluon_born) * ingredients.k2 for drift in (MATCHED_DRIFT, PLAIN_DRIFT))
    # A tuned central scale is compensated through second order only: what it leaves at third is its purpose.
    c, d = choice.from_central(pt2)
    to_central2 = d + 2.0 * c * (compensation - c)
    plain = a * (cusp(nf) + compensation) + higher**2 * (later_k2 + 2.0 * c * cusp(nf) + to_central2)
    return Row(
        two_to_three=a,  # w holds the soft-gluon term K
        two_to_four=a * a,
        three_to_four=a * (1.0 + a * cusp(nf) + higher**2 * later_k2),
        plain=a * positive_series(plain),
        pairs=1.0 + choice.pair_term * a,
        a=a,
        higher=higher,
        flavours=nf,
        compensation=compensation,
        k2=first_k2,
        to_central=c,
        to_central2=to_central2,
        hard_term=HARD_TERM * (ingredients.hard_term and not gluon_born),
        casimir=CA if gluon_born else CF,
        hand_over=HandOver(*(term * ingredients.hand_over for term in nnll.hand_over(nf, gluon_born))),
    )


def tabulate(
    choices: list[ScaleChoice], cutoff: float, highest_scale: float, nnlo: bool, ingredients: Ingredients = EVERYTHING
) -> ByBorn:
    """Return the tables between two values of p_T in GeV."""
    points = math.ceil(2.0 * math.log(highest_scale / cutoff) * POINTS_PER_UNIT) + 2
    pt2 = cutoff**2 * np.exp(np.arange(points) / POINTS_PER_UNIT)
    values = np.zeros((len(ByBorn._fields), points, len(choices), HAND_OVER + len(HandOver._fields)))
    for weight, choice in enumerate(choices):
        a = choice.running.three_loop(choice.mu2(pt2)) if nnlo and ingredients.three_loops else choice.msbar(pt2)
        for gluon_born, table in zip((False, True), values, strict=True):
            row = _at_nnlo(choice, pt2, a, gluon_born, ingredients) if nnlo else _below_nnlo(choice, pt2)
            table[:, weight] = np.column_stack(np.broadcast_arrays(*row[:HAND_OVER], *row.hand_over))
    return ByBorn(*(Couplings(table, 2.0 * math.log(cutoff), nnlo) for table in values))


def log_scales(couplings: Couplings) -> Array:
    """Return ln p_T^2 of the table's points."""
    return couplings.log_cutoff + np.arange(len(couplings.values)) / POINTS_PER_UNIT


def rows_at(couplings: Couplings, log_t: Array, weight: int) -> Row:
    """Return `row_at` for an array of scales. Past either end of the table it is the last row."""
    columns = [np.interp(log_t, log_scales(couplings), column) for column in couplings.values[:, weight].T]
    return Row._make([*columns[:HAND_OVER], HandOver(*columns[HAND_OVER:])])


@jitable
def at_unit_mass(couplings: Couplings, log_s: float) -> Couplings:
    """Return the same table for scales in units of a system's squared mass."""
    return Couplings(couplings.values, couplings.log_cutoff - log_s, couplings.nnlo)


class _Between(NamedTuple):
    """Two neighbouring points of the table."""

    values: Array
    point: int
    weight: int
    fraction: float


@jitable
def _place(couplings: Couplings, log_t: float, weight: int) -> _Between:
    position = (log_t - couplings.log_cutoff) * POINTS_PER_UNIT
    point = as_index(max(position, 0.0))
    return _Between(couplings.values, point, weight, position - point)


@jitable
def _read(at: _Between, column: int) -> float:
    below, above = at.values[at.point, at.weight, column], at.values[at.point + 1, at.weight, column]
    return below + at.fraction * (above - below)


@jitable
def look_up(couplings: Couplings, log_t: float, weight: int, column: int) -> float:
    return _read(_place(couplings, log_t, weight), column)


@jitable
def row_at(couplings: Couplings, log_t: float, weight: int) -> Row:
    """The columns that go unused cost nothing."""
    at = _place(couplings, log_t, weight)
    return Row(
        _read(at, TWO_TO_THREE),
        _read(at, TWO_TO_FOUR),
        _read(at, THREE_TO_FOUR),
        _read(at, PLAIN),
        _read(at, PAIRS),
        _read(at, MSBAR),
        _read(at, HIGHER),
        _read(at, ACTIVE_FLAVOURS),
        _read(at, COMPENSATION),
        _read(at, K2),
        _read(at, TO_CENTRAL),
        _read(at, TO_CENTRAL2),
        _read(at, HARD),
        _read(at, CASIMIR),
        HandOver(_read(at, HAND_OVER), _read(at, HAND_OVER + 1), _read(at, HAND_OVER + 2), _read(at, HAND_OVER + 3)),
    )


@jitable
def coupling(couplings: Couplings, vertex: Vertex, weight: int) -> float:
    """Return the factor on a branching's tree-level density."""
    row = row_at(couplings, vertex.log_t, weight)
    pairs = row.pairs if vertex.pair else 1.0
    if vertex.kind == PLAIN:
        return pairs * row.plain
    x = exp(0.5 * vertex.log_t)
    if vertex.kind == TWO_TO_THREE:
        return rates.two_to_three(row, vertex.log_t, x, vertex.w)
    if vertex.kind == TWO_TO_FOUR:
        return pairs * rates.two_to_four(row, x)
    first = row_at(couplings, vertex.log_t3, weight)
    return rates.second_coupling((first, row), vertex.log_t3, vertex.log_t, vertex.pair)
