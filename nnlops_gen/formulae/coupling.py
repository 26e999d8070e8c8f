"""The MS-bar coupling a = alpha_s / (2 pi), with d a / d ln mu^2 = -beta0 a^2 - beta1 a^3 - beta2 a^4."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nnlops_gen.base.arrays import Array, Integers
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.formulae.qcd import BOTTOM_MASS, CA, CHARM_MASS, FLAVOURS, PI2

# Terms of third order take no larger a than this. There they are as large as the first, and the series means nothing.
FROZEN_ABOVE = 0.6 / (2.0 * math.pi)
_DECOUPLING = 11.0 / 18.0  # below an MS-bar mass m(m), a gains this times a^3 (hep-ph/9708255)


@jitable
def beta0(nf: Any) -> Any:
    return (33.0 - 2.0 * nf) / 6.0


def beta1(nf: Any) -> Any:
    return (153.0 - 19.0 * nf) / 6.0


def beta2(nf: Any) -> Any:
    return (2857.0 / 2.0 - 5033.0 / 18.0 * nf + 325.0 / 54.0 * nf * nf) / 8.0


def cusp(nf: Any) -> Any:
    """K of Catani, Marchesini and Webber (Nucl. Phys. B349 (1991) 635): soft gluons couple with a (1 + K a)."""
    return CA * (67.0 / 18.0 - PI2 / 6.0) - 5.0 * nf / 9.0


def _log_scale(inverse_a: Any, nf: Any) -> Any:
    """Return ln(mu^2 / pole^2) at which the coupling has this value: the exact two-loop solution."""
    c = beta1(nf) / beta0(nf)
    return (inverse_a - c * np.log1p(inverse_a / c)) / beta0(nf)


def _inverse_coupling(log_scale: Any, nf: Any) -> Any:
    """Invert `_log_scale` by Newton's method. The function is convex, so any positive start converges."""
    c = beta1(nf) / beta0(nf)
    x = beta0(nf) * log_scale + c
    for _ in range(40):
        x = x - (_log_scale(x, nf) - log_scale) * beta0(nf) * (x + c) / x
    return x


def _third_loop(a: Any, start: Any, shift: Any, nf: Any) -> Any:
    """Return the relative change of a two-loop a, to first order in beta2, given that change where it was `start`."""
    slope = beta0(nf) + beta1(nf) * start
    return (shift * (beta0(nf) + beta1(nf) * a) / start + beta2(nf) * (a - start)) * a / slope


class RunningCoupling:
    """The coupling through a five-flavour value alpha_s(scale). At two loops it is continuous at the thresholds.

    There is no top threshold: the generator has five flavours at most.
    """

    def __init__(self, alpha_s: float, scale: float, thresholds: bool) -> None:
        self.thresholds = thresholds
        log_pole2 = 2.0 * math.log(scale) - _log_scale(2.0 * math.pi / alpha_s, FLAVOURS)
        self._log_pole2 = np.full(FLAVOURS + 1, log_pole2)
        # Where each number of flavours takes over: the two-loop a, and the relative change at three loops.
        self._starts = np.full(FLAVOURS + 1, min(alpha_s / (2.0 * math.pi), FROZEN_ABOVE))
        self._shifts = np.zeros(FLAVOURS + 1)
        for nf, mass in ((4, BOTTOM_MASS), (3, CHARM_MASS)):
            above_pole = 2.0 * math.log(mass) - log_pole2
            if thresholds and above_pole > 0.0:
                inverse = _inverse_coupling(above_pole, nf + 1)
                log_pole2, a = 2.0 * math.log(mass) - _log_scale(inverse, nf), min(1.0 / inverse, FROZEN_ABOVE)
                self._shifts[nf] = _third_loop(a, self._starts[nf + 1], self._shifts[nf + 1], nf + 1)
                self._shifts[nf] += _DECOUPLING * a * a
                self._starts[nf] = a
            self._log_pole2[nf] = log_pole2
        self.landau_pole = math.exp(0.5 * log_pole2)  # GeV

    def flavours(self, mu2: ArrayLike) -> Integers:
        """Return the number of active flavours at a squared scale in GeV^2."""
        if not self.thresholds:
            return np.full(np.shape(mu2), FLAVOURS)
        return np.asarray(3 + np.searchsorted([CHARM_MASS**2, BOTTOM_MASS**2], np.asarray(mu2), side="right"))

    def __call__(self, mu2: ArrayLike) -> Array:
        """Return alpha_s / (2 pi) at a squared scale in GeV^2, at two loops."""
        nf = self.flavours(mu2)
        log_scale = np.log(mu2) - self._log_pole2[nf]
        if np.any(log_scale <= 0.0):
            raise ValueError(f"the coupling is asked for below its Landau pole at {self.landau_pole:.3g} GeV")
        return 1.0 / _inverse_coupling(log_scale, nf)

    def three_loop(self, mu2: ArrayLike) -> Array:
        """Return the same at three loops. It is taken to first order in beta2, and so keeps the two-loop pole."""
        a, nf = self(mu2), self.flavours(mu2)
        return a * (1.0 + _third_loop(np.minimum(a, FROZEN_ABOVE), self._starts[nf], self._shifts[nf], nf))

    def integral(self, coefficient: Callable[[int], float], start2: Array, end2: Array) -> Array:
        """Return the integral over ln mu^2 of a function of the number of active flavours."""
        total = coefficient(FLAVOURS) * np.log(end2 / start2)
        for nf, mass in ((4, BOTTOM_MASS), (3, CHARM_MASS)) if self.thresholds else ():
            below = np.log(np.minimum(end2, mass**2) / np.minimum(start2, mass**2))
            total = total + (coefficient(nf) - coefficient(nf + 1)) * below
        return total
