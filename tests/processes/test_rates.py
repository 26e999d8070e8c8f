"""Cross sections and widths."""

import math

import numpy as np
import pytest
from matched_events import generator

from nnlops_gen.base.errors import CardError
from scripts.validation.born_level import born

# tests/born has the quark masses, the running of alpha and the top loop.
AS_PLAIN = {"quarks": {"massive": False}, "electroweak": {"running_alpha": False, "bottom_vertex": False}}


def rate(order="nnlo", qcd=None, **process):
    return born(process=process, matching={"order": order}, qcd=qcd or {}, **AS_PLAIN).cross_sections[0]


def test_peak_cross_section_is_leps():
    assert rate() == pytest.approx(41540, rel=0.003)  # hep-ex/0509008


def test_photon_exchange_alone_gives_the_r_ratio():
    electroweak = {"fermi_constant": 1e-6, "inverse_alpha": 137.036}
    made = born(process={"energy": 20}, matching={"order": "lo"}, electroweak=electroweak, quarks={"massive": False})
    assert made.cross_sections[0] == pytest.approx(11 / 3 * 86854 / 20**2, rel=1e-3)


def test_inclusive_correction():
    x = 0.118 / math.pi
    assert rate("nlo") / rate("lo") == pytest.approx(1 + x, rel=1e-12)
    assert rate() / rate("lo") == pytest.approx(1 + x + (1.98571 - 0.11530 * 5) * x * x, rel=1e-7)


def test_left_right_asymmetry_and_both_polarisations():
    left, right = rate(electron_polarisation=-1.0), rate(electron_polarisation=1.0)
    v = 1 - 4 * 0.23153
    assert (left - right) / (left + right) == pytest.approx(2 * v / (1 + v * v), rel=0.005)
    assert rate(electron_polarisation=-1.0, positron_polarisation=1.0) == pytest.approx(2 * left)
    assert left + right == pytest.approx(2 * rate())


@pytest.mark.parametrize("energy", [35.0, 91.1876, 200.0, 1e4])
@pytest.mark.parametrize(("flavour", "charge", "axial"), [("b", -1 / 3, -0.5), ("c", 2 / 3, 0.5)])
def test_born_against_vector_and_axial_couplings(energy, flavour, charge, axial):
    s, mass, alpha, sin2 = energy**2, 91.1876, 1 / 128.95, 0.23153
    chi = 1.005 * 1.1663788e-5 * mass**2 / (2 * math.sqrt(2) * math.pi * alpha) * s / (s - mass**2 + 2.4952j * s / mass)
    v_e, a_e, v, a = -0.5 + 2 * sin2, -0.5, axial - 2 * charge * sin2, axial
    even = charge**2 - 2 * charge * v_e * v * chi.real + (v_e**2 + a_e**2) * (v**2 + a**2) * abs(chi) ** 2
    odd = -2 * charge * a_e * a * chi.real + 4 * v_e * a_e * v * a * abs(chi) ** 2

    process = {"energy": energy, "flavours": [flavour]}
    made = generator(process=process, matching={"order": "lo"}, shower={"cutoff": 0.499 * energy}, **AS_PLAIN)
    assert made.cross_sections[0] == pytest.approx(0.38937937e9 * 4 * math.pi * alpha**2 / s * even)
    batch = made.generate(0, 160000)
    assert np.sign(batch.momenta[batch.offsets[:-1], 2]).mean() == pytest.approx(0.75 * odd / even, abs=0.01)


def test_flavours_share_the_events_as_their_cross_sections():
    counts = np.bincount(born(**AS_PLAIN).draw(0, 100000).systems[0].flavours[:, 0])[1:]
    expected = np.array([rate(flavours=[flavour]) for flavour in "duscb"]) / rate() * 100000
    assert np.abs((counts - expected) / np.sqrt(expected)).max() < 4


def test_higgs_widths():
    qcd, a, mass, v = {"alpha_s": 0.1126, "alpha_s_scale": 125.0}, 0.1126 / (2 * math.pi), 125.0, 246.22
    log_top = math.log(mass**2 / 172.5**2)
    wilson = 1 + 5.5 * a + a * a * (2777 / 72 + 19 / 4 * log_top + 5 * (-67 / 24 + 4 / 3 * log_top))
    tree = 0.1126**2 * mass**3 * wilson**2 / (72 * math.pi**3 * v * v)
    assert rate(qcd=qcd, name="h_gg") == pytest.approx(tree * (1 + 24.833333 * a + 274.592689 * a * a), rel=1e-5)
    tree = rate("lo", qcd, name="h_bb")
    assert math.sqrt(tree * 8 * math.pi * v * v / (3 * mass)) == pytest.approx(2.79, abs=0.015)  # m_b(m_H)
    assert rate(qcd=qcd, name="h_bb") / tree == pytest.approx(1 + 11.333333 * a + 116.586831 * a * a, rel=1e-7)


@pytest.mark.parametrize("name", ["ee_jj", "h_bb", "h_gg"])
@pytest.mark.parametrize(("order", "power"), [("nlo", 2), ("nnlo", 3)])
def test_scale_dependence_is_of_the_next_order(name, order, power):
    def change(alpha_s):
        qcd = {"alpha_s": alpha_s}
        return rate(order, {**qcd, "scale_factor": 4.0}, name=name) / rate(order, qcd, name=name) - 1

    assert change(0.002) / change(0.001) == pytest.approx(2**power, rel=0.02)


@pytest.mark.parametrize(
    ("name", "qcd", "cause"),
    [("h_bb", {"alpha_s": 0.3}, "higgs.bottom_mass"), ("h_gg", {"alpha_s": 0.25, "scale_factor": 0.25}, "negative")],
)
def test_couplings_too_large_for_the_width_are_refused(name, qcd, cause):
    with pytest.raises(CardError, match=cause):
        born(process={"name": name, "energy": 110}, qcd=qcd, shower={"cutoff": 50})
