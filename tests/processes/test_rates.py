"""Cross sections and widths."""

import math

import numpy as np
import pytest
from matched_events import generator


def rate(order="nnlo", qcd=None, **process):
    return generator(process=process, matching={"order": order}, qcd=qcd or {}).cross_sections[0]


def test_peak_cross_section_is_leps():
    assert rate() == pytest.approx(41540, rel=0.003)  # hep-ex/0509008


def test_photon_exchange_alone_gives_the_r_ratio():
    made = generator(
        process={"energy": 20}, matching={"order": "lo"}, electroweak={"fermi_constant": 1e-6, "inverse_alpha": 137.036}
    )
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


@pytest.mark.parametrize(("energy", "asymmetry"), [(91.1876, 0.1032), (35.0, -0.23), (200.0, 0.57)])
def test_forward_backward_asymmetry_of_b_quarks(energy, asymmetry):
    """The Standard Model's values at LEP, PETRA and LEP 2; off the peak they test the interference."""
    made = generator(
        process={"energy": energy, "flavours": ["b"]}, matching={"order": "lo"}, shower={"cutoff": 0.499 * energy}
    )
    batch = made.generate(0, 200000)
    assert np.sign(batch.momenta[batch.offsets[:-1], 2]).mean() == pytest.approx(
        asymmetry, abs=0.008 if energy == 91.1876 else 0.03
    )


def test_flavours_share_the_events_as_their_cross_sections():
    counts = np.bincount(generator().generate(0, 100000).born_pdg)[1:]
    expected = np.array([rate(flavours=[flavour]) for flavour in "duscb"]) / rate() * 100000
    assert np.abs((counts - expected) / np.sqrt(expected)).max() < 4


def test_higgs_widths():
    qcd, a, mass, v = {"alpha_s": 0.1126, "alpha_s_scale": 125.0}, 0.1126 / (2 * math.pi), 125.0, 246.22
    log_top = math.log(mass**2 / 172.5**2)
    wilson = 1 + 5.5 * a + a * a * (2777 / 72 + 19 / 4 * log_top + 5 * (-67 / 24 + 4 / 3 * log_top))
    born = 0.1126**2 * mass**3 * wilson**2 / (72 * math.pi**3 * v * v)
    assert rate(qcd=qcd, name="h_gg") == pytest.approx(born * (1 + 24.833333 * a + 274.592689 * a * a), rel=1e-5)
    born = rate("lo", qcd, name="h_bb")
    assert math.sqrt(born * 8 * math.pi * v * v / (3 * mass)) == pytest.approx(2.79, abs=0.015)  # m_b(m_H)
    assert rate(qcd=qcd, name="h_bb") / born == pytest.approx(1 + 11.333333 * a + 116.586831 * a * a, rel=1e-7)


@pytest.mark.parametrize("name", ["ee_jj", "h_bb", "h_gg"])
@pytest.mark.parametrize(("order", "power"), [("nlo", 2), ("nnlo", 3)])
def test_scale_dependence_is_of_the_next_order(name, order, power):
    def change(alpha_s):
        qcd = {"alpha_s": alpha_s}
        return rate(order, {**qcd, "scale_factor": 4.0}, name=name) / rate(order, qcd, name=name) - 1

    assert change(0.002) / change(0.001) == pytest.approx(2**power, rel=0.02)
