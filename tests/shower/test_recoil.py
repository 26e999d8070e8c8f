"""The global recoil, its Jacobian, and the colour factor of soft gluons."""

import math

import numpy as np
import pytest
from matched.test_phase_space import rambo

from nnlops_gen.base.systems import Particles
from nnlops_gen.compiled.jit import kernel
from nnlops_gen.formulae.counterterms import quark_dipole_ratio
from nnlops_gen.formulae.global_recoil import LARGEST_MEAN_JACOBIAN, NEWTON_ITERATIONS, branch_both_ways, jacobian_cap
from nnlops_gen.formulae.maps import SHARED, SPLITTING, Branching, transverse
from nnlops_gen.formulae.massive_maps import Antenna
from nnlops_gen.formulae.rows import load as load_row
from nnlops_gen.formulae.states import QGQ, three_momenta
from nnlops_gen.formulae.vectors import Momentum, combine, dot, invariant
from nnlops_gen.shower.colour import abelian_ratio
from nnlops_gen.shower.partons import load, new_partons

AT_REST = Momentum(0.0, 0.0, 0.0, 1.0)


def branch_globally(antenna, point, total):
    return branch_both_ways(antenna, point, total, NEWTON_ITERATIONS)[0]


@pytest.mark.slow
def test_with_its_jacobian_the_map_fills_four_body_phase_space_evenly():
    rng, rows = np.random.default_rng(1), []
    for p_I, p_K, spectator in rambo(rng, 30000, 3).tolist():
        (u, v, _), phi = rng.dirichlet([1, 1, 1]), rng.uniform(0, 2 * math.pi)
        antenna = Antenna(Momentum(*p_I), Momentum(*p_K), 0.0, 0.0)
        new = branch_globally(antenna, Branching(u, v, math.cos(phi), math.sin(phi), SHARED), AT_REST)
        assert min(new.jacobian, 2) <= jacobian_cap(u, v) * (1 + 1e-9)
        # In flat phase space, each of these has the mean 1.
        energies = [4 * dot(p, new.total) for p in (Momentum(*spectator), new.p_j)]
        invariants = [6 * invariant(new.p_j, p) for p in (new.p_i, new.p_k, Momentum(*spectator))]
        rows.append(3 * invariant(new.p_i, new.p_j) / u * new.jacobian * np.array([1, *energies, *invariants]))
    errors = np.std(rows, axis=0) / math.sqrt(len(rows))
    assert errors.max() < 0.02 and (np.abs(np.mean(rows, axis=0) - 1) < 3.5 * errors).all()


@pytest.mark.parametrize(
    ("m_I", "m_K", "recoil"), [(0, 0, SHARED), (0.1, 0, SHARED), (0.05, 0.1, SHARED), (0, 0.1, SPLITTING)]
)
def test_the_map_keeps_masses_and_the_total_mass(m_I, m_K, recoil):
    p_I, p_K = (Momentum(*p, math.hypot(*p, m)) for p, m in (((0.1, 0.2, 0.1), m_I), ((-0.3, 0.0, 0.1), m_K)))
    total = Momentum(0.02, -0.03, 0.01, 1.0)
    new = branch_globally(Antenna(p_I, p_K, m_I**2, m_K**2), Branching(0.15, 0.2, 0.6, 0.8, recoil), total)
    assert new.jacobian > 0
    assert [dot(p, p) for p in new[:4]] == pytest.approx([m_I**2, 0, m_K**2, dot(total, total)], abs=1e-14)
    assert np.sum(new[:3], axis=0) - p_I - p_K == pytest.approx(np.subtract(new.total, total), abs=1e-15)
    if m_I == m_K:
        s = invariant(new.p_i, new.p_j), invariant(new.p_j, new.p_k), invariant(new.p_i, new.p_k)
        assert np.divide(s, sum(s)) == pytest.approx([0.15, 0.2, 0.65])


