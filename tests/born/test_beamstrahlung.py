"""Beamstrahlung against reference values, quadrature, and plain weighted sampling of its integrand."""

import logging
from dataclasses import replace

import numpy as np
import pytest
from born_events import pull, sums
from scipy import integrate, special

from nnlops_gen import CardError
from nnlops_gen.base.events import VIOLATIONS
from nnlops_gen.base.notices import say_once
from nnlops_gen.born import beamstrahlung, spectrum
from nnlops_gen.born.stage import BornStage
from scripts.validation.beamstrahlung import CARDS, ILC, agreement, card_of, generated, rate_at, sampled_lines, weighted
from scripts.validation.born_level import born


def with_file(folder, lines, name, energy, **beams):
    np.savetxt(folder / "lumi.ee.out", lines, "%.12g")
    return card_of(name, energy, lumi_file=str(folder / "lumi.ee.out"), **beams)


def test_the_reference_point():
    plain, radiating = (BornStage(card_of("ee_zh", ILC["energy"], isr=isr)) for isr in (False, True))
    assert [*plain.cross_sections, *radiating.cross_sections] == pytest.approx([ILC["no_isr"], ILC["isr"]], rel=1e-4)
    masses = generated(plain, 50_000)[0].left
    assert masses.mean() == pytest.approx(ILC["mean_energy"], abs=4 * masses.std() / np.sqrt(len(masses)))


@pytest.mark.parametrize(("parameters", "cut"), [((0.52, 14.9, -0.65), 20.0), ((0.1, 3.0, 0.5), 91.0)])
def test_the_rate_over_the_peak_is_that_of_a_quadrature(parameters, cut):
    """The density of z = x1 x2 is a hypergeometric function."""
    (a0, a2, a3), card = parameters, card_of("ee_jj", 95.0, beamstrahlung=parameters, min_energy=cut)
    p, one = a3 + 1, (1 - a0) / special.beta(a2 + 1, a3 + 1)
    y = np.linspace(0, (1 - (cut / 95 * (1 + 1e-12)) ** 2) ** p, 100_001)
    w = y ** (1 / p)
    both = one**2 * special.beta(p, p) * w**p * special.hyp2f1(p, p, 2 * p, w)
    rates = rate_at(card, 95 * np.sqrt(1 - w))
    expected = a0**2 * rates[0] + integrate.trapezoid((2 * a0 * one + both) * (1 - w) ** a2 * rates, y) / p
    assert BornStage(card).cross_sections[0] == pytest.approx(expected, rel=5e-5)


def test_lines_have_the_mean_rate_of_beams_at_their_energies(tmp_path):
    """With radiation, spread, polarisation and variations, which beams without beamstrahlung fold in another way."""
    beams, others = {"isr": True, "spread": 0.004}, {"variations": {"scale": [2.0], "alpha_s": [0.13]}}
    lines, process = np.array([[250.0, 250.0], [100.0, 20.7]]), {"electron_polarisation": -0.8}
    singles = [born(process={**process, "energy": 2 * np.sqrt(a * b)}, beams=beams, **others) for a, b in lines]
    for count in (1, 2):
        np.savetxt(path := tmp_path / "lumi", lines[:count])
        stage = born(process={**process, "energy": 500}, beams={**beams, "lumi_file": str(path)}, **others)
        expected = np.mean([single.cross_sections for single in singles[:count]], axis=0)
        assert stage.cross_sections == pytest.approx(expected, rel=5e-5)
    weights = stage.draw(0, 5000).weights
    assert np.ptp(weights[:, 0]) == 0 and weights.mean(axis=0) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("name", CARDS)
def test_events_follow_the_integrand(name):
    card, rng = CARDS[name], np.random.default_rng(3)
    expected, weights = weighted(card, sampled_lines(card.beams.beamstrahlung, card.process.energy, 500_000, rng), rng)
    stage = BornStage(card)
    found, violations = generated(stage, 60_000)
    assert min(agreement(found, expected, weights).values()) > 1e-4 and not violations
    assert weights.mean() == pytest.approx(stage.cross_sections[0], abs=4 * weights.std() / np.sqrt(len(weights)))
    assert found.left.min() > card.beams.min_energy * (1 - 1e-9)


def test_the_share_of_events_above_a_cut_is_that_of_the_cross_section():
    card, count = CARDS["return to the Z"], 100_000
    stage = BornStage(card)
    left = generated(stage, count)[0].left
    for cut in (60.0, 90.0, 93.0, 200.0, 245.0):
        above = BornStage(replace(card, beams=replace(card.beams, min_energy=cut))).cross_sections[0]
        assert np.mean(left > cut) == pytest.approx(above / stage.cross_sections[0], abs=2 / np.sqrt(count))


