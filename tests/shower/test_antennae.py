import numpy as np
import pytest

from nnlops_gen.formulae import antennae
from nnlops_gen.formulae.maps import Branching, branch, cluster
from nnlops_gen.formulae.qcd import CA, CF
from nnlops_gen.formulae.vectors import Momentum, invariant

TINY = 1e-9


def quark_kernel(z):
    return 2 * CF * (1 + z**2) / (1 - z)


def gluon_kernel(z):
    return 2 * CA * (z / (1 - z) + (1 - z) / z + z * (1 - z))


@pytest.mark.parametrize("z", [0.05, 0.3, 0.5, 0.95])
@pytest.mark.parametrize("gluon_I", [False, True])
@pytest.mark.parametrize("gluon_K", [False, True])
def test_emissions_have_the_splitting_kernel_and_colour_charge_of_each_parent(z, gluon_I, gluon_K):
    along_I = TINY * antennae.emission(TINY, 1 - z, gluon_I, gluon_K)
    along_K = TINY * antennae.emission(1 - z, TINY, gluon_I, gluon_K)
    assert along_I == pytest.approx(gluon_kernel(z) if gluon_I else quark_kernel(z), rel=1e-6)
    assert along_K == pytest.approx(gluon_kernel(z) if gluon_K else quark_kernel(z), rel=1e-6)


@pytest.mark.parametrize("antenna", [antennae.quark_antiquark, antennae.quark_gluon, antennae.gluon_gluon])
def test_soft_gluons_have_the_eikonal_factor(antenna):
    assert antenna(TINY, 3 * TINY) == pytest.approx(2 / (3 * TINY**2), rel=1e-7)


@pytest.mark.parametrize("z", [0.05, 0.5, 0.8])
def test_splittings_have_their_collinear_kernel(z):
    assert TINY * antennae.splitting(TINY, 1 - z) == pytest.approx(z**2 + (1 - z) ** 2)


def test_quark_antenna_is_the_decay_matrix_element_plus_one():
    x1, x2 = 0.8, 0.65
    assert antennae.quark_antiquark(1 - x2, 1 - x1) == pytest.approx((x1**2 + x2**2) / ((1 - x1) * (1 - x2)) + 1)


def test_heavy_pairs_open_at_twice_the_pole_mass():
    assert [antennae.open_flavours(mass**2, True) for mass in (0.1, 3.3, 3.4, 9.5, 9.6)] == [3, 3, 4, 4, 5]
    assert antennae.open_flavours(0.01, False) == 5


@pytest.mark.parametrize("splitting", [False, True])
def test_the_map_gives_its_invariants_and_clusters_back(splitting):
    random = np.random.default_rng(1)
    for _ in range(200):
        p_I, p_K = (Momentum(*p, np.linalg.norm(p)) for p in random.normal(size=(2, 3)))
        u, v, _ = random.dirichlet([0.5, 0.5, 1.0])
        phi = random.uniform(0, 2 * np.pi)
        p_i, p_j, p_k = branch(p_I, p_K, Branching(u, v, np.cos(phi), np.sin(phi), splitting))
        s = invariant(p_I, p_K)
        assert (invariant(p_i, p_j) / s, invariant(p_j, p_k) / s) == pytest.approx((u, v), rel=1e-8)
        assert np.array(cluster(p_i, p_j, p_k, splitting)) == pytest.approx(np.array([p_I, p_K]), abs=1e-10)
