"""The coupling of each kind of branching: against published numbers, and its change with mu_R."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

from nnlops_gen.card.doubts import doubts
from nnlops_gen.card.text import from_toml
from nnlops_gen.evolution.couplings import (
    NOMINAL,
    PLAIN,
    THREE_TO_FOUR,
    TWO_TO_FOUR,
    TWO_TO_THREE,
    Vertex,
    at_unit_mass,
    coupling,
    row_at,
    tabulate,
)
from nnlops_gen.evolution.ingredients import EVERYTHING, Ingredients
from nnlops_gen.evolution.settings import settings_of
from nnlops_gen.formulae import nnll
from nnlops_gen.formulae.coupling import RunningCoupling, beta0, cusp
from nnlops_gen.formulae.scales import ScaleChoice
from nnlops_gen.formulae.series import positive_series

# Lambda_CMW / Lambda_MSbar by the number of flavours: Nucl. Phys. B349 (1991) 635, and Pythia's class AlphaStrong.
LAMBDA_RATIOS = {3: 1.661, 4: 1.618, 5: 1.569}
CUTOFF = 0.25


def table(alpha_s, factors=(1.0,), nnlo=True, gluons=False, ingredients=EVERYTHING, **tuned):
    choices = [ScaleChoice("", RunningCoupling(alpha_s, 91.1876, True), factor, 0.0, **tuned) for factor in factors]
    return tabulate(choices, CUTOFF, 1000.0, nnlo, ingredients).of(gluons)


def on_a_point(pt):
    """Return the nearest ln p_T^2 of the table, where it has no error of interpolation."""
    return 2 * math.log(CUTOFF) + round(128 * math.log(pt / CUTOFF)) / 64


def factor(couplings, kind, pt, mass, weight=NOMINAL, pair=False, w=2.3):
    log_t = on_a_point(pt) - 2 * math.log(mass)
    return coupling(at_unit_mass(couplings, 2 * math.log(mass)), Vertex(kind, log_t, pair, w, log_t + 1.0), weight)


@pytest.mark.parametrize("nf", LAMBDA_RATIOS)
def test_soft_gluon_scheme_rescales_lambda(nf):
    assert math.exp(cusp(nf) / (2 * beta0(nf))) == pytest.approx(LAMBDA_RATIOS[nf], abs=6e-4)


@pytest.mark.parametrize("nnlo", [False, True])
@pytest.mark.parametrize(("pt", "nf"), [(0.5, 3), (3.0, 4), (50.0, 5)])
def test_soft_gluon_coupling_is_that_of_the_rescaled_lambda(pt, nf, nnlo):
    running, row = RunningCoupling(1e-5, 91.1876, True), row_at(table(1e-5, nnlo=nnlo), on_a_point(pt), NOMINAL)
    expected = running(pt**2 / LAMBDA_RATIOS[nf] ** 2) - running(pt**2)
    assert (np.array([row.plain, row.three_to_four]) - row.a) / expected == pytest.approx(1, abs=2e-3)


@pytest.mark.parametrize(("gluons", "first", "later"), [(False, 47.8, 88.8), (True, 66.3, 112.0)])
def test_the_third_order_of_soft_gluons(gluons, first, later):
    """K2 of each map for five flavours, from an integration that shares no code with ours."""
    on, off = (table(0.01, gluons=gluons, ingredients=Ingredients(k2=k2)) for k2 in (True, False))
    a = row_at(on, on_a_point(30.0), NOMINAL).a
    found = [
        (factor(on, kind, 30.0, 1e9) - factor(off, kind, 30.0, 1e9)) / a**3
        for kind in (TWO_TO_THREE, THREE_TO_FOUR, PLAIN)
    ]
    assert found == pytest.approx([first, later, later], abs=0.5)


@pytest.mark.parametrize("gluons", [False, True])
@pytest.mark.parametrize("density", [0.3, 1.5])
def test_the_hand_over_terms_give_an_event_the_factor_that_it_lacks(gluons, density):
    """The second branching's rate and Sudakov factor, and the first one's Sudakov factor, make 1 + a (G - g R')."""
    terms, casimir = nnll.hand_over(5, gluons), 3.0 if gluons else 4 / 3

    def a_at(ell):  # at one loop, which is all that this order sees
        return 1 / (2 * math.pi / 1e-4 - 2 * beta0(5) * ell)

    def kappa_rate(ell):
        soft_gluons = 8 * casimir * a_at(ell) * ell
        return soft_gluons * a_at(ell) ** 2 * nnll.first_rate_term(terms, soft_gluons, casimir, 5)

    ell = density / (8 * casimir + 2 * beta0(5) * density) / a_at(0.0)
    first_sudakov = quad(kappa_rate, 0, ell, epsabs=0)[0] / a_at(ell)
    for x in (0.1, 0.5, 0.9):
        second_sudakov = density * quad(lambda y: nnll.second_rate_term(terms, y, density) / y, x, 1)[0]
        lacking = sum(term * (x**n - density / n) for n, term in enumerate(terms, 1))
        assert nnll.second_rate_term(terms, x, density) - second_sudakov - first_sudakov == pytest.approx(lacking)


@pytest.mark.parametrize("gluons", [False, True])
@pytest.mark.parametrize(("pt", "mass", "nf"), [(30.0, 90.0, 5), (30.0, 1e9, 5), (2.0, 500.0, 4)])
def test_both_hand_over_terms_follow_the_mass_of_the_system(pt, mass, nf, gluons):
    on, off = (table(0.01, gluons=gluons, ingredients=Ingredients(hand_over=h)) for h in (True, False))
    terms, casimir, log_t = nnll.hand_over(nf, gluons), 3.0 if gluons else 4 / 3, on_a_point(pt)
    a, first = (row_at(on, log_t + above, NOMINAL).a for above in (0.0, 1.0))
    kappa, h = (factor(on, kind, pt, mass) - factor(off, kind, pt, mass) for kind in (TWO_TO_THREE, THREE_TO_FOUR))
    ell = math.log(mass) - log_t / 2
    assert kappa / a**3 == pytest.approx(nnll.first_rate_term(terms, 8 * casimir * a * ell, casimir, nf))
    expected = nnll.second_rate_term(terms, math.exp(-0.5), 8 * casimir * first * (ell - 0.5))
    assert h / (a * row_at(on, log_t, NOMINAL).three_to_four) == pytest.approx(expected)


def test_the_showers_run_at_three_loops_at_nnlo():
    running, log_t = RunningCoupling(0.08, 91.1876, True), on_a_point(2.0)
    found = [row_at(table(0.08, nnlo=nnlo), log_t, NOMINAL).a for nnlo in (False, True)]
    assert found == pytest.approx([running(math.exp(log_t)), running.three_loop(math.exp(log_t))], rel=1e-9)


def order_of_the_change(kind, pt, mass, scale_factor, nnlo=True, **tuned):
    def change(alpha_s):
        couplings = table(alpha_s, (1.0, scale_factor), nnlo, **tuned)
        return factor(couplings, kind, pt, mass, 1) - factor(couplings, kind, pt, mass)

    return math.log2(change(2e-4) / change(1e-4))


@pytest.mark.parametrize("scale_factor", [0.5, 2.0])
@pytest.mark.parametrize(("kind", "soft", "hard"), [(TWO_TO_THREE, 4, 3), (TWO_TO_FOUR, 4, 3), (THREE_TO_FOUR, 3, 2)])
def test_mu_r_is_compensated_as_far_as_a_branching_is_accurate(kind, soft, hard, scale_factor):
    assert order_of_the_change(kind, 30.0, 1e12, scale_factor) == pytest.approx(soft, abs=0.02)
    assert order_of_the_change(kind, 30.0, 90.0, scale_factor) == pytest.approx(hard, abs=0.02)


@pytest.mark.parametrize("scale_factor", [0.01, 0.5, 2.0])
def test_and_so_it_is_in_the_plain_shower(scale_factor):
    assert order_of_the_change(PLAIN, 500.0, 1.0, scale_factor) == pytest.approx(4, abs=0.03)
    assert order_of_the_change(PLAIN, 500.0, 1.0, scale_factor, central=0.9) == pytest.approx(4, abs=0.03)
    assert order_of_the_change(PLAIN, 500.0, 1.0, scale_factor, nnlo=False) == pytest.approx(3, abs=0.02)


@pytest.mark.parametrize(("pt", "scale_factor"), [(3.0, 2.0), (6.0, 0.5), (1.0, 8.0)])
@pytest.mark.parametrize("kind", [TWO_TO_THREE, PLAIN])
def test_the_compensation_crosses_flavour_thresholds(kind, pt, scale_factor):
    """All that is left is the coupling's own step, at third order and over a finite range of ln p_T."""
    mass = 1e12 if kind == TWO_TO_THREE else 1.0
    assert order_of_the_change(kind, pt, mass, scale_factor) > 2.9


def test_a_series_stays_positive_and_is_right_for_two_more_orders():
    assert (positive_series(-np.geomspace(1e-3, 1e3, 50)) > 0).all()
    assert positive_series(-0.01) == pytest.approx(0.99, abs=2e-6)


def test_the_terms_of_nnll_belong_to_nnlo_and_the_tuned_ones_to_their_keys():
    def values(text):
        return settings_of(from_toml(text)).couplings.quarks.values

    assert np.array_equal(values(""), values("shower.tuned_terms = false"))
    for key in ("central_scale = 0.5", "pair_term = 12.6"):
        assert not np.array_equal(values(""), values(f"shower.{key}"))
        assert np.array_equal(values(""), values(f"shower = {{{key}, tuned_terms = false}}"))
    nlo, a = table(0.01, nnlo=False), RunningCoupling(0.01, 91.1876, True)(math.exp(on_a_point(30.0)))
    for kind in (TWO_TO_THREE, THREE_TO_FOUR, PLAIN):
        assert factor(nlo, kind, 30.0, 90.0 if kind != PLAIN else 1.0, w=0.0) == pytest.approx(
            a * (1 + cusp(5) * a), rel=1e-9
        )


def test_the_pair_term_is_on_pairs_alone():
    tuned, plain = table(0.01, pair_term=20.0), table(0.01)
    a = row_at(plain, on_a_point(30.0), NOMINAL).a
    for kind in (TWO_TO_FOUR, THREE_TO_FOUR, PLAIN):
        ratios = [
            factor(tuned, kind, 30.0, 90.0, pair=pair) / factor(plain, kind, 30.0, 90.0) for pair in (False, True)
        ]
        assert ratios == pytest.approx([1, 1 + 20 * a])


def test_a_card_with_a_tuned_term_is_told_that_it_counts_twice():
    assert "twice" in doubts(from_toml("shower.central_scale = 0.7"))[0]
    assert doubts(from_toml("shower = {pair_term = 12.6, tuned_terms = false}")) == []


def test_a_card_whose_third_order_is_frozen_is_told_so():
    assert doubts(from_toml("variations.scale = [0.5, 2]")) == []
    assert doubts(from_toml("shower = {cutoff = 0.7, infrared_scale = 0}\nmatching.order = 'nlo'")) == []
    card = from_toml("shower = {cutoff = 0.7, infrared_scale = 0}")
    assert "third order" in doubts(card)[0]
    row = row_at(settings_of(card).couplings.quarks, 2 * math.log(0.7), NOMINAL)
    assert row.a > 0.65 / (2 * math.pi) and row.plain < 3 * row.a
