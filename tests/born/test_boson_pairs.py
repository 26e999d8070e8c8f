"""e+e- -> W W and Z Z at the Born level, against a separate quadrature of their formulae and against Sherpa."""

import numpy as np
import pytest
from born_events import card, mass, pull, sums

from nnlops_gen.base.errors import CardError
from nnlops_gen.formulae.electroweak import z_vector_share
from nnlops_gen.processes.boson_pairs import rates
from scripts.validation import boson_pairs
from scripts.validation.born_level import born, without_partons
from scripts.validation.boson_pairs import FACTORY, decay_of, pair_stage, soundness, ww_values

QUARKS = ["d", "u", "s", "c", "b"]
VARIATIONS = {"alpha_s": [0.08, 0.16], "scale": [0.5]}


def points(suffix=""):
    return [(name, point) for name in ("ww", "zz") for point in FACTORY[name + suffix]["points"]]


def faults(checks):
    return [line for line, good in checks if not good]


def choosing(name, first, second, **sections):
    return pair_stage(name, {"energy": 240.0, "first_decays": first, "second_decays": second}, **sections)


@pytest.mark.parametrize(("name", "point"), points())
def test_cross_sections_of_pairs(name, point):
    assert faults(boson_pairs.rates(name, point)) == []


@pytest.mark.parametrize(("name", "point"), points("_moments"))
def test_moments_of_pairs(name, point):
    assert faults(boson_pairs.pair_moments(name, point, 100_000)) == []


@pytest.mark.parametrize("name", ["ww", "zz"])
def test_the_energy_that_radiation_leaves(name):
    assert faults(boson_pairs.energy_left(name, FACTORY[name]["points"][-1], 30_000)) == []


@pytest.mark.parametrize("name", ["ww", "zz"])
def test_narrow_bosons_have_sherpas_cross_section(name):
    theirs = FACTORY["cross_checks"][f"on_shell_{name}"]
    electroweak = {"w_mass": 80.419, "sin2_theta_w": 1 - (80.419 / 91.1876) ** 2, f"{name[0]}_width": 0.01}
    for energy, expected in zip(theirs["energy"], theirs["theirs"], strict=True):
        point = {"energy": energy, "coulomb": False, "photon_exchange": False}
        assert pair_stage(name, point, electroweak=electroweak).cross_sections[0] == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("name", ["ww", "zz"])
def test_the_table_of_energies_follows_the_quadrature(name):
    process, energies = pair_stage(name, {"energy": 400.0}, isr=True)._process, np.geomspace(24.01, 399.0, 60)
    exact = [rates.integrated(process._model, float(energy))[0][0] for energy in energies]
    assert process.channels(process.choices[0], energies)[0].rate == pytest.approx(exact, rel=3e-4, abs=0)


def test_lists_that_overlap_count_each_pair_once():
    def sigma(name, first, second):
        return choosing(name, first, second).cross_sections[0]

    whole, lepton = pair_stage("ww", {"energy": 240.0}).cross_sections[0], FACTORY["branching"]["w_each_lepton"]
    for first, second, pairs in ((["e"], ["e"], 1), (["e"], ["mu"], 2), (["e", "mu"], ["mu", "tau"], 7)):
        assert sigma("ww", first, second) / whole == pytest.approx(pairs * lepton**2, rel=1e-3)
    parts = [sigma("zz", [a], [b]) for a, b in (("mu", "mu"), ("mu", "b"), ("nu", "mu"), ("nu", "b"))]
    assert sigma("zz", ["mu", "nu"], ["mu", "b"]) == pytest.approx(sum(parts), rel=1e-12)
    first, second = (z.daughters[:, 0] for z in choosing("zz", ["mu", "b"], ["mu", "nu"]).draw(0, 40_000).resonances)
    assert pull((first == 13) & (second == 13), parts[0] / sum(parts)) < 4
    assert pull((first == 5) & (second == 13), 0.5 * parts[1] / sum(parts)) < 4
    assert not ((first == 5) & (second == 5)).any()


