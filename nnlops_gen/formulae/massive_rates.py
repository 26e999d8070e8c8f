"""Inclusive rates to a pair of quarks of pole mass m, through first order. Here r = m^2 / s, and 0 < r < 1/4.

The currents are the vector, the axial and the scalar one. See the review hep-ph/9503396 for all three.
"""

from typing import NamedTuple

import numpy as np

from nnlops_gen.base.arrays import Array
from nnlops_gen.formulae.dilogarithm import dilog
from nnlops_gen.formulae.qcd import CF


class ByCurrent(NamedTuple):
    vector: Array
    axial: Array
    scalar: Array


def born_factors(r: Array) -> ByCurrent:
    """Return the Born rates over their massless values."""
    beta = np.sqrt(1.0 - 4.0 * r)
    return ByCurrent(beta * (1.0 + 2.0 * r), beta**3, beta**3)


def first_order(r: Array) -> ByCurrent:
    """Return the k1 in rate = Born (1 + k1 alpha_s / 2 pi). The scalar's Yukawa coupling is MS-bar, at mu^2 = s."""
    b2 = 1.0 - 4.0 * r
    beta = np.sqrt(b2)
    p = 4.0 * r / (1.0 + beta) ** 2  # (1 - beta) / (1 + beta), with its digits
    log = -np.log(p)
    soft = 4.0 * dilog(p) + 2.0 * dilog(-p) - 3.0 * log * np.log(2.0 / (1.0 + beta)) - 2.0 * log * np.log(beta)
    common = (1.0 + b2) * soft + 3.0 * beta * np.log(r) - 4.0 * beta * np.log(beta)
    vector = ((33.0 + 22.0 * b2 - 7.0 * b2**2) * log + beta * (30.0 - 18.0 * b2)) / (8.0 * (3.0 - b2))
    axial = ((21.0 + 59.0 * b2 + 19.0 * b2**2 - 3.0 * b2**3) * log + beta * (60.0 * b2 + 6.0 * b2**2 - 42.0)) / (
        32.0 * b2
    )
    scalar = ((3.0 + 34.0 * b2 - 13.0 * b2**2) * log + beta * (42.0 * b2 - 6.0)) / (16.0 * b2)
    to_msbar = CF * (4.0 - 3.0 * np.log(r))
    factor = 2.0 * CF / beta
    return ByCurrent(factor * (common + vector), factor * (common + axial), factor * (common + scalar) + to_msbar)
