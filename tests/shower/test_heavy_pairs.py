"""The flavour of a gluon's pair, and the power correction at the thresholds of c and b."""

import numpy as np
import pytest

from nnlops_gen.card.schema import Quarks
from nnlops_gen.card.text import from_toml
from nnlops_gen.evolution.settings import settings_of
from nnlops_gen.formulae.masses import BOTTOM, CHARM, flavour_at, largest_pair_factor, open_flavours, pair_factor
from scripts.tune_thresholds import ERRORS, MEASURED, pair_rates


def heavy_of(settings=""):
    return settings_of(from_toml(settings)).heavy


@pytest.mark.parametrize("mass", [1.0, 3.5, 5.0, 10.0, 50.0])
def test_each_flavour_is_drawn_in_proportion_to_its_rate(mass):
    heavy, shares = heavy_of(), (np.arange(2000) + 0.5) / 2000
    flavours, inverse_chances = np.transpose([flavour_at(heavy, mass**2, share) for share in shares])
    factors = np.array([pair_factor(heavy, flavour, mass**2) for flavour in range(1, 6)])
    chances = np.bincount(flavours.astype(int), minlength=6)[1:] / len(shares)
    assert chances == pytest.approx(factors / factors.sum(), abs=6e-4)
    assert inverse_chances * factors[flavours.astype(int) - 1] == pytest.approx(open_flavours(heavy, mass**2))


@pytest.mark.parametrize(
    "settings",
    [
        "",
        "quarks.threshold_scale = 0",
        "quarks = {threshold_scale = 20, charm_mass = 0.5, bottom_mass = 0.6}",
        "quarks = {threshold_scale = 20, charm_mass = 3, bottom_mass = 1}",
        "quarks = {threshold_scale = 3.3, charm_mass = 1.67, bottom_mass = 1.67}",
    ],
)
def test_the_bounds_hold_at_every_mass(settings):
    heavy, masses2 = heavy_of(settings), np.geomspace(0.5, 1e6, 20001).tolist()
    assert 0.97 < max(open_flavours(heavy, mass2) for mass2 in masses2) / heavy.most_flavours <= 1
    largest = max(pair_factor(heavy, flavour, mass2) for flavour in (CHARM, BOTTOM) for mass2 in masses2)
    assert largest <= largest_pair_factor(heavy)


@pytest.mark.parametrize(
    "settings", ["quarks.massive = false", "quarks = {charm_mass = 0.01, bottom_mass = 0.01}", "qcd.alpha_s = 0.001"]
)
def test_the_power_correction_vanishes_with_the_masses_and_with_the_coupling(settings):
    with_it = heavy_of(settings)
    without = with_it._replace(charm_gain=0.0, bottom_gain=0.0)
    for mass2 in np.geomspace(0.5, 1e4, 200):
        assert open_flavours(with_it, mass2) == pytest.approx(open_flavours(without, mass2), abs=0.015)
    assert with_it.most_flavours == 5


def test_gluons_make_heavy_pairs_at_the_rates_of_lep():
    assert np.abs((pair_rates(Quarks().threshold_scale, 300_000) - MEASURED) / ERRORS).max() < 2
