import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from nnlops_gen.formulae.coupling import RunningCoupling


@pytest.mark.parametrize("thresholds", [True, False])
@pytest.mark.parametrize("mu", [0.6, 1.0, 3.0, 20.0, 1e4])
def test_coupling_solves_the_two_loop_equation(mu, thresholds):
    def slope(log_mu2, alpha):
        nf = 3 + (log_mu2 > math.log(1.27**2)) + (log_mu2 > math.log(4.18**2)) if thresholds else 5
        return -(33 - 2 * nf) / (12 * math.pi) * alpha**2 - (153 - 19 * nf) / (24 * math.pi**2) * alpha**3

    solution = solve_ivp(slope, np.log([91.1876**2, mu**2]), [0.118], rtol=1e-11, atol=1e-13)
    assert 2 * math.pi * RunningCoupling(0.118, 91.1876, thresholds)(mu**2) == pytest.approx(
        solution.y[0, -1], rel=1e-7
    )


@pytest.mark.parametrize("thresholds", [True, False])
@pytest.mark.parametrize(("mu", "precision"), [(1.1, 0.12), (3.0, 0.02), (20.0, 0.005), (1e4, 0.002)])
def test_the_third_loop_is_that_of_its_equation(mu, precision, thresholds):
    """The precision is a share of the third loop's own effect. The coefficients are the Particle Data Group's."""

    def slope(_, alpha, nf):
        b2 = (2857 - 5033 / 9 * nf + 325 / 27 * nf**2) / (128 * math.pi**3)
        return (
            -(33 - 2 * nf) / (12 * math.pi) * alpha**2 - (153 - 19 * nf) / (24 * math.pi**2) * alpha**3 - b2 * alpha**4
        )

    scales, alpha = [91.1876, *(mass for mass in (4.18, 1.27) if thresholds and mass > mu), mu], 0.118
    for nf, start, end in zip((5, 4, 3), scales, scales[1:], strict=False):
        alpha *= 1 + 11 / 72 * (alpha / math.pi) ** 2 * (nf < 5)
        alpha = solve_ivp(slope, 2 * np.log([start, end]), [alpha], args=(nf,), rtol=1e-11, atol=1e-13).y[0, -1]
    coupling = RunningCoupling(0.118, 91.1876, thresholds)
    third_loop = alpha / (2 * math.pi) - coupling(mu**2)
    assert coupling.three_loop(mu**2) - coupling(mu**2) == pytest.approx(third_loop, rel=precision)


def test_coupling_blows_up_at_its_landau_pole_and_is_refused_below():
    coupling = RunningCoupling(0.118, 91.1876, True)
    assert coupling((1.0001 * coupling.landau_pole) ** 2) > 5
    with pytest.raises(ValueError, match="Landau"):
        coupling((0.9999 * coupling.landau_pole) ** 2)
