"""The production kernels at any coupling and any depth, for the limit alpha_s -> 0 at fixed alpha_s ln v.

This is for validation only. Events have sqrt(s) = 1, five massless flavours and no infrared scale, with the Born axis
along z. Logarithms are ln p_T. Double precision holds down to about -110, and to about 25 below the first branching,
or all the way down with `Ingredients.smallest_angle`.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from nnlops_gen.base.arrays import Array, Integers
from nnlops_gen.base.particles import GLUON
from nnlops_gen.base.systems import AS_MADE, Decays, Systems
from nnlops_gen.evolution.couplings import tabulate
from nnlops_gen.evolution.ingredients import EVERYTHING, Ingredients
from nnlops_gen.evolution.settings import Settings
from nnlops_gen.formulae.coupling import RunningCoupling
from nnlops_gen.formulae.masses import MASSLESS
from nnlops_gen.formulae.scales import ScaleChoice
from nnlops_gen.matched.matched_shower import MatchedShower
from nnlops_gen.shower.sector_shower import SectorShower

_BATCH = 5000


class Stages(NamedTuple):
    matched: MatchedShower
    plain: SectorShower
    settings: Settings


@lru_cache(maxsize=4)
def _matched(
    alpha_s: float, log_cutoff: float, seed: int, order: str, ingredients: Ingredients
) -> tuple[MatchedShower, Settings]:
    choice, cutoff = ScaleChoice("", RunningCoupling(alpha_s, 1.0, False), 1.0, 0.0), math.exp(log_cutoff)
    couplings, heavy = tabulate([choice], cutoff, 1.0, order == "nnlo", ingredients), MASSLESS
    settings = Settings(couplings, cutoff, order, heavy, False, seed, (1.0, 1.0), ingredients)
    return MatchedShower(settings), settings


def stages(
    alpha_s: float, log_cutoff: float, seed: int, order: str = "nnlo", ingredients: Ingredients = EVERYTHING
) -> Stages:
    """The plain shower is a new one each time: it has work space that threads cannot share."""
    matched, settings = _matched(alpha_s, log_cutoff, seed, order, ingredients)
    return Stages(matched, SectorShower(settings), settings)


def born_systems(process: str, numbers: Integers) -> Systems:
    ones = np.ones(len(numbers))
    flavours = np.tile(np.array([GLUON, GLUON] if process == "h_gg" else [1, -1], np.int32), (len(numbers), 1))
    return Systems(process, AS_MADE, 0, numbers, ones, flavours, ones, ones)


def born_batches(process: str, events: int) -> Iterator[Systems]:
    for first in range(0, events, _BATCH):
        yield born_systems(process, np.arange(first, min(first + _BATCH, events)))


def evolve(
    process: str,
    alpha_s: float,
    log_start: float,
    log_cutoff: float,
    events: int,
    seed: int,
    order: str = "nnlo",
    stop: str = "partons",
    ingredients: Ingredients = EVERYTHING,
) -> Iterator[Decays]:
    """Yield batches of events whose first branching is searched for from `log_start` down."""
    showers = stages(alpha_s, log_cutoff, seed, order, ingredients)
    for systems in born_batches(process, events):
        decays = showers.matched.evolve(systems, log_start=2.0 * log_start)
        yield showers.plain.evolve(systems, decays) if stop == "partons" else decays


def first_branchings(
    process: str,
    alpha_s: float,
    log_start: float,
    log_end: float,
    events: int,
    seed: int,
    ingredients: Ingredients = EVERYTHING,
) -> Array:
    """Return the p_T of each event's first branching between two logarithms, or 0 if it has none."""
    batches = evolve(process, alpha_s, log_start, log_end, events, seed, stop="matched", ingredients=ingredients)
    return np.concatenate([decays.first_scales for decays in batches])
