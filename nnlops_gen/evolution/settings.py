"""All that the two showers need of a card."""

import math
from dataclasses import dataclass

import numpy as np

from nnlops_gen.card.scales import scale_choices
from nnlops_gen.card.schema import Z_MASS, Card
from nnlops_gen.evolution.couplings import ByBorn, tabulate
from nnlops_gen.evolution.ingredients import EVERYTHING, Ingredients
from nnlops_gen.formulae.masses import MASSLESS, HeavyQuarks, heavy_quarks, threshold_gain
from nnlops_gen.formulae.scales import ScaleChoice

# In GeV: from the lightest pair of H -> W W* to the highest energy of a card, with room for the spread of the beams.
MASS_RANGE = (2.0, 15000.0)


@dataclass(frozen=True)
class Settings:
    couplings: ByBorn
    cutoff: float  # in GeV
    order: str
    heavy: HeavyQuarks
    photons: bool
    seed: int
    mass_range: tuple[float, float] = MASS_RANGE  # of the systems that the tables serve
    ingredients: Ingredients = EVERYTHING

    @property
    def variations(self) -> int:
        return self.couplings.quarks.values.shape[1] - 1


def _heavy_quarks(card: Card, nominal: ScaleChoice) -> HeavyQuarks:
    quarks = card.quarks
    masses = quarks.charm_mass, quarks.bottom_mass
    if not quarks.massive:
        return heavy_quarks(False, masses) if card.qcd.thresholds else MASSLESS
    mu2 = np.maximum(nominal.mu2(np.array(card.shower.cutoff**2)), Z_MASS**2)  # above any pole that the card allows
    alpha_s = 2.0 * math.pi * float(nominal.running(mu2))
    charm, bottom = (threshold_gain(mass, quarks.threshold_scale, alpha_s) for mass in masses)
    return heavy_quarks(True, masses, (charm, bottom))


def settings_of(card: Card, ingredients: Ingredients = EVERYTHING) -> Settings:
    choices, order = scale_choices(card), card.matching.order
    return Settings(
        tabulate(choices, card.shower.cutoff, MASS_RANGE[1], order == "nnlo", ingredients),
        card.shower.cutoff,
        order,
        _heavy_quarks(card, choices[0]),
        card.shower.photons,
        card.run.seed,
        ingredients=ingredients,
    )
