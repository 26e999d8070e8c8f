"""The integrated weight, its stored coefficients and its command."""

import math
import re

import numpy as np
import pytest

from nnlops_gen.card.schema import Card, Process, Qcd
from nnlops_gen.formulae.qcd import ZETA3
from nnlops_gen.integrals.kfactor.coefficients import TOTAL, estimate
from nnlops_gen.integrals.kfactor.integration import integrate, two_and_three_partons
from nnlops_gen.integrals.kfactor.report import report
from nnlops_gen.integrals.kfactor.stored import spin_fractions_series, stored_coefficients

R_RATIO = np.array([243 / 32 - 5.5 * ZETA3, 3 / 32, ZETA3 - 11 / 8, 0.0])


@pytest.fixture(scope="module")
def fresh():
    return integrate(2**18, seed=1)


def rows(text, label):
    """Return the values, without their errors, of the table rows with this label."""
    lines = [line.strip().removeprefix(label) for line in text.splitlines() if line.strip().startswith(label + " ")]
    return np.array([re.sub(r"\(\d+\)", "", line).split() for line in lines], float)


@pytest.mark.slow
def test_stored_coefficients_are_reproduced(fresh):
    new, old = estimate(fresh.replicas), estimate(stored_coefficients().replicas)
    assert np.all(np.abs(new.value - old.value) < 4 * np.hypot(new.error, old.error) + 1e-7)
    assert new.error.max() < 2e-3


@pytest.mark.slow
def test_totals_are_the_r_ratio_for_each_colour_factor(fresh):
    for result in (fresh, stored_coefficients()):
        total = estimate(result.replicas[:, 1:, TOTAL])
        assert np.all(np.abs(total.value - R_RATIO) < 4 * total.error)
    assert np.all(total.error[:3] < 0.01 * np.abs(R_RATIO[:3]))


def test_spin_parts_sum_to_the_inclusive_factor():
    assert spin_fractions_series().sum(axis=1) == pytest.approx([2.0, 4 * (1.98571 - 5 * 0.115295)], abs=1e-4)


def test_quadrature_has_converged():
    assert two_and_three_partons() == pytest.approx(two_and_three_partons(64), abs=5e-7)


def test_report_compensates_the_scale_at_every_angle():
    def weights(factor):
        text = report(Card(qcd=Qcd(alpha_s=0.06, scale_factor=factor)), stored_coefficients())
        return np.vstack([rows(text, "-1.00"), rows(text, "0.00"), rows(text, "Born average")])

    shift = np.abs(weights(2.0) - weights(1.0))
    assert np.all(shift[:, 1] < 0.3 * shift[:, 0])


def test_report_shows_the_born_asymmetry_diluted():
    text = report(Card(process=Process(flavours=("b",), electron_polarisation=-0.8)), stored_coefficients())
    assert rows(text, "-1.00")[0, 0] > rows(text, "1.00")[0, 0]


@pytest.mark.slow
def test_command_prints_the_weights(cli, tmp_path):
    (tmp_path / "card.toml").write_text('[process]\nname = "ee_jj"\n')
    result = cli("kfactor", "card.toml", "-n", "2e4")
    assert result.returncode == 0, result.stderr
    a = 0.118 / math.pi
    averages = rows(result.stdout, "Born average")
    assert averages[:, :2] == pytest.approx(np.array(3 * [[1 + a, 1 + a + 1.409 * a * a]]), abs=3e-5)
    assert (a / 2) ** 2 * averages[:, 2:].sum(axis=1) == pytest.approx(averages[:, 1] - averages[:, 0], abs=5e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("process", "points", "words"),
    [("h_gg", "1e4", "analytic"), ("ee_jj", "nan", "--points"), ("ee_jj", "1e11", "--points")],
)
def test_command_refuses_in_one_line(cli, tmp_path, process, points, words):
    (tmp_path / "card.toml").write_text(f'[process]\nname = "{process}"\n')
    result = cli("kfactor", "card.toml", "-n", points)
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert words in result.stderr
