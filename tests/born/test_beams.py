"""Radiating, spread and crossing beams, against quadrature, KKMC and the one-photon matrix element."""

import numpy as np
import pytest
from born_events import mass, pull, seen_from, sums, unit

from nnlops_gen.formulae.radiator import exponent, hard_factor, soft_factor
from scripts.validation.born_level import born
from scripts.validation.collisions import QED, as_in_references, photon_fractions


def test_radiator():
    reference, gamma = QED["radiator"], exponent(189.0**2)
    v = np.array(reference["v"])
    rho = soft_factor(gamma) * gamma * v ** (gamma - 1) * hard_factor(v, np.log(v), gamma)
    assert gamma == pytest.approx(reference["gamma"], rel=1e-9) and rho == pytest.approx(reference["rho"], rel=1e-8)


@pytest.mark.parametrize("point", QED["cross_sections"]["points"], ids=lambda point: point["energy"])
def test_cross_sections(point):
    energy = point["energy"]
    found = {
        "born": as_in_references(energy),
        "inclusive": as_in_references(energy, isr=True),
        "above_085": as_in_references(energy, isr=True, min_energy=0.85 * energy),
        "above_085_fixed_alpha": as_in_references(energy, False, isr=True, min_energy=0.85 * energy),
    }
    assert {name: stage.cross_sections[0] for name, stage in found.items()} == pytest.approx(
        {name: point[name] for name in found}, rel=5e-5
    )


@pytest.mark.parametrize("point", QED["spread"]["points"])
def test_spread_lowers_the_peak(point):
    stage = as_in_references(point["energy"], isr=point["isr"], spread=point["spread"])
    assert stage.cross_sections[0] == pytest.approx(point["sigma"], rel=5e-5)


def test_the_default_peak_is_zfitters():
    stage = born(process={"energy": 91.2}, beams={"isr": True}, shower={"photons": True})
    assert stage.cross_sections[0] == pytest.approx(30470.4, rel=0.003)


@pytest.mark.parametrize("point", QED["photons"]["points"], ids=lambda point: point["energy"])
def test_photon_tails_are_kkmcs(point):
    count = 200_000
    collisions = as_in_references(point["energy"], isr=True).draw(0, count)
    found, expected = np.array(list(photon_fractions(collisions, point["cuts"]))), np.array(point["kkmc"])
    errors = np.hypot(np.sqrt(expected / count), point["kkmc_error"])
    assert (abs(found - expected) < np.maximum(0.03 * expected, 3.5 * errors)).all() and not collisions.counters


@pytest.mark.parametrize(
    ("energy", "beams"),
    [
        (91.2, {"isr": True, "spread": 0.02, "crossing_angle": 0.03}),
        (20.5, {"isr": True, "spread": 0.001}),
        (1e4, {"isr": True, "spread": 0.02}),
        (89.0, {"spread": 0.01}),
    ],
)
def test_momentum_is_conserved_and_no_overestimate_fails(energy, beams):
    collisions = born(process={"energy": energy}, beams=beams).draw(5, 50_000)
    (system,), photons = collisions.systems, collisions.photons
    radiated = sums(photons.offsets, photons.momenta) if photons else 0.0
    assert abs(collisions.beams.sum(axis=1) - radiated - system.momenta).max() < 1e-14 * energy
    assert abs(mass(system.momenta) ** 2 - system.masses**2).max() < 1e-14 * energy**2
    assert system.masses.min() >= 20.0 and not collisions.counters
    if photons:
        assert np.linalg.norm(photons.momenta[:, :3], axis=1) == pytest.approx(photons.momenta[:, 3], rel=1e-12)


@pytest.mark.parametrize("isr", [False, True])
def test_beam_energies_are_weighted_by_the_cross_section(isr):
    """For a narrow Gaussian, the mean shifts by its variance times the slope of ln(sigma)."""
    energy, spread = 89.4, 0.002
    beams = born(process={"energy": energy}, beams={"isr": isr, "spread": spread}).draw(0, 200_000).beams
    below, above = (born(process={"energy": energy + d}, beams={"isr": isr}).cross_sections[0] for d in (-0.1, 0.1))
    shift = np.log(above / below) / 0.2 * (spread * energy) ** 2 / 2
    assert pull(mass(beams.sum(axis=1)), energy + shift) < 4 < pull(mass(beams.sum(axis=1)), energy)
    assert beams[:, :, 3].std(axis=0) == pytest.approx([spread * energy / 2] * 2, rel=0.01)
    assert abs(np.corrcoef(beams[:, :, 3].T)[0, 1]) < 0.01


def test_crossing_angle_keeps_the_energy():
    stage = born(beams={"crossing_angle": 0.03})
    electron, positron = stage.draw(0, 1).beams[0]
    assert np.arccos(-unit(electron) @ unit(positron)) == pytest.approx(0.03) and electron[0] == positron[0] > 0
    assert mass(electron + positron) == pytest.approx(91.1876) and stage.cross_sections == born().cross_sections


def test_the_axis_is_that_of_one_photon_exchange():
    """The tree of e+e- -> gamma q qbar has each beam's direction, as the quarks see it, with its squared energy."""
    collisions = born(process={"energy": 240.0}, beams={"isr": True, "crossing_angle": 0.1}).draw(0, 50_000)
    (system,) = collisions.systems
    electron, positron = (seen_from(system.momenta, collisions.beams[:, side]) for side in range(2))
    apart = np.linalg.norm(unit(electron) + unit(positron), axis=1) > 1e-3
    on_electron, on_positron = (
        np.linalg.norm(system.axes - n, axis=1) < 1e-7 for n in (unit(electron), -unit(positron))
    )
    share = electron[:, 3] ** 2 / (electron[:, 3] ** 2 + positron[:, 3] ** 2)
    assert (on_electron | on_positron).all() and pull((on_electron - share)[apart & (share > 0.5)], 0.0) < 4


def test_flavours_asymmetries_and_varied_weights_follow_the_energy_that_is_left():
    common = {"variations": {"alpha_s": [0.125]}}
    stage = born(process={"energy": 240.0, "electron_polarisation": -0.8}, beams={"isr": True}, **common)
    collisions = stage.draw(0, 100_000)
    (system,) = collisions.systems
    assert (collisions.weights[:, 0] == stage.cross_sections[0]).all()
    assert pull(collisions.weights[:, 1], stage.cross_sections[1]) < 4
    for event in np.argsort(system.masses)[[10, 2000, 40_000, -1]]:
        process = {"energy": system.masses[event], "flavours": ["duscb"[system.flavours[event, 0] - 1]]}
        fixed = born(process={**process, "electron_polarisation": -0.8}, **common).draw(0, 1)
        assert system.asymmetry[event] == pytest.approx(fixed.systems[0].asymmetry[0], abs=1e-4)
        assert system.vector_share[event] == pytest.approx(fixed.systems[0].vector_share[0], abs=1e-4)
        assert np.divide(*collisions.weights[event]) == pytest.approx(np.divide(*fixed.weights[0]), rel=1e-6)

    def above(energy, flavours):
        process = {"energy": 240.0, "electron_polarisation": -0.8, "flavours": flavours}
        return born(process=process, beams={"isr": True, "min_energy": energy}).cross_sections[0]

    for energy in (20.0, 85.0, 200.0):
        chosen = (system.flavours[:, 0] == 2) & (system.masses > energy)
        assert pull(chosen, above(energy, ["u"]) / stage.cross_sections[0]) < 4
