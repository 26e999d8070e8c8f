"""The overestimates of the matched shower, for systems of any mass: bounds on the densities, times the couplings."""

import math
from functools import cache

import numpy as np

from nnlops_gen.base.arrays import Array
from nnlops_gen.compiled.jit import kernel
from nnlops_gen.compiled.scanning import BLOCK
from nnlops_gen.evolution.couplings import ACTIVE_FLAVOURS, HAND_OVER, NOMINAL, TO_CENTRAL, Couplings, rows_at
from nnlops_gen.evolution.rates import two_to_four, two_to_three
from nnlops_gen.formulae.histories import channel_count, channel_of
from nnlops_gen.formulae.nnll import HandOver, second_rate_term
from nnlops_gen.formulae.qcd import FLAVOURS
from nnlops_gen.formulae.series import colour_sum
from nnlops_gen.formulae.states import GQQ
from nnlops_gen.matched.densities import first_density, first_point, xi_inside
from nnlops_gen.matched.grid import AZIMUTHS, FIRST_WIDTH, LOG_T_MAX, SAFETY, SECOND_SLICES, SECOND_WIDTH, interpolate
from nnlops_gen.matched.model import NO_CHANNEL, FirstBounds
from nnlops_gen.matched.tables import load_tables
from nnlops_gen.processes.definition import ProcessDefinition

_DENSITY, _W = range(2)
_FEWEST_FLAVOURS = 3
# The largest 2 -> 4 density grows as (-ln t - c)^2. Searches down to ln t = -214 give c = 2.0 to 2.1 for quarks.
_HARD_ENDS = 2.5
# The cells of ln s are counted from 10 GeV both ways, so that no event depends on the range of masses that they cover.
_CELL_ORIGIN = 2.0 * math.log(10.0)


@kernel
def _scan(process: int, state: int, nlo: Array, log_t: Array, peaks: Array) -> None:
    """Find the largest R/B and the largest w at each scale. They can be at an edge, so the points crowd there."""
    points = 1024
    for index in range(points):
        x = math.sin(0.5 * math.pi * (index + 0.5) / points) ** 2
        for row in range(len(log_t)):
            point = first_point(state, log_t[row], xi_inside(log_t[row], x, state == GQQ))
            density = first_density(process, state, point)
            if density > 0.0:
                w = interpolate(nlo, state, point.u, point.v)
                peaks[_DENSITY, row] = max(peaks[_DENSITY, row], density)
                peaks[_W, row] = max(peaks[_W, row], colour_sum(w, _FEWEST_FLAVOURS), colour_sum(w, FLAVOURS))


@cache
def _three_parton_peaks(name: str, code: int, state: int, slices: int) -> Array:
    """Return the two maxima in each slice, from a scan at its edges and its middle."""
    log_t = LOG_T_MAX - 0.5 * FIRST_WIDTH * np.arange(2 * slices + 1)
    peaks = np.zeros((2, len(log_t)))
    _scan(code, state, load_tables(name).nlo, log_t, peaks)
    bounds = np.max([peaks[:, :-1:2], peaks[:, 1::2], peaks[:, 2::2]], axis=0)
    # Where phase space opens, a scan can miss a sliver of it.
    opening = int(np.argmax(bounds[_DENSITY] > 0.0))
    bounds[:, max(opening - 1, 0) : opening + 1] = bounds[:, opening : opening + 2].max(axis=1, keepdims=True)
    return bounds


def _unordered_peaks(stored: Array, bottoms: Array) -> Array:
    """Return the stored bounds of some slices. Past the last they grow as the two ranges of rapidity do."""
    last = len(stored) - 1
    slices = np.arange(len(bottoms))
    growth = np.maximum((bottoms + _HARD_ENDS) / (LOG_T_MAX - (last + 1) * FIRST_WIDTH + _HARD_ENDS), 1.0) ** 2
    return stored[np.minimum(slices, last)] * growth


def first_bounds(
    process: ProcessDefinition, couplings: Couplings, mass_range: tuple[float, float], most_flavours: float
) -> FirstBounds:
    lowest, highest = (2.0 * math.log(mass) for mass in mass_range)
    slices = max(math.ceil((LOG_T_MAX + highest - couplings.log_cutoff) / FIRST_WIDTH), 1)
    bottoms = LOG_T_MAX - FIRST_WIDTH * np.arange(1, slices + 1)
    origin = _CELL_ORIGIN if lowest < highest else lowest  # a single mass has a cell of its own
    first_cell, last_cell = (math.floor((log_s - origin) / FIRST_WIDTH) for log_s in (lowest, highest))
    cells = origin + FIRST_WIDTH * np.arange(first_cell, last_cell + 1)
    # The four corners of each cell and slice, along a first axis. The couplings are largest at one of them.
    log_s, log_t = FIRST_WIDTH * np.array([[0, 0, 1, 1], [0, 1, 0, 1]])[..., None, None]
    log_s, log_t = log_s + cells[:, None], log_t + bottoms
    row, x, rates = rows_at(couplings, log_s + log_t, NOMINAL), np.exp(0.5 * log_t), {}
    direct = two_to_four(row, x)
    for state in process.states:
        flavours = most_flavours if state == GQQ else 1
        density, w = _three_parton_peaks(process.name, process.code, state, slices)
        rates[state, NO_CHANNEL] = SAFETY * flavours * density * two_to_three(row, log_t, x, w * couplings.nnlo).max(0)
        for index in range(channel_count(state) if couplings.nnlo else 0):
            pairs = most_flavours * row.pairs if channel_of(state, index).splitting else 1.0
            peaks = _unordered_peaks(load_tables(process.name).unordered[state, index], bottoms)
            rates[state, index] = flavours * (pairs * direct).max(axis=0) * peaks
    sums = np.cumsum(np.dstack([0.0 * direct[0], *rates.values()]), axis=-1)
    integrals = np.pad(
        FIRST_WIDTH * np.cumsum(sums[..., -1], axis=1), ((0, 0), (1, BLOCK)), constant_values=(0.0, np.inf)
    )
    return FirstBounds(np.array(list(rates)), sums, integrals, float(cells[0]))


def azimuth_shares(ordered: Array) -> Array:
    """Return the running sums of the 3 -> 4 bounds over the azimuth, over their total, and filled up to a BLOCK."""
    sums, shares = np.cumsum(ordered, axis=-1), np.ones((*ordered.shape[:-1], BLOCK))
    np.divide(sums, sums[..., -1:], out=shares[..., :AZIMUTHS], where=sums[..., -1:] > 0.0)
    return shares


def second_terms(couplings: Couplings) -> Array:
    """Return, by slice of ln(t3 / t4), a bound on what `rates.three_to_four` adds to the hard term."""
    table = couplings.values[:, NOMINAL]
    one_of_each = np.unique(table[:, ACTIVE_FLAVOURS], return_index=True)[1]
    terms = HandOver(*table[one_of_each, HAND_OVER:].T[..., None, None, None])
    highest_x = np.exp(-0.5 * SECOND_WIDTH * np.arange(SECOND_SLICES))
    x, densities = np.linspace(0.0, 1.0, 41)[:, None] * highest_x, np.array([0.0, 0.3, 1.0, 3.0, 10.0])[:, None, None]
    return SAFETY * second_rate_term(terms, x, densities).max(axis=(0, 1, 2)) + max(table[:, TO_CENTRAL].max(), 0.0)
