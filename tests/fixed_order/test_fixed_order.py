"""A short run of the comparison that scripts/validation/fixed_order.py makes at length."""

import re

import numpy as np
import pytest

from nnlops_gen.integrals.fixed_order.expansion import expand
from nnlops_gen.processes.registry import PROCESSES
from scripts.validation.fixed_order import references

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("name", PROCESSES)
def test_expansion_agrees_with_independent_coefficients(name):
    rows = references(name)
    result = expand(PROCESSES[name], [("1-T", 0.1), ("C", 0.4), ("y23", 0.02), ("y34", 0.005)], 2**18, seed=1)
    for row, values, errors in zip(*result, strict=True):
        expected, expected_errors = map(np.array, rows[row])
        errors = np.hypot(errors[: len(expected)], expected_errors)
        assert errors[1] < 0.04 * abs(expected[1])
        assert (np.abs(values[: len(expected)] - expected) <= 4 * errors + 0.002 * np.abs(expected)).all(), row


def test_command_prints_jet_rates_that_add_up(cli, tmp_path):
    (tmp_path / "card.toml").write_text("[process]\nname = 'ee_jj'\n")
    done = cli("fixed-order", "card.toml", "-n", "1e4", *(f"--cuts={name}=0.01" for name in ("y23", "y34", "R3")))
    assert done.returncode == 0, done.stderr
    three_or_more, four, three = np.array(re.findall(r"(\S+) \+-", done.stdout), float).reshape(-1, 5)[:3]
    assert three_or_more[0] == pytest.approx(15.67, rel=0.02)
    assert three + four == pytest.approx(three_or_more, rel=0.03, abs=0.5)


@pytest.mark.parametrize("cuts", ["thrust=0.1", "C=big", "C=0", "C=nan", "C"])
def test_bad_cuts_are_refused(cli, tmp_path, cuts):
    (tmp_path / "card.toml").write_text("")
    done = cli("fixed-order", "card.toml", "--cuts", cuts)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "--cuts" in done.stderr


def test_energy_weighted_longitudinal_part_is_not_cut_short():
    """Against the closed form of Rijken and van Neerven. A cut at the table's smallest scale leaves A 8e-5 low."""
    result = expand(PROCESSES["ee_jj"], [], 2**20, seed=1)
    row = result.names.index("sigma_L energy-weighted")
    assert result.values[row, 0] == pytest.approx(2, abs=4 * result.errors[row, 0] + 2e-6)
    assert result.errors[row, 0] < 1.5e-5
