"""Counterterms for the real correction to three partons, and their integrals in 4 - 2 eps dimensions.

Each has the limits of W4 / W3 within one sector, after an average over the azimuth, and covers p_T^2 < t_max. Their
forms are chosen for simple integrals, with the measure a (s_IK u v w)^(-eps) du dv of `loops.Laurent`:

- the eikonal N / (u v), on the square 0 < u, v < 1;
- at each end of the antenna, what is left of the splitting function, P(z) dz d ln t. A gluon's sector is z < 1/2;
- the eikonal of the quark-antiquark dipole of q g qbar, which comes with -1/N and has no sector. The two antennae
  share it as their own eikonals.

A remainder integrates to -t_max^(-eps) / eps times the integral of (1 - z)^(-eps) P(z).
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.integrate import quad

from nnlops_gen.base.arrays import Array
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.formulae.qcd import PI2

Poles = Array  # the coefficients of 1/eps^2, 1/eps and 1


@jitable
def quark_remainder(z: float) -> float:
    """Return P_qq / (2 C_F) less the soft pole 1/z, for a gluon of fraction z."""
    return 0.5 * z - 1.0


@jitable
def gluon_remainder(z: float) -> float:
    """Return one antenna's half of P_gg / N less the soft pole 1/z."""
    return z / (1.0 - z) + z * (1.0 - z) - 1.0 if z < 0.5 else -1.0 / z


@jitable
def splitting_kernel(z: float) -> float:
    """Return P_qg, for one flavour."""
    return 0.5 - z * (1.0 - z) if z < 0.5 else 0.0


@jitable
def quark_dipole_ratio(x: float, cos_phi: float) -> float:
    """Return the quark-antiquark eikonal over the sum of the two leading-colour ones.

    x and phi place the soft gluon in a quark-gluon antenna: x = exp(rapidity - rapidity of the other quark), which
    vanishes along the antenna's own quark, and phi is the azimuth from the other quark.
    """
    return 1.0 / (1.0 + 2.0 * x * (x - cos_phi))


def integrated_eikonal(log_s: float, log_t_max: float) -> Poles:
    return np.array([1.0, -log_s, 0.5 * log_s**2 - 0.5 * (log_t_max - log_s) ** 2 - PI2 / 3.0])


@cache
def _moments(kernel: Callable[[float], float]) -> tuple[float, float]:
    plain = quad(kernel, 0.0, 1.0, points=[0.5])[0]
    return plain, quad(lambda z: kernel(z) * math.log1p(-z), 0.0, 1.0, points=[0.5])[0]


# The integral of each kernel's term of order eps: -z / 2, none, and -z (1 - z) up to 1/2.
_ORDER_EPS: dict[Callable[[float], float], float] = {
    quark_remainder: -1.0 / 4.0,
    gluon_remainder: 0.0,
    splitting_kernel: -1.0 / 12.0,
}


def integrated_remainder(kernel: Callable[[float], float], log_t_max: float) -> Poles:
    plain, with_log = _moments(kernel)
    return np.array([0.0, -plain, plain * log_t_max + with_log - _ORDER_EPS[kernel]])


def _mean_ratio(log_x: float) -> float:
    """Return `quark_dipole_ratio` averaged over the azimuth, 1 / sqrt(1 + 4 x^4)."""
    return math.exp(-0.5 * np.logaddexp(0.0, math.log(4.0) + 4.0 * log_x))


@cache
def _scale_mismatch() -> float:
    """Return the integral of the ratio times ln(1 + x^2 - 2 x cos phi), the quark dipole's p_T^2 over the antenna's."""

    def integrand(log_x: float) -> float:
        x, ratio = math.exp(log_x), _mean_ratio(log_x)
        decay = 2.0 * x / (1.0 + 2.0 * x * x + 1.0 / ratio)  # of the ratio's Fourier coefficients in phi
        return 2.0 * ratio * (max(log_x, 0.0) + math.log1p(-decay * min(x, 1.0 / x)))

    return quad(integrand, -30.0, 30.0, points=[-3.0, 0.0, 3.0])[0]


def integrated_quark_dipole(log_s: tuple[float, float], log_s_qq: float, log_t_max: tuple[float, float]) -> Poles:
    """Return the integral of the quark-antiquark eikonal, shared between two antennae with their own cuts.

    Below a scale tau, far under all others, it is the plain dipole's. Above, it is finite.
    """
    log_tau = 2.0 * (sum(log_s) + log_s_qq) - 60.0

    def above_tau(own: int) -> float:
        rapidity = 0.5 * (log_s_qq - log_s[1 - own])
        corner, end = 0.5 * (log_s[own] - log_t_max[own]), 0.5 * (log_s[own] - log_tau)

        def integrand(eta: float) -> float:
            return _mean_ratio(eta - rapidity) * (min(log_t_max[own], log_s[own] - 2.0 * abs(eta)) - log_tau)

        kinks = [-corner, corner, rapidity - 4.0, rapidity, rapidity + 4.0]
        return quad(integrand, -end, end, points=kinks, epsabs=1e-6, epsrel=1e-11, limit=200)[0] + _scale_mismatch()

    return integrated_eikonal(log_s_qq, log_tau) + np.array([0.0, 0.0, above_tau(0) + above_tau(1)])
