"""The spin correlations of planes.py as alpha_s -> 0, from moments of the splitting functions. It uses no shower.

In the limit the branchings that carry energy are collinear and ordered in angle, and their rate is P(x) dx dT with
T = int alpha_s / (2 pi) d ln theta^2. Each weight is a power of the energies, so its mean obeys a linear equation.
Vectors are (quark, gluon, polarised gluon); the last is the excess of gluons polarised in a given plane.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.integrate import quad
from scipy.linalg import block_diag, expm

from nnlops_gen.base.arrays import Array
from scripts.validation.logarithms.comparison import B0, CASIMIRS

CF, CA, NF = CASIMIRS["qqbar"], CASIMIRS["gg"], 5
QUARK, GLUON, POLARISED = range(3)
# A pair has the rate z^2 + (1 - z)^2 - 2 z (1 - z) cos(2 psi), and the weight z (1 - z). So this is -(1/15) / (1/10).
ANALYSING_POWER = -2 / 3

Function = Callable[[float], float]


class Prediction(NamedTuple):
    """a2 / a0."""

    quark_same_jet: float
    gluon_same_jet: float
    gg_opposite: float


def evolution_time(lam: float) -> float:
    """Return T down to alpha_s ln v = lam, with the one-loop coupling."""
    return -math.log1p(2 * B0 * lam) / (2 * math.pi * B0)


def _quark_to_gluon(x: float) -> float:
    return CF * (1 + (1 - x) ** 2) / x


def _gluon_to_gluon(x: float) -> float:
    """The density of gluons, of which each branching has two."""
    return 2 * CA * (1 - x * (1 - x)) ** 2 / (x * (1 - x))


def _gluon_to_quark(x: float) -> float:
    """The density of quarks and antiquarks."""
    return NF * (x**2 + (1 - x) ** 2)


def _mean(density: Function, weight: Function, lowest: float, highest: float) -> float:
    return quad(lambda x: density(x) * weight(x), lowest, highest)[0]


def daughters(weight: Function, z_min: float) -> Array:
    """Return the summed weight(x) of a branching's daughters by (daughter, parent), if no gluon has x < z_min.

    A polarised parent hands on its own plane.
    """
    rates = np.zeros((3, 3))
    rates[QUARK, QUARK] = _mean(lambda x: _quark_to_gluon(1 - x), weight, 0, 1 - z_min)
    rates[GLUON, QUARK] = _mean(_quark_to_gluon, weight, z_min, 1)
    rates[QUARK, GLUON] = _mean(_gluon_to_quark, weight, 0, 1)
    rates[GLUON, GLUON] = _mean(_gluon_to_gluon, weight, z_min, 1 - z_min)
    rates[POLARISED, POLARISED] = _mean(lambda x: 2 * CA * x / (1 - x), weight, z_min, 1 - z_min)
    return rates


def anomalous_dimensions(power: int, z_min: float) -> Array:
    """Return d/dT of the sum of x^power: what the daughters bring, less the parents that have branched."""
    parents = daughters(lambda x: 1.0, z_min)[:POLARISED].sum(axis=0) / 2
    return daughters(lambda x: x**power, z_min) - np.diag(parents[[QUARK, GLUON, GLUON]])


def first_plane(z_min: float) -> Array:
    """Return the rates of the branching that sets the first plane, and polarises its gluons in it."""

    def weight(x: float) -> float:
        """The later pair brings two powers of its ancestor's energy, and the other branch one of its own."""
        return x * x * (1 - x)

    rates = daughters(weight, z_min)
    rates[POLARISED, QUARK] = _mean(lambda x: 2 * CF * (1 - x) / x, weight, z_min, 1)
    rates[POLARISED, GLUON] = _mean(lambda x: 2 * CA * (1 - x) / x, weight, z_min, 1 - z_min)
    rates[POLARISED, POLARISED] = 0.0  # an earlier plane is averaged over
    return rates


def _pair_correlation(rates: Array, start: Array, time: float) -> float:
    """Evolve by d/dT = rates, and return a2 / a0 of the pairs that the last three entries make on the way."""
    size = len(start)
    integral = expm(time * np.block([[rates, start[:, None]], [np.zeros((1, size + 1))]]))[size - 3 : size, size]
    return float(ANALYSING_POWER * integral[POLARISED] / integral[GLUON])


def predict(time: float, z_min: float) -> Prediction:
    """Return the correlations after a time T, with no gluon's share below z_min. Both must be positive."""
    before, after = anomalous_dimensions(3, z_min), anomalous_dimensions(2, z_min)
    same_jet = block_diag(before, after)
    same_jet[3:, :3] = first_plane(z_min)
    quark, gluon = (_pair_correlation(same_jet, np.eye(6)[born], time) for born in (QUARK, GLUON))
    # The two gluons of a scalar have the same plane of polarisation, and each jet analyses it on its own.
    return Prediction(quark, gluon, _pair_correlation(after, np.array([0.0, 1.0, 1.0]), time) ** 2)