def test_a_w_has_its_charges_and_its_ckm_elements():
    minus, plus = choosing("ww", ["mu"], ["c", "b"]).draw(0, 1000).resonances
    assert (minus.slot, minus.pdg, plus.slot, plus.pdg) == (0, -24, 1, 24)
    assert set(map(tuple, np.hstack([minus.daughters, plus.daughters]))) == {(13, -14, 4, -5), (5, -4, 14, -13)}
    ckm = {"ckm": [0.3, 0.4, 0.0, 0.0, 0.1, 0.1]}
    for w in choosing("ww", QUARKS, QUARKS, electroweak=ckm).draw(0, 20_000).resonances:
        down, up = abs(w.daughters[:, :: 1 if w.pdg < 0 else -1]).T
        for (d, u), share in {(1, 2): 0.18, (3, 2): 0.32, (3, 4): 0.25, (5, 4): 0.25}.items():
            assert pull((down == d) & (up == u), share) < 4
        assert set(w.spin.helicities) == {-1} and w.spin.vector_share == pytest.approx(0.5)


def test_a_z_flies_both_ways():
    first, second = pair_stage("zz", {"energy": 365.0}).draw(0, 10_000).resonances
    assert pull(first.momenta[:, 2], 0.0) < 4 and pull(first.masses - second.masses, 0.0) < 4


def test_a_z_has_its_helicities_and_its_vector_share():
    point = {"energy": 240.0, "photon_exchange": False, "first_decays": ["tau"], "second_decays": ["b"]}
    for z in pair_stage("zz", point).draw(0, 40_000).resonances:
        for pdg, asymmetry in ((15, 0.1470), (5, 0.9355)):
            own = z.daughters[:, 0] == pdg
            assert pull(z.spin.helicities[own], -asymmetry) < 4
            assert z.spin.vector_share[own] == pytest.approx(z_vector_share(pdg, 0.23153))


@pytest.mark.parametrize(("name", "first"), [("ww", ["e", "u", "d"]), ("zz", ["e", "u"])])
def test_the_mean_of_each_weight_is_its_cross_section(name, first):
    def with_keys(**sections):
        return choosing(name, first, ["mu"], beams={"isr": True}, shower={"cutoff": 2.0}, **sections)

    stage, direct = with_keys(variations=VARIATIONS), with_keys(qcd={"alpha_s": 0.16})
    weights = stage.draw(0, 30_000).weights
    assert all(pull(weights[:, i], stage.cross_sections[i]) < 4 for i in range(1, 4))
    assert stage.cross_sections[-1] == pytest.approx(direct.cross_sections[0], rel=1e-4)
    assert np.array_equal(*(one.draw(5, 50).resonances[0].momenta for one in (stage, with_keys())))


def test_the_angles_follow_beams_that_cross():
    """Seen from the pair's rest frame, the crossing angle changes nothing."""
    point = FACTORY["ww_moments"]["points"][1] | {"first_decays": ["e"], "second_decays": ["mu"]}
    decays = [decay_of(w) for w in pair_stage("ww", point, beams={"crossing_angle": 0.2}).draw(0, 50_000).resonances]
    frame = decays[0].boson + decays[1].boson
    at_rest = (boson_pairs.Decay(*(boson_pairs.boosted(p, frame, -1) for p in one[:3]), one.pdg) for one in decays)
    values = ww_values(*at_rest)
    assert all(pull(values[key], point[key]) < 4 for key in ("cos_w", "c1", "n1x", "ny_ny", "n1_beam"))


@pytest.mark.parametrize("name", ["ww", "zz"])
def test_an_event_of_two_bosons_is_whole_and_is_its_own(name):
    stage = choosing(name, ["e", "tau"], ["mu"], beams={"isr": True, "spread": 0.002, "crossing_angle": 0.03})
    batch, later = without_partons(stage, 0, 2000), without_partons(stage, 1990, 10)
    assert abs(sums(batch.offsets, batch.momenta) - batch.beams.sum(axis=1)).max() < 1e-10
    assert mass(batch.bosons.momenta) == pytest.approx(batch.bosons.masses) and batch.bosons.masses.min() >= 12.0
    assert np.array_equal(batch.momenta[batch.offsets[1990] :], later.momenta)


