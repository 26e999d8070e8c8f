"""The three-parton antennae of hep-ph/0505111 and their integrals, for the single-unresolved limits of q g qbar.

Each is given times s_IK, as a function of u = s_ij / s_IK and v = s_jk / s_IK, and is integrated with du dv / 2.
"""

import math

import numpy as np

from nnlops_gen.base.arrays import Array
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.formulae.qcd import PI2
from nnlops_gen.formulae.states import Invariants

# The coefficients of 1/eps^2, 1/eps and 1 at s_IK = mu^2, with (4 pi)^eps / Gamma(1 - eps) taken out as in
# `loops.Laurent`. With exp(-eps gamma_E) instead, pi^2 / 2 reads 7 pi^2 / 12.
INTEGRATED_A30 = (1.0, 3.0 / 2.0, 19.0 / 4.0 - PI2 / 2.0)
INTEGRATED_D30 = (1.0, 5.0 / 3.0, 17.0 / 3.0 - PI2 / 2.0)  # of d30, which is half of D30
INTEGRATED_E30 = (0.0, -1.0 / 3.0, -1.0)


@jitable
def a30(u: float, v: float) -> float:
    """A gluon j between a quark and an antiquark."""
    return (2.0 * (1.0 - u - v) + u * u + v * v) / (u * v)


@jitable
def d30(u: float, v: float) -> float:
    """A gluon j between a quark i and a gluon k."""
    w = 1.0 - u - v
    return 2.0 * w / (u * v) + v * (w + v) / u + u * w / v + 2.5 + 0.5 * v


@jitable
def e30(u: float, v: float) -> float:
    """A quark pair i j beside a quark k."""
    w = 1.0 - u - v
    return (v * v + w * w) / u + v + w


def _at_mass(integral: tuple[float, float, float], s_IK: float) -> Array:
    """Return the integral times s_IK^(-eps)."""
    (double, single, finite), log = integral, math.log(s_IK)
    return np.array([double, single - double * log, finite - single * log + 0.5 * double * log * log])


def integrated_antennae(s: Invariants) -> Array:
    """Return the integrals of all the antennae of q g qbar, laid out as a `loops.Laurent`."""
    leading = _at_mass(INTEGRATED_D30, s.s01) + _at_mass(INTEGRATED_D30, s.s12)
    pairs = 0.5 * (_at_mass(INTEGRATED_E30, s.s01) + _at_mass(INTEGRATED_E30, s.s12))
    return np.column_stack([leading, -_at_mass(INTEGRATED_A30, s.s02), pairs])