def test_a_spectrum_that_is_steep_within_a_cell_keeps_its_mean():
    """At 10 TeV, x^1000 falls by a fifth from one node to the next."""
    card = card_of("ee_jj", 1e4, beamstrahlung=[0.0, 1000.0, 0.0])
    step = 2 * spectrum.spectrum_of(card, 0.0).lattice.step  # in ln x
    within = -np.log(generated(BornStage(card), 100_000)[0].electron / 5e3) / step % 1
    assert 1000 * step > 0.15 and pull(within, 0.5 - 1000 * step / 12) < 4


def test_whole_lines_are_drawn_by_their_rate(tmp_path):
    lines = np.array([[46.0, 46.5], [50.0, 41.6], [30.0, 66.0], [40.0, 2.0]])  # the last is below the cut
    card = with_file(tmp_path, lines, "ee_jj", 92.0)
    stage, rates = BornStage(card), rate_at(card, 2 * np.sqrt(lines.prod(axis=1)))
    found = generated(stage, 40_000)[0]
    counts = [np.sum((found.electron == electron) & (found.positron == positron)) for electron, positron in lines]
    assert sum(counts) == 40_000 and counts[-1] == 0 and stage.cross_sections[0] == pytest.approx(rates.mean(), 1e-4)
    assert counts == pytest.approx(40_000 * rates / rates.sum(), abs=400)


def test_a_file_sampled_from_the_parameters_gives_their_rate_within_its_stated_error(tmp_path, caplog):
    lines = sampled_lines(ILC["beamstrahlung"], 95.0, 20_000, np.random.default_rng(4))
    card = with_file(tmp_path, lines, "ee_jj", 95.0)
    rates = rate_at(card, 2 * np.sqrt(lines.prod(axis=1)))
    error = rates.std() / rates.mean() / np.sqrt(len(rates))
    say_once.cache_clear()
    found, again = (BornStage(card).cross_sections[0] for _ in range(2))
    assert found == again == pytest.approx(BornStage(card_of("ee_jj", 95.0)).cross_sections[0], rel=4 * error)
    (record,) = caplog.records
    assert record.levelno == logging.WARNING and f"statistical error of {100 * error:.2g}%" in record.message


def test_a_spread_that_may_count_twice_gets_a_warning(tmp_path, caplog):
    rng = np.random.default_rng(5)
    lines = sampled_lines(ILC["beamstrahlung"], 250.0, 5000, rng)
    say_once.cache_clear()
    BornStage(with_file(tmp_path, lines, "ee_zh", 250.0, spread=0.002))
    spread = lines * rng.normal(1.0, 0.002, lines.shape)
    BornStage(with_file(tmp_path, spread, "ee_zh", 250.0))
    assert not caplog.records
    BornStage(with_file(tmp_path, spread, "ee_zh", 250.0, spread=0.002))
    assert "a spread of its own" in caplog.text


def test_events_conserve_momentum_and_depend_on_their_number_alone():
    stage = BornStage(card_of("ee_jj", 1e4, isr=True, spread=0.02, crossing_angle=0.2, beamstrahlung=[0.1, 0, 0]))
    whole, part = stage.draw(0, 3000), stage.draw(2990, 10)
    total = whole.resonances[0].momenta + sums(whole.photons.offsets, whole.photons.momenta)
    assert abs(total - whole.beams.sum(axis=1)).max() < 1e-10 and (whole.beams[2990:] == part.beams).all()
    assert np.allclose(whole.beams[:, :, 0] / whole.beams[:, :, 3], np.sin(0.1))


def test_violations_are_counted(monkeypatch):
    monkeypatch.setattr(beamstrahlung, "_MARGIN", 0.9)
    assert BornStage(CARDS["Z peak"]).draw(0, 1000).counters[VIOLATIONS] > 100


def test_spectra_that_leave_nothing_are_refused(tmp_path):
    with pytest.raises(CardError, match="fewer than 1e-06 of the collisions above 145 GeV"):
        BornStage(card_of("ee_zh", 150.0, beamstrahlung=[0.0, 0.0, 10.0]))
    with pytest.raises(CardError, match="beams.lumi_file leaves no collision above 145 GeV"):
        BornStage(with_file(tmp_path, [[72.0, 72.0]], "ee_zh", 150.0))
    card = card_of("ee_jj", 1e4)
    with pytest.raises(CardError, match="z_width is too narrow"):
        BornStage(replace(card, electroweak=replace(card.electroweak, z_width=0.01)))
