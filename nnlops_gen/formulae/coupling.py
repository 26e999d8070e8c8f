"""The two-loop MS-bar coupling a = alpha_s / (2 pi), with d a / d ln mu^2 = -beta0 a^2 - beta1 a^3."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nnlops_gen.base.arrays import Array, Integers
from nnlops_gen.formulae.qcd import BOTTOM_MASS, CA, CHARM_MASS, FLAVOURS, PI2


def beta0(nf: Any) -> Any:
    return (33.0 - 2.0 * nf) / 6.0


def beta1(nf: Any) -> Any:
    return (153.0 - 19.0 * nf) / 6.0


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


class RunningCoupling:
    """The coupling through a five-flavour value alpha_s(scale), continuous at the flavour thresholds.

    There is no top threshold: the generator has five flavours at most.
    """

    def __init__(self, alpha_s: float, scale: float, thresholds: bool) -> None:
        self.thresholds = thresholds
        log_pole2 = 2.0 * math.log(scale) - _log_scale(2.0 * math.pi / alpha_s, FLAVOURS)
        self._log_pole2 = np.full(FLAVOURS + 1, log_pole2)
        for nf, mass in ((4, BOTTOM_MASS), (3, CHARM_MASS)):
            above_pole = 2.0 * math.log(mass) - log_pole2
            if thresholds and above_pole > 0.0:
                log_pole2 = 2.0 * math.log(mass) - _log_scale(_inverse_coupling(above_pole, nf + 1), nf)
            self._log_pole2[nf] = log_pole2
        self.landau_pole = math.exp(0.5 * log_pole2)  # GeV

    def flavours(self, mu2: ArrayLike) -> Integers:
        """Return the number of active flavours at a squared scale in GeV^2."""
        if not self.thresholds:
            return np.full(np.shape(mu2), FLAVOURS)
        return np.asarray(3 + np.searchsorted([CHARM_MASS**2, BOTTOM_MASS**2], np.asarray(mu2), side="right"))

    def __call__(self, mu2: ArrayLike) -> Array:
        """Return alpha_s / (2 pi) at a squared scale in GeV^2."""
        nf = self.flavours(mu2)
        log_scale = np.log(mu2) - self._log_pole2[nf]
        if np.any(log_scale <= 0.0):
            raise ValueError(f"the coupling is asked for below its Landau pole at {self.landau_pole:.3g} GeV")
        return 1.0 / _inverse_coupling(log_scale, nf)