@pytest.mark.parametrize("name", ["ww", "zz"])
@pytest.mark.parametrize(
    ("energy", "isr", "sections"),
    [
        (24.01, True, {}),
        (92.5, False, {}),
        (170.0, True, {"electroweak": {"w_width": 0.01, "z_width": 0.01}}),
        (24.01, False, {"electroweak": {"w_mass": 1000, "z_mass": 1000, "w_width": 0.01, "z_width": 0.01}}),
        (500.0, False, {"electroweak": {"w_mass": 10, "z_mass": 10, "w_width": 100, "z_width": 100}}),
        (240.0, True, {"pair": {"min_mass": 100}}),
        (10_000.0, False, {}),
    ],
)
def test_no_bound_is_violated_at_the_ends_of_the_keys(name, energy, isr, sections):
    assert faults([soundness(name, pair_stage(name, {"energy": energy}, isr, **sections), energy, 2000)]) == []


@pytest.mark.parametrize("name", ["ww", "zz"])
def test_two_bosons_take_the_energies_of_beamstrahlung(name):
    beams = {"isr": True, "spread": 0.002, "beamstrahlung": [0.5, 2.0, -0.6]}
    collisions = pair_stage(name, {"energy": 170.0}, beams=beams).draw(0, 10_000)
    assert not collisions.counters and mass(sum(boson.momenta for boson in collisions.resonances)).min() < 130.0


def test_a_bound_that_is_too_low_is_counted(monkeypatch):
    monkeypatch.setattr(rates, "BOUND_MARGIN", 0.5)
    assert pair_stage("ww", {"energy": 240.0}).draw(0, 1000).counters["overestimate violations"] > 10


@pytest.mark.parametrize(
    ("name", "sections", "words"),
    [
        ("ee_ww", {"pair": {"first_decays": ["nu"]}}, 'pair.first_decays leaves a W no decay with "nu"'),
        ("ee_ww", {"pair": {"second_decays": ["u", "c"]}}, 'pair.second_decays leaves a W no decay with "u"'),
        ("ee_ww", {"pair": {"first_decays": ["mu", "b"]}}, 'no decay with "b"'),
        ("ee_ww", {"pair": {"first_decays": ["u", "b"]}, "electroweak": {"ckm": [1, 0, 0, 0, 1, 0]}}, "ckm is zero"),
        ("ee_ww", {"electroweak": {"ckm": [1, 0, 0, 0, 0, 0]}}, "only zeros in the row of the c quark"),
        ("ee_zz", {"pair": {"min_mass": 120}}, "must be at least 240.01"),
        ("ee_zz", {"pair": {"min_mass": 119}, "beams": {"spread": 0.01}}, "beams.spread"),
        ("ee_zz", {"quarks": {"bottom_mass": 8}}, "pair.min_mass must be at least 18 for b bbar"),
    ],
)
def test_cards_of_two_bosons_that_are_refused(name, sections, words):
    with pytest.raises(CardError, match=words):
        card(process={"name": name}, **sections)


def test_cards_of_two_bosons_that_are_accepted():
    card(process={"name": "ee_ww"}, pair={"first_decays": ["mu", "nu"]}, electroweak={"ckm": [1, 0, 0, 0, 1, 0]})
    card(process={"name": "ee_zz"}, pair={"min_mass": 18}, quarks={"bottom_mass": 8})
    card(process={"name": "ee_zz"}, quarks={"bottom_mass": 8, "massive": False})


def test_beams_that_do_not_couple_are_refused():
    process = {"name": "ee_zz", "electron_polarisation": -1}
    with pytest.raises(CardError, match="no coupling"):
        born(process=process, pair={"photon_exchange": False}, electroweak={"sin2_theta_w": 0.5})
