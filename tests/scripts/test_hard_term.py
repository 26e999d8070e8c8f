"""The stored hard term against the published four-jet coefficients, from a sample of its own."""

import math

import numpy as np
import pytest

from nnlops_gen.base.particles import GLUON
from nnlops_gen.evolution.ingredients import EVERYTHING
from nnlops_gen.formulae.hard_term import HARD_SCALE, HARD_TERM
from scripts import fit_hard_term as script
from scripts.hard_term import expansion, four_jets
from scripts.hard_term.tree_states import DIMENSIONS, as_decays, tree_states

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def sample():
    return expansion.expand(2**20, script.SEED + 1, EVERYTHING)


def test_the_tree_level_is_the_published_one(sample):
    target = four_jets.published()
    assert script.has_published_b(sample, target)
    assert not script.has_published_b(sample, target._replace(b=1.04 * target.b))


def test_the_stored_term_leaves_nothing_to_add(sample):
    missing = script.fit_term(sample, four_jets.published(), HARD_SCALE)
    assert abs(missing.term) < 3.0 * missing.error < 0.5 * HARD_TERM
    assert missing.chi2 < 30.0  # for 8 degrees of freedom, with a covariance that is itself estimated


def test_the_stored_scale_is_the_median_of_the_softest_observable(sample):
    assert sample.softest_median == pytest.approx(HARD_SCALE, rel=0.05)


@pytest.mark.parametrize("ordered", [True, False])
def test_the_couplings_add_the_shape_that_is_fitted(ordered):
    states = tree_states(np.random.default_rng(1).random((2000, DIMENSIONS)), ordered)
    added = expansion.matched_term(states, ordered, EVERYTHING) - expansion.matched_term(
        states, ordered, script.WITHOUT
    )
    x = np.exp(0.5 * states.log_t4)
    assert len(x) > 50 and added == pytest.approx(HARD_TERM * x / (x + HARD_SCALE), rel=1e-3)


def test_the_shapes_of_a_tetrahedron():
    corners = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]) / math.sqrt(3.0)
    p = 0.25 * np.column_stack([corners, np.ones(4)])
    assert four_jets.d_parameter(p) == pytest.approx(1.0) and four_jets.acoplanarity(p) == pytest.approx(2.0 / 3.0)
    particles = as_decays(p[None], np.array([[1, GLUON, GLUON, -1]], np.int32), np.ones(1)).particles
    assert four_jets.observables(particles)[0].tolist() == [1.0] * len(four_jets.JET_CUTS) + [0.0] * len(
        four_jets.RANGES
    )


def test_the_fit_writes_the_term_that_made_its_target(sample, tmp_path):
    scale = round(sample.softest_median, 3)
    target = four_jets.published()._replace(r=sample.r + 7.0 * sample.hardness(scale))
    script.refit(sample, target, tmp_path / "constants.py")
    assert (tmp_path / "constants.py").read_text().endswith(f"\nHARD_TERM = 7.0\nHARD_SCALE = {scale}\n")
