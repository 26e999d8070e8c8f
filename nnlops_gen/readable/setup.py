"""What the readable matched shower needs of a system. No distribution depends on the ceilings."""

import math
from typing import NamedTuple

import numpy as np

from nnlops_gen.base.arrays import Array, Integers
from nnlops_gen.evolution.couplings import (
    HARD,
    HIGHER,
    NOMINAL,
    PAIRS,
    THREE_TO_FOUR,
    TWO_TO_THREE,
    Couplings,
    Vertex,
    at_unit_mass,
)
from nnlops_gen.evolution.photons import NEVER
from nnlops_gen.evolution.settings import Settings
from nnlops_gen.formulae.histories import MAX_CHANNELS, Channel, channel_of
from nnlops_gen.formulae.maps import Branching
from nnlops_gen.formulae.masses import QuarkPair, in_units_of, largest_pair_factor, mass2
from nnlops_gen.formulae.qcd import FLAVOURS
from nnlops_gen.formulae.states import GQQ, Invariants
from nnlops_gen.formulae.vectors import Momentum
from nnlops_gen.matched.grid import FIRST_WIDTH, LOG_T_MAX
from nnlops_gen.matched.history import FirstBranching, FourPartons, MassiveParent, Singlet
from nnlops_gen.matched.matched_shower import build_model
from nnlops_gen.matched.model import NO_CHANNEL, Model
from nnlops_gen.processes.registry import PROCESSES

_MARGIN = 1.25  # over the fast shower's largest overestimates, so that one that is too low is not shared

# What a history holds for a branching that did not happen.
_NOTHING = Momentum(0.0, 0.0, 0.0, 0.0)
NO_FIRST = FirstBranching(
    Vertex(TWO_TO_THREE, NEVER, False, 0.0, 0.0),
    0,
    0.0,
    0.0,
    0,
    MassiveParent(0.0, (0.0, 0.0, 0.0), Invariants(0.0, 0.0, 0.0)),
)
NO_LAST = FourPartons(NEVER, 0, 0, Channel(0, 0, False, 0), Branching(0.0, 0.0, 0.0, 0.0, 0), (_NOTHING,) * 4)


class Born(NamedTuple):
    process: int  # as in processes/matrix_elements.py
    system: Singlet
    couplings: Couplings
    photons: bool
    nlo: Array  # the table of w
    competitors: Integers  # for the first branching: each is a state, and a channel of 2 -> 4 or NO_CHANNEL for 2 -> 3
    # Constants above the densities:
    first_ceilings: Array  # by competitor
    second_ceilings: Array  # by state and channel; 0 for a channel that does not exist


def _first_ceilings(model: Model, log_s: float, log_cutoff: float) -> Array:
    cell, slices = int((log_s - model.first.lowest_log_s) / FIRST_WIDTH), (LOG_T_MAX - log_cutoff) / FIRST_WIDTH
    pairs = [
        (state == GQQ) + (n != NO_CHANNEL and channel_of(state, n).splitting) for state, n in model.first.competitors
    ]
    rates = np.diff(model.first.rates[cell, : max(math.ceil(slices), 1)]).max(axis=0)
    return rates * largest_pair_factor(model.heavy) ** np.array(pairs)  # here all flavours are tried equally often


def _second_ceilings(model: Model, log_cutoff: float) -> Array:
    largest = model.couplings.values[:, NOMINAL].max(axis=0)
    splits = [[channel_of(state, n).splitting for n in range(MAX_CHANNELS)] for state in range(len(model.ordered))]
    extents = np.where(splits, FLAVOURS * largest_pair_factor(model.heavy) * largest[PAIRS], -log_cutoff)
    correction = 1.0 + largest[HIGHER] * (model.second_terms.max() + largest[HARD])
    return largest[THREE_TO_FOUR] * correction * extents * model.ordered.max(axis=(-2, -1))


def born_of(name: str, settings: Settings, mass: float, flavours: tuple[int, int], vector_share: float = 1.0) -> Born:
    """Return a system of this mass in GeV, which follows the matrix elements of the named process."""
    model, log_s = build_model(name, settings), 2.0 * math.log(mass)
    couplings, heavy = at_unit_mass(model.couplings, log_s), in_units_of(settings.heavy, mass * mass)
    pair = QuarkPair(mass2(heavy, flavours[0]), mass2(heavy, flavours[1]), vector_share, model.scalar)
    return Born(
        process=PROCESSES[name].code,
        system=Singlet(heavy, flavours, pair),
        couplings=couplings,
        photons=settings.photons,
        nlo=model.nlo,
        competitors=model.first.competitors,
        first_ceilings=_MARGIN * _first_ceilings(model, log_s, couplings.log_cutoff),
        second_ceilings=_MARGIN * _second_ceilings(model, couplings.log_cutoff),
    )
