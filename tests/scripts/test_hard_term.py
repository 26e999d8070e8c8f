"""The stored hard term against the published four-jet coefficients, from a sample of its own."""

import math

import numpy as np
import pytest

from nnlops_gen.base.particles import GLUON
from nnlops_gen.evolution.ingredients import EVERYTHING
from nnlops_gen.formulae.hard_term import HARD_SCALE, HARD_TERM
from scripts import fit_hard_term as script

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def sample():
    return script.expand(2**20, script.SEED + 1, EVERYTHING)


def test_the_tree_level_is_the_published_one(sample):
    target = script.published()
    assert script.has_published_b(sample, target)
    assert not script.has_published_b(sample, target._replace(b=1.04 * target.b))


def test_the_stored_term_leaves_nothing_to_add(sample):
    missing = script.fit_term(sample, script.published(), HARD_SCALE)
    assert abs(missing.term) < 3.0 * missing.error < 0.5 * HARD_TERM
    assert missing.chi2 < 30.0  # for 8 degrees of freedom, with a covariance that is itself estimated


def test_the_stored_scale_is_the_median_of_the_softest_observable(sample):
    assert sample.softest_median == pytest.approx(HARD_SCALE, rel=0.05)


@pytest.mark.parametrize("ordered", [True, False])
def test_the_couplings_add_the_shape_that_is_fitted(ordered):
    states = script.tree_states(np.random.default_rng(1).random((2000, script.DIMENSIONS)), ordered)
    added = script.matched_term(states, ordered, EVERYTHING) - script.matched_term(states, ordered, script.WITHOUT)
    x = np.exp(0.5 * states.log_t4)
    assert len(x) > 50 and added == pytest.approx(HARD_TERM * x / (x + HARD_SCALE), rel=1e-3)


def test_the_shapes_of_a_tetrahedron():
    corners = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]) / math.sqrt(3.0)
    p = 0.25 * np.column_stack([corners, np.ones(4)])
    assert script.d_parameter(p) == pytest.approx(1.0) and script.acoplanarity(p) == pytest.approx(2.0 / 3.0)
    particles = script.as_decays(p[None], np.array([[1, GLUON, GLUON, -1]], np.int32), np.ones(1)).particles
    assert script.observables(particles)[0].tolist() == [1.0] * len(script.JET_CUTS) + [0.0] * len(script.RANGES)


def test_the_fit_writes_the_term_that_made_its_target(sample, tmp_path):
    scale = round(sample.softest_median, 3)
    target = script.published()._replace(r=sample.r + 7.0 * sample.hardness(scale))
    script.refit(sample, target, tmp_path / "constants.py")
    assert (tmp_path / "constants.py").read_text().endswith(f"\nHARD_TERM = 7.0\nHARD_SCALE = {scale}\n")
