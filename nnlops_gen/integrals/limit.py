"""The production kernels at any coupling and any depth, for the limit alpha_s -> 0 at fixed alpha_s ln v.

This is for validation only. Events have sqrt(s) = 1, five massless flavours and no infrared scale, with the Born axis
along z. Logarithms are ln p_T. Double precision holds down to about -110, and to about 30 below the first branching.
"""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from nnlops_gen.base.arrays import Array
from nnlops_gen.base.particles import GLUON
from nnlops_gen.base.systems import AS_MADE, Decays, Systems
from nnlops_gen.card.schema import Shower
from nnlops_gen.evolution.couplings import tabulate
from nnlops_gen.evolution.settings import Settings
from nnlops_gen.formulae.coupling import RunningCoupling
from nnlops_gen.formulae.masses import HeavyQuarks
from nnlops_gen.formulae.scales import ScaleChoice
from nnlops_gen.matched.matched_shower import MatchedShower
from nnlops_gen.shower.sector_shower import SectorShower

_BATCH = 5000


@lru_cache(maxsize=4)
def _stages(
    alpha_s: float, log_cutoff: float, seed: int, order: str, tuned_terms: bool
) -> tuple[MatchedShower, Settings]:
    terms = (Shower.central_scale, Shower.pair_term) if tuned_terms and order == "nnlo" else ()
    choice, cutoff = ScaleChoice("", RunningCoupling(alpha_s, 1.0, False), 1.0, 0.0, *terms), math.exp(log_cutoff)
    couplings = tabulate([choice], cutoff, 1.0, order == "nnlo")
    settings = Settings(couplings, cutoff, order, HeavyQuarks(False, 0.0, 0.0), False, seed, (1.0, 1.0))
    return MatchedShower(settings), settings


def evolve(
    process: str,
    alpha_s: float,
    log_start: float,
    log_cutoff: float,
    events: int,
    seed: int,
    order: str = "nnlo",
    stop: str = "partons",
    tuned_terms: bool = True,
) -> Iterator[Decays]:
    """Yield batches of events whose first branching is searched for from `log_start` down."""
    matched, settings = _stages(alpha_s, log_cutoff, seed, order, tuned_terms)
    plain = SectorShower(settings) if stop == "partons" else None
    for first in range(0, events, _BATCH):
        numbers = np.arange(first, min(first + _BATCH, events))
        ones = np.ones(len(numbers))
        flavours = np.tile(np.array([GLUON, GLUON] if process == "h_gg" else [1, -1], np.int32), (len(numbers), 1))
        systems = Systems(process, AS_MADE, 0, numbers, ones, flavours, ones, ones)
        decays = matched.evolve(systems, log_start=2.0 * log_start)
        yield plain.evolve(systems, decays) if plain else decays


def first_branchings(
    process: str, alpha_s: float, log_start: float, log_end: float, events: int, seed: int, tuned_terms: bool = True
) -> Array:
    """Return the p_T of each event's first branching between two logarithms, or 0 if it has none."""
    batches = evolve(process, alpha_s, log_start, log_end, events, seed, stop="matched", tuned_terms=tuned_terms)
    return np.concatenate([decays.first_scales for decays in batches])
