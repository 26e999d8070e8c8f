"""The double-soft factor, point by point."""

import numpy as np
import pytest

from nnlops_gen.formulae import double_soft
from nnlops_gen.formulae.antennae import eikonal, emission_weight, splitting_weight
from nnlops_gen.formulae.global_recoil import branch_both_ways
from nnlops_gen.formulae.maps import SHARED, Branching
from nnlops_gen.formulae.massive_maps import Antenna, shrunk_pair
from nnlops_gen.formulae.qcd import N
from nnlops_gen.formulae.spin import analysing_power, azimuthal_density, eikonal_plane
from nnlops_gen.formulae.states import QGQ, TWO_GLUONS, TWO_PAIRS, three_invariants, three_momenta
from nnlops_gen.formulae.vectors import Momentum, dot, invariant
from nnlops_gen.processes.ee_jj.amplitudes import four_partons, three_partons

SOFT = 1e-6
AT_REST = Momentum(0.0, 0.0, 0.0, 1.0)


def branched(gluon, k, u, v, phi):
    point = Branching(u, v, np.cos(phi), np.sin(phi), SHARED)
    return branch_both_ways(Antenna(gluon, k, 0.0, 0.0), point, AT_REST, 0)[0]


def soft_eikonal(a, b, j):
    return eikonal(invariant(a, b), invariant(a, j), invariant(b, j), 0.0, 0.0)


@pytest.mark.parametrize("quarks", [False, True])
def test_the_shower_has_the_matrix_element_point_by_point(quarks):
    """Each term in N on its own, for a soft gluon off q qbar."""
    (k, gluon, b), rng, tried = three_momenta(QGQ, SOFT, SOFT), np.random.default_rng(1), 0
    for ratio, v, phi in rng.uniform([0.01, 0.02, 0], [1, 0.95, 2 * np.pi], (150, 3)):
        u, z = ratio * SOFT / v, v / (1 - ratio * SOFT / v)
        p_i, p_j, p_k, *_ = branched(gluon, k, u, v, phi)
        pair = double_soft.soft_pair(k, p_j, p_i, b)
        if pair.z < pair.y:
            share = four_partons(TWO_PAIRS if quarks else TWO_GLUONS, (p_k, p_j, p_i, b))
            exact = np.array(share) * invariant(gluon, k) / three_partons(QGQ, three_invariants(QGQ, SOFT, SOFT))
            antenna = splitting_weight(u, v) / u if quarks else N * emission_weight(u, v, True, False) / (u * v)
            leading = 0.5 * antenna * double_soft.over_antenna(pair, z * (1 - z), quarks)
            abelian = soft_eikonal(k, b, p_j) / (soft_eikonal(k, gluon, p_j) + soft_eikonal(gluon, b, p_j))
            subleading = 0 if quarks else -leading * abelian * double_soft.abelian_factor(pair, 1.0) / N**2
            assert [leading, subleading] == pytest.approx(exact, rel=1e-3)
            tried += 1
    assert tried > 20


@pytest.mark.parametrize("quarks", [False, True])
@pytest.mark.parametrize("velocity", [1.0, 0.6])
def test_spin_is_counted_once(quarks, velocity):
    """A collinear branching has the density of the spin tree, whatever that is, also between heavy quarks."""
    k, gluon, b = three_momenta(QGQ, 0.01, 0.03)
    k, b = shrunk_pair(k, b, velocity)
    n_k, n_b = (double_soft.lightlike_beside(gluon, p, max(dot(p, p), 0.0)) for p in (k, b))
    current, power = eikonal_plane(gluon, b, dot(gluon, b), k, dot(gluon, k)), analysing_power(0.21, quarks)
    for phi in (0.2, 1.3, 2.5):
        p_i, p_j, *_ = branched(gluon, n_k, 1e-11, 0.3, phi)
        plane = eikonal_plane(p_i, p_j, invariant(p_i, p_j), k, 2 * dot(p_i, k))
        rho = double_soft.over_antenna(double_soft.soft_pair(n_k, p_j, p_i, n_b), 0.21, quarks)
        for polarisation in (current, 0.5j, 0j):
            by_tree, by_current = (azimuthal_density(power, each, plane) for each in (polarisation, current))
            assert double_soft.branching_factor(rho, 0.8, by_tree, by_current) == pytest.approx(by_tree, abs=1e-3)


def test_softness_is_one_for_a_soft_gluon_and_vanishes_for_a_hard_one_and_in_the_dead_cone():
    assert double_soft.softness(1e-6, 1e-6, 1.0, (0.0, 0.0)) == pytest.approx(1, abs=1e-5)
    assert double_soft.softness(1e-6, 1.0, 1e-6, (0.0, 0.0)) == pytest.approx(0, abs=1e-5)
    assert double_soft.softness(1e-8, 1e-6, 1.0, (0.01, 0.0)) == pytest.approx(0, abs=1e-5)
