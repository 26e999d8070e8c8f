"""Quark masses, the running of alpha, the top loop, photons from quarks and the Yukawa couplings in the Born rates."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from scipy.special import spence

from nnlops_gen.card.keys import KEYS
from nnlops_gen.formulae.dilogarithm import dilog
from nnlops_gen.formulae.massive_rates import first_order
from nnlops_gen.formulae.running_mass import evolve, running_mass
from scripts.validation.born_level import born

MASSES = json.loads((Path(__file__).parents[1] / "reference" / "masses.json").read_text())


def rate(order="nnlo", **sections):
    return born(matching={"order": order}, **sections).cross_sections[0]


def test_dilogarithm():
    x = np.linspace(-1.0, 1.0 - 1e-12, 401)
    assert dilog(x) == pytest.approx(spence(1.0 - x), abs=1e-14)


@pytest.mark.parametrize("point", MASSES["k_factors"]["points"])
def test_first_order_of_each_current(point):
    found = first_order(np.array((point["mass"] / point["energy"]) ** 2))
    assert found == pytest.approx([point[f"k1_{current}"] for current in "VAS"], rel=1e-7)


@pytest.mark.parametrize("case", MASSES["first_order"]["cases"], ids=lambda case: f"{case['pdg']}-{case['energy']}")
def test_massive_rates(case):
    process = {"name": case["process"], "energy": case["energy"], "flavours": ["duscb"[case["pdg"] - 1]]}
    # The reference has a fixed alpha, and no top loop.
    keys = {"process": process, "electroweak": {"running_alpha": False, "bottom_vertex": False}}
    keys["qcd"] = {"alpha_s_scale": case["energy"]}
    massless = rate("lo", quarks={"massive": False}, **keys)
    assert rate("lo", **keys) / massless == pytest.approx(case["born_over_massless"], rel=1e-6)
    assert (rate("nlo", **keys) / rate("lo", **keys) - 1) / (0.118 / (2 * math.pi)) == pytest.approx(
        case["k1"], rel=1e-6
    )
    if case["process"] == "ee_jj":
        (system,) = born(**keys).draw(0, 1).systems
        assert [*system.vector_share, *system.asymmetry] == pytest.approx([case["c_V"], case["asymmetry"]], rel=1e-6)


@pytest.mark.parametrize("name", ["ee_jj", "h_bb", "h_cc"])
def test_rates_tend_to_the_massless_ones(name):
    light = rate(process={"name": name}, quarks={"charm_mass": 0.01, "bottom_mass": 0.01})
    assert light == pytest.approx(rate(process={"name": name}, quarks={"massive": False}), rel=1e-7)


def test_no_card_has_a_flavour_below_its_threshold():
    lightest = min(
        KEYS[section][key].rule.low
        for section, key in [("process", "energy"), ("beams", "min_energy"), ("zh", "higgs_mass")]
    )
    assert 2 * KEYS["quarks"]["bottom_mass"].rule.high < lightest
    assert 0 < rate(process={"energy": lightest, "flavours": ["b"]}, quarks={"bottom_mass": 8.0}) < math.inf


def test_alpha_runs_unless_a_card_gives_it():
    low = {"process": {"energy": 20.0}}
    fixed = rate(electroweak={"inverse_alpha": 128.95}, **low)
    assert fixed == rate(electroweak={"running_alpha": False}, **low)
    assert rate(**low) == rate(electroweak={"inverse_alpha": 128.95, "running_alpha": True}, **low)
    assert fixed / rate(**low) == pytest.approx(1.034, abs=0.001)


def test_the_top_loop_brings_r_b_to_leps():
    def r_b(**electroweak):
        return rate(process={"flavours": ["b"]}, electroweak=electroweak) / rate(electroweak=electroweak)

    assert abs(r_b() - 0.21629) < 0.00066 < abs(r_b(bottom_vertex=False) - 0.21629)  # hep-ex/0509008


@pytest.mark.parametrize(
    ("process", "factor"),
    [
        ({"flavours": ["u"]}, 3 * 4 / 9),
        ({"flavours": ["b"]}, 3 / 9),
        ({"name": "h_cc"}, 17 * 4 / 9),
        ({"name": "h_gg"}, 0),
    ],
)
def test_photons_from_quarks_raise_the_rate(process, factor):
    gain = rate(process=process, shower={"photons": True}) / rate(process=process) - 1
    assert gain == pytest.approx(factor / (4 * math.pi * 137.036), rel=1e-6)


@pytest.mark.parametrize(("nf", "series"), [(4, (1.01413, 1.38921, 1.09054)), (5, (1.17549, 1.50071, 0.172478))])
def test_mass_runs_as_the_closed_form(nf, series):
    """The solution of hep-ph/9703284, whose error is of order x^4."""

    def c(x):
        return x ** (12 / (33 - 2 * nf)) * np.polyval([*series[::-1], 1], x)

    x, ratio = evolve(0.03, 100.0, 20.0, nf)
    assert ratio == pytest.approx(c(x) / c(0.03), rel=2e-5)


def test_yukawa_masses_are_the_published_ones():
    """arXiv:0907.2110 has alpha_s(m_Z) = 0.1189, and m_b(m_b) = 4.163 for m_b(10) = 3.610."""
    assert running_mass(4.163, 10.0, 0.1189, 91.1876, 4.163) == pytest.approx(3.610, abs=0.001)
    # Its m_c(m_c) = 1.279 is m_c(3) = 0.986 with four flavours. Five, from m_b down, change that by 0.2%.
    assert running_mass(1.279, 3.0, 0.1189, 91.1876, 4.163) == pytest.approx(0.986, rel=0.004)
    # And the width has that mass, not one run with the showers' two-loop coupling.
    keys = {
        "qcd": {"alpha_s": 0.1189, "scale_factor": 0.5},
        "higgs": {"bottom_mass": 4.163},
        "quarks": {"massive": False},
    }
    width = rate("lo", process={"name": "h_bb", "energy": 20.0}, **keys)
    assert math.sqrt(width * 8 * math.pi / (3 * 20.0)) * 246.2196 == pytest.approx(3.610, abs=0.001)


def test_higgs_widths_have_the_ratio_of_the_branching_ratios():
    keys = {"shower": {"photons": True}}
    ratio = rate(process={"name": "h_cc"}, **keys) / rate(process={"name": "h_bb"}, **keys)
    assert ratio == pytest.approx(0.0289 / 0.582, rel=0.03)  # arXiv:1610.07922
    assert born(process={"name": "h_cc"}).draw(0, 1).systems[0].flavours.tolist() == [[4, -4]]