@kernel
def opposite_jacobians(momenta, masses2, points, recoil, out):
    for n in range(len(points)):
        (u, v, phi), antenna = (
            points[n],
            Antenna(load_row(momenta[n], 0), load_row(momenta[n], 1), masses2[0], masses2[1]),
        )
        one, other = branch_both_ways(
            antenna, Branching(u, v, math.cos(phi), math.sin(phi), recoil), AT_REST, NEWTON_ITERATIONS
        )
        back = branch_both_ways(
            antenna, Branching(u, v, -math.cos(phi), -math.sin(phi), recoil), AT_REST, NEWTON_ITERATIONS
        )[0]
        out[n, 0], out[n, 1], out[n, 2], out[n, 3] = one.jacobian, other.jacobian, back.jacobian, jacobian_cap(u, v)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("m_I", "m_K", "recoil"),
    [(0, 0, SHARED), (0.05, 0, SHARED), (0, 0.05, SHARED), (0.02, 0.1, SHARED), (0, 0.05, SPLITTING)],
)
def test_the_overestimate_covers_the_mean_jacobian_of_two_opposite_azimuths(m_I, m_K, recoil):
    """Antennae of all energies and openings, so that some are boosted in the way that reaches the bound."""
    rng, count = np.random.default_rng(1), 200000
    directions = [0, 0, 1] + 10 ** rng.uniform(-2.5, 1, (count, 1, 1)) * rng.normal(size=(count, 2, 3))
    p = directions / np.linalg.norm(directions, axis=2, keepdims=True) * 0.2 * 10 ** rng.uniform(-2, 0, (count, 2, 1))
    momenta = np.dstack([p, np.sqrt((p**2).sum(axis=2) + [m_I**2, m_K**2])])
    points = np.column_stack([rng.dirichlet([0.7, 0.7, 1], count)[:, :2], rng.uniform(0, 2 * math.pi, count)])
    out = np.empty((count, 4))
    opposite_jacobians(momenta, (m_I**2 * 1.0, m_K**2 * 1.0), points, recoil, out)
    one, other, back, cap = np.nan_to_num(out).T
    assert other == pytest.approx(back, rel=1e-6)
    assert (
        0.9 * LARGEST_MEAN_JACOBIAN < (np.clip(one, 0, cap) + np.clip(other, 0, cap)).max() / 2 <= LARGEST_MEAN_JACOBIAN
    )


def test_a_soft_gluon_does_not_kick_its_parent_of_similar_transverse_momentum():
    quark, gluon, _ = three_momenta(QGQ, 1e-5, 1e-5)
    new = branch_globally(Antenna(quark, gluon, 0.0, 0.0), Branching(1e-3, 5e-3, 0.6, 0.8, SHARED), AT_REST)
    assert math.hypot(new.p_j.px, new.p_j.py) > 0.3 * gluon.e
    assert np.array(new.p_k) == pytest.approx(np.array(gluon), abs=0.01 * gluon.e)


@pytest.mark.parametrize(("u", "v", "phi"), [(1e-6, 1e-6, 0.3), (1e-8, 1e-5, 2.0), (3e-6, 1e-6, 3.0)])
def test_a_soft_gluon_off_three_partons_has_the_colour_factor_of_the_counterterm(u, v, phi):
    p, partons = three_momenta(QGQ, 0.2, 0.3), new_partons(4)
    rows = Particles(
        np.array([0, 3]), np.array(p), np.zeros(3), np.array([1, 21, -1]), np.array([[1, 0], [2, 1], [0, 2]])
    )
    assert load(partons, rows, 0)
    n = transverse(p[0], p[1], math.cos(phi), math.sin(phi))
    p_j = combine(1.0, combine(v, p[0], u, p[1]), math.sqrt(u * v * 0.2), n)
    expected = quark_dipole_ratio(math.sqrt(u * 0.3 / (v * 0.5)), -dot(n, p[2]) * math.sqrt(0.2 / (0.5 * 0.3)))
    assert abelian_ratio(partons, 3, p_j) == pytest.approx(expected, rel=1e-9)
