"""MS-bar quark masses, run together with their own coupling x = alpha_s / pi, both at four loops.

The beta function is that of hep-ph/9701390, the anomalous dimension that of hep-ph/9703284, and the jumps at a
threshold those of hep-ph/9708255.
"""

import math

import numpy as np

from nnlops_gen.base.arrays import Array
from nnlops_gen.formulae.qcd import ZETA3

_INTERVALS = 64
# By the number of loops. The two-loop coupling is the card's own, which keeps its pole below the mass.
_LARGEST_X = {4: 2.0 / math.pi, 2: 1e6}


def _slopes(x: float, nf: int, loops: int) -> Array:
    """Return the derivatives of x and of ln m by ln mu^2."""
    if not 0.0 < x < _LARGEST_X[loops]:
        raise ValueError("the coupling grows too large on the way")
    b0, b1 = (11 - 2 * nf / 3) / 4, (102 - 38 * nf / 3) / 16
    b2 = (2857 / 2 - 5033 * nf / 18 + 325 * nf**2 / 54) / 64
    b3 = (29243.0 - 6946.30 * nf + 405.089 * nf**2 + 1.49931 * nf**3) / 256
    g1 = (202 / 3 - 20 * nf / 9) / 16
    g2 = (1249 - (2216 / 27 + 160 * ZETA3 / 3) * nf - 140 * nf**2 / 81) / 64
    g3 = 98.9434 - 19.1075 * nf + 0.276163 * nf**2 + 0.00579322 * nf**3
    return -np.array([[x * b0, x * b1, x * b2, x * b3], [1.0, g1, g2, g3]])[:, :loops] @ x ** np.arange(1, loops + 1)


def evolve(x: float, start: float, end: float, nf: int, loops: int = 4) -> tuple[float, float]:
    """Return x(end) and m(end) / m(start), from x(start), by the Runge-Kutta method."""
    state, width = np.array([x, 0.0]), 2.0 * math.log(end / start) / _INTERVALS
    for _ in range(_INTERVALS):
        k1 = _slopes(state[0], nf, loops)
        k2 = _slopes(state[0] + 0.5 * width * k1[0], nf, loops)
        k3 = _slopes(state[0] + 0.5 * width * k2[0], nf, loops)
        state += width / 6.0 * (k1 + 2.0 * k2 + 2.0 * k3 + _slopes(state[0] + width * k3[0], nf, loops))
    return float(state[0]), math.exp(state[1])


def running_mass(mass: float, mu: float, alpha_s: float, scale: float, bottom_mass: float, loops: int = 4) -> float:
    """Return the five-flavour m(mu) from m(m) and a five-flavour alpha_s(scale).

    A quark that is lighter than m_b(m_b) runs with four flavours up to there.
    """
    threshold = max(mass, bottom_mass)
    x = evolve(alpha_s / math.pi, scale, threshold, 5, loops)[0]
    if mass < threshold:
        x_below = x * (1.0 + 11.0 / 72.0 * x * x + 0.633452 * x**3)
        mass /= evolve(x_below, threshold, mass, 4, loops)[1] * (1.0 + 89.0 / 432.0 * x * x + 1.9465 * x**3)
    return mass * evolve(x, threshold, mu, 5, loops)[1]
