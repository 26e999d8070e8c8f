import pytest

from nnlops_gen.formulae import antennae
from nnlops_gen.formulae.masses import MASSLESS, dead_cone, heavy_quarks, open_flavours
from nnlops_gen.formulae.qcd import CA

TINY = 1e-9


def emission(u, v, gluon_I, gluon_K):
    return CA * antennae.emission_weight(u, v, gluon_I, gluon_K) / (u * v)


def quark_kernel(z):
    return CA * (1 + z**2) / (1 - z)


def gluon_kernel(z):
    return 2 * CA * (z / (1 - z) + (1 - z) / z + z * (1 - z))


@pytest.mark.parametrize("z", [0.05, 0.3, 0.5, 0.95])
@pytest.mark.parametrize("gluon_I", [False, True])
@pytest.mark.parametrize("gluon_K", [False, True])
def test_emissions_have_the_splitting_kernel_of_each_parent_at_leading_colour(z, gluon_I, gluon_K):
    along_I = TINY * emission(TINY, 1 - z, gluon_I, gluon_K)
    along_K = TINY * emission(1 - z, TINY, gluon_I, gluon_K)
    assert along_I == pytest.approx(gluon_kernel(z) if gluon_I else quark_kernel(z), rel=1e-6)
    assert along_K == pytest.approx(gluon_kernel(z) if gluon_K else quark_kernel(z), rel=1e-6)


@pytest.mark.parametrize("gluons", [(False, False), (False, True), (True, True)])
def test_soft_gluons_have_the_eikonal_factor(gluons):
    assert antennae.emission_weight(TINY, 3 * TINY, *gluons) == pytest.approx(2, rel=1e-7)


@pytest.mark.parametrize("z", [0.05, 0.5, 0.8])
def test_splittings_have_their_collinear_kernel(z):
    assert antennae.splitting_weight(TINY, 1 - z) == pytest.approx(z**2 + (1 - z) ** 2)


def test_quark_antenna_is_the_decay_matrix_element_plus_one():
    x1, x2 = 0.8, 0.65
    assert emission(1 - x2, 1 - x1, False, False) / CA == pytest.approx((x1**2 + x2**2) / ((1 - x1) * (1 - x2)) + 1)


def test_heavy_pairs_open_at_twice_the_pole_mass():
    heavy = heavy_quarks(False, (1.67, 4.78))
    assert [open_flavours(heavy, mass**2) for mass in (0.1, 3.3, 3.4, 9.5, 9.6)] == [3, 3, 4, 4, 5]
    assert open_flavours(MASSLESS, 0.01) == 5


@pytest.mark.parametrize("z", [0.2, 0.9])
def test_the_dead_cone_gives_the_quasi_collinear_kernel(z):
    mu = 0.1 * TINY
    density = TINY * emission(TINY, 1 - z, False, False) / CA * dead_cone(TINY, 1 - z, mu)
    assert density == pytest.approx((1 + z**2) / (1 - z) - 2 * mu / TINY, rel=1e-6)
