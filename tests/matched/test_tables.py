"""The stored tables are what the code computes."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

from nnlops_gen.card.text import from_toml
from nnlops_gen.evolution.couplings import NOMINAL, TWO_TO_THREE, Vertex, at_unit_mass, coupling
from nnlops_gen.evolution.settings import settings_of
from nnlops_gen.formulae.histories import channel_of
from nnlops_gen.formulae.qcd import CA, CF, PI2
from nnlops_gen.formulae.states import GGG, GQQ, QGQ, largest_u
from nnlops_gen.integrals.soft_pairs import unordered_rate
from nnlops_gen.integrals.tables.nlo_nodes import COLOUR_VALUES, nlo_correction, rate_above, virtual_plus_counterterms
from nnlops_gen.integrals.tables.nlo_table import TOLERANCE, compute_node, corner_weights, needed_nodes, node_tolerance
from nnlops_gen.integrals.tables.overestimates import ORDERED, OVER_EIKONAL, UNORDERED, Cell, search_maximum
from nnlops_gen.integrals.tables.unordered import unordered_correction
from nnlops_gen.matched.densities import (
    SecondTrial,
    first_density,
    first_point,
    make_child,
    make_parent,
    second_density,
    second_point,
)
from nnlops_gen.matched.grid import FIRST_WIDTH, LOG_T_MAX, interpolate
from nnlops_gen.matched.matched_shower import build_model
from nnlops_gen.matched.tables import load_tables
from nnlops_gen.processes.registry import PROCESSES

STATES = [("ee_jj", QGQ), ("h_bb", QGQ), ("h_gg", GGG), ("h_gg", GQQ)]


@pytest.mark.parametrize(("name", "state"), STATES)
@pytest.mark.parametrize(("u", "v"), [(0.2, 0.3), (1e-5, 0.1)])
def test_poles_cancel(name, state, u, v):
    assert np.abs(virtual_plus_counterterms(PROCESSES[name], state, u, v)[:2]).max() < 1e-10


@pytest.mark.slow
@pytest.mark.parametrize(("name", "state"), STATES)
@pytest.mark.parametrize("node", [(16, 15), (13, 14), (8, 12)])
def test_nodes_are_recomputed(name, state, node):
    tables, node = load_tables(name), (state, node[0], node[1] * (2 if state == GQQ else 1))
    fresh = compute_node(PROCESSES[name], node, tolerance=0.06, seed=1)
    error = np.hypot(fresh.error, tables.nlo_error[node])
    assert error < 0.1
    assert np.abs((fresh.by_colour - tables.nlo[node]) * COLOUR_VALUES).max() < 4 * error


@pytest.mark.slow
@pytest.mark.parametrize(("name", "state"), STATES)
@pytest.mark.parametrize(("u", "v"), [(0.23, 0.17), (0.002, 0.29)])
def test_interpolation_between_nodes(name, state, u, v):
    fresh = nlo_correction(PROCESSES[name], state, u, v, tolerance=0.04, seed=1)
    assert COLOUR_VALUES @ interpolate(load_tables(name).nlo, state, u, v) == pytest.approx(
        COLOUR_VALUES @ fresh.by_colour, abs=0.15
    )


@pytest.mark.parametrize(("name", "state"), STATES)
def test_every_point_has_its_nodes(name, state):
    ratios = np.exp(np.random.default_rng(1).uniform(-60, 30, (5000, 2)))
    points = [(u, v) for u, v in ratios / (1 + ratios.sum(1, keepdims=True)) if u < largest_u(state, v)]
    assert len(points) > 200
    assert np.isfinite([interpolate(load_tables(name).nlo, state, u, v) for u, v in points]).all()


@pytest.mark.slow
@pytest.mark.parametrize(("name", "state"), STATES)
def test_overestimates_bound_a_new_search(name, state):
    tables = load_tables(name)
    for table, bound, index in [
        (tables.unordered, UNORDERED, (1, 9)),
        (tables.ordered, ORDERED, (0, 1, 0)),
        (tables.ordered, ORDERED, (3, 3, 4)),
        (tables.over_eikonal, OVER_EIKONAL, (1, 2)),
    ]:
        takers = (index[0] % 3, index[0] % 3 + 3) if state == GGG else index[:1]
        found = max(search_maximum(PROCESSES[name], Cell(bound, state, taker, *index[1:]), seed=1) for taker in takers)
        assert found < table[(state, *index)] < 1.5 * found


def test_sudakov_exponent_against_a_rapidity_integral():
    def at_scale(t):
        rapidity = np.arccosh(0.5 / np.sqrt(t))
        return quad(lambda y: (1 - np.sqrt(t) * np.exp(y)) ** 2 * 2 * CF / t, -rapidity, rapidity)[0]

    assert COLOUR_VALUES @ rate_above(PROCESSES["ee_jj"], 0.003) == pytest.approx(
        quad(at_scale, 0.003, 0.25)[0], rel=1e-5
    )


@pytest.mark.parametrize(("name", "state"), STATES)
@pytest.mark.parametrize(("energy", "alpha_s", "cutoff"), [(1e4, 0.02, 0.1), (20, 0.16, 2)])
def test_first_overestimate_holds_at_the_edges_of_the_sector(name, state, energy, alpha_s, cutoff):
    card = from_toml(
        f"process = {{name = '{name}', energy = {energy}}}\nqcd.alpha_s = {alpha_s}\nshower.cutoff = {cutoff}"
    )
    model = build_model(name, settings_of(card))
    couplings = at_unit_mass(model.couplings, 2 * np.log(energy))
    bounds = np.diff(model.first.rates[0])[:, model.first.competitors.tolist().index([state, -1])] / (
        5 if state == GQQ else 1
    )
    for n in range(4, int((LOG_T_MAX - couplings.log_cutoff) / FIRST_WIDTH)):
        log_t = LOG_T_MAX - (n + 1) * FIRST_WIDTH
        t = np.exp(log_t)
        v = brentq(
            lambda v, t=t: v * largest_u(state, v) - t, {QGQ: 1 / 2, GGG: 1 / 3, GQQ: 1 / 4}[state], 1, xtol=1e-16
        )
        v -= 1e-4 * min(v, 1 - v)
        point = first_point(state, log_t, np.sqrt(v) if state == GQQ else np.log(t / v) / log_t)
        w = COLOUR_VALUES @ interpolate(model.nlo, state, point.u, point.v)
        density = first_density(PROCESSES[name].code, state, point) * coupling(
            couplings, Vertex(TWO_TO_THREE, log_t, False, w, 0.0), NOMINAL
        )
        assert 0 < density < bounds[n]


def corrections(name, state, u, v):
    """w and U, each freshly integrated."""
    w, unordered = (
        nlo_correction(PROCESSES[name], state, u, v, 0.04, seed=1),
        unordered_correction(PROCESSES[name], state, u, v, 2**11),
    )
    return np.array([w.by_colour, unordered.by_colour]) @ COLOUR_VALUES


@pytest.mark.slow
@pytest.mark.parametrize(("name", "state"), STATES)
def test_w_and_u_level_off_and_add_up_to_k_for_a_soft_gluon(name, state):
    """K is the two-loop cusp coefficient for five flavours (Catani, Marchesini and Webber)."""
    v = {1e-4: 0.3, 1e-7: 0.3} if state == GQQ else {1e-4: 1e-4, 1e-7: 1e-7}
    near, far = (corrections(name, state, *point) for point in v.items())
    assert far == pytest.approx(near, abs=0.2)
    stored = COLOUR_VALUES @ interpolate(load_tables(name).nlo, state, 1e-7, v[1e-7])
    assert stored == pytest.approx(far[0], abs=0.15)
    if state != GQQ:
        assert [far.sum(), stored + far[1]] == pytest.approx([3.454, 3.454], abs=0.15)


@pytest.fixture(scope="module")
def soft_unordered():
    return unordered_rate(2**16)


@pytest.mark.parametrize(("name", "state"), STATES[:3])
@pytest.mark.parametrize("flavours", [3, 5])
def test_the_stored_soft_corner_adds_up_to_k(name, state, flavours, soft_unordered):
    """Every soft gluon reads this one value of w, so that an error here is one of the next-to-leading logarithms."""
    tables, cusp = load_tables(name), CA * (67 / 18 - PI2 / 6) - 5 / 9 * flavours
    w = np.dot(interpolate(tables.nlo, state, 0.0, 0.0), [*COLOUR_VALUES[:2], flavours])
    assert w + soft_unordered.total(state == GGG, flavours) == pytest.approx(cusp, abs=0.008)
    assert np.sqrt(np.nansum((corner_weights(state) * tables.nlo_error[state]) ** 2)) < 0.003


@pytest.mark.parametrize(("name", "state"), STATES[:3])
def test_the_nodes_that_logarithms_multiply_meet_their_tolerances(name, state):
    tolerances = {node: node_tolerance(PROCESSES[name], node) for node in needed_nodes(state)}
    strict = [node for node, tolerance in tolerances.items() if tolerance < TOLERANCE]
    assert len(strict) > 10
    assert [node for node in strict if load_tables(name).nlo_error[node] > tolerances[node]] == []


def test_the_bound_holds_where_the_softer_gluon_takes_the_recoil():
    """A point at the tip of that wedge, which a search of its own channel misses."""
    parent, y = make_parent(PROCESSES["h_gg"].code, GGG, 0.179, 0.409), 0.176 * 0.328
    densities = []
    for sin_phi in (0.089, -0.089):
        trial = SecondTrial(channel_of(GGG, 3), np.log(0.179 * y), np.log(0.176) / np.log(y), 0.996, sin_phi, False)
        densities.append(
            sum(second_density(parent, make_child(parent, trial, second_point(parent, trial)))) / -np.log(y)
        )
    assert 0 < max(densities) < load_tables("h_gg").ordered[GGG, 3, 1, 0]
