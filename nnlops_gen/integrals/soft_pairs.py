"""Integrals over two soft partons j and k between the Born partons a and b, in the colour order a j k b.

Both stages of the shower take j for the emission if it has the smaller k_t, and give it the same t4. But their maps
give the parent of j and k different t3. The integrals here measure that, per a = alpha_s / (2 pi) and per soft parent.

Nothing depends on the pair's scale or rapidity. So k has k_t = 1 and no rapidity, and s_ab = 1.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from nnlops_gen.base.arrays import Array
from nnlops_gen.formulae.nnll import summed
from nnlops_gen.formulae.qcd import FLAVOURS, N
from nnlops_gen.formulae.soft_constants import BySoftPair
from nnlops_gen.integrals.sobol import HALF_SOBOL_SPACING, replica_sequence

REPLICAS, POINTS = 16, 2**15  # the points of each replica
# The `rates` of two gluons far apart, where each is radiated as if the other were not there.
_FAR_APART = np.array([[N], [-1.0 / N], [0.0]])


class PairPoints(NamedTuple):
    """Where j is: its k_t, below 1; its rapidity, towards a; and its azimuth from k."""

    kt: Array
    y: Array
    phi: Array

    @property
    def s_aj(self) -> Array:
        return self.kt * np.exp(-self.y)

    @property
    def s_jb(self) -> Array:
        return self.kt * np.exp(self.y)

    @property
    def s_jk(self) -> Array:
        return 4.0 * self.kt * (np.sinh(0.5 * self.y) ** 2 + np.sin(0.5 * self.phi) ** 2)

    @property
    def share(self) -> Array:
        """s_aj / (s_aj + s_ak), which is j's share of the energy of a collinear pair."""
        return self.s_aj / (1.0 + self.s_aj)


class SoftIntegral(NamedTuple):
    """Along the first axis are the fields of `BySoftPair`."""

    parts: Array
    errors: Array  # one standard deviation

    def total(self, gluon_born: bool, flavours: int = FLAVOURS) -> Array:
        return np.asarray(summed(BySoftPair(*self.parts), flavours, gluon_born))


def rates(pair: PairPoints) -> Array:
    """Return RR / R per d ln k_t^2  dy  dphi / (2 pi) of j: for gluons, their abelian term, and one flavour of quarks.

    These are the soft factors of two gluons and of a quark pair (Catani and Grazzini, hep-ph/9908523). The abelian
    term of a quark Born is shared between the colour orders as in `states.two_gluon_share`.
    """
    s_jk, mt2 = pair.s_jk, (1.0 + pair.s_aj) * (1.0 + pair.s_jb)
    spin = (2.0 * pair.kt * np.sinh(pair.y) / (mt2 * s_jk)) ** 2

    def colour_ordered(s_aj: Array, s_jb: Array) -> Array:
        poles = 1.0 / s_aj + 1.0 / (s_aj * (1.0 + s_jb)) + 1.0 / (1.0 + s_aj) - 4.0 / mt2
        return 0.5 * pair.kt**2 * (1.0 / (s_aj * mt2) + poles / s_jk + spin)

    own, other = colour_ordered(pair.s_aj, pair.s_jb), colour_ordered(pair.s_jb, pair.s_aj)
    return np.array([N * own, -own / (own + other) / N, 0.5 * pair.kt**2 * (1.0 / (mt2 * s_jk) - spin)])


def _squared_sum(pair: PairPoints, of_j: Array | float, of_k: Array | float) -> Array:
    """Return the square of a sum of the two transverse vectors, with these coefficients."""
    j = of_j * pair.kt
    return (of_k - j) ** 2 + 4.0 * j * of_k * np.cos(0.5 * pair.phi) ** 2


def total_kt2(pair: PairPoints) -> Array:
    return _squared_sum(pair, 1.0, 1.0)


def t4(pair: PairPoints) -> Array:
    """Return `sectors.pt2` of the branching that makes j."""
    return pair.s_jk * pair.share


def matched_t3(pair: PairPoints) -> Array:
    """Return p_T^2 of the parent under `maps.cluster`, for each of the `rates`. In an emission, a is the taker."""
    emission = _squared_sum(pair, pair.share, 1.0 + pair.share)
    return np.array([emission, emission, total_kt2(pair)])


def plain_t3(pair: PairPoints) -> Array:
    """Return p_T^2 of the parent under the map of `global_recoil`, where k keeps its direction. It is above t4."""
    return (1.0 + pair.s_aj) ** 2


def matched_start(pair: PairPoints) -> Array:
    """Return the p_T^2 at which the matched stage begins the pair: t4 in a direct 2 -> 4 branching, or else t3."""
    return np.maximum(matched_t3(pair), t4(pair))


def integrate(integrand: Callable[[PairPoints], Array], points: int = POINTS, seed: int = 0) -> SoftIntegral:
    """Integrate over j, in the measure of `rates`. The result is doubled, for the colour order a k j b."""
    replicas = []
    for index in range(REPLICAS):
        x_kt, x_y, x_phi = (replica_sequence(3, seed, index).random(points) + HALF_SOBOL_SPACING).T
        # The points crowd where j is collinear to k, and where the two k_t cancel.
        kt, y, phi = x_kt * (2.0 - x_kt), -2.0 * np.log1p(-(x_y**2)), math.pi * x_phi**2 * (3.0 - 2.0 * x_phi)
        jacobian = (4.0 * (1.0 - x_kt) / kt) * (4.0 * x_y / (1.0 - x_y**2)) * (6.0 * x_phi * (1.0 - x_phi))
        both_sides = integrand(PairPoints(kt, y, phi)) + integrand(PairPoints(kt, -y, phi))
        replicas.append(2.0 * np.mean(jacobian * both_sides, axis=-1))
    return SoftIntegral(np.mean(replicas, axis=0), np.std(replicas, axis=0, ddof=1) / math.sqrt(REPLICAS))


def independent_rates(pair: PairPoints) -> Array:
    """Return the `rates` of gluons that do not see each other, whose colour order is that of their rapidities."""
    return _FAR_APART * (pair.y > 0.0)


def drift(start: Callable[[PairPoints], Array], points: int = POINTS, seed: int = 0) -> SoftIntegral:
    """Return delta: the mean of ln(k_t of the pair / the p_T at which it is begun), given the square of that p_T.

    The rate of soft webs at a fixed total k_t has the coefficient K2 of arXiv:1807.11487. At a fixed starting scale
    it has K2 - 4 beta0 delta, since the coupling runs between the two.
    """

    def integrand(pair: PairPoints) -> Array:
        # The second term makes the integral converge at large rapidity. Its own mean over the azimuth is zero.
        log_kt2 = np.log(total_kt2(pair))
        return 0.5 * (rates(pair) * (log_kt2 - np.log(start(pair))) - independent_rates(pair) * log_kt2)

    return integrate(integrand, points, seed)


def unordered_rate(points: int = POINTS, seed: int = 0) -> SoftIntegral:
    """Return U of a soft gluon: the rate of direct 2 -> 4 branchings."""
    return integrate(lambda pair: rates(pair) * (t4(pair) > matched_t3(pair)), points, seed)


def unordered_drift(points: int = POINTS, seed: int = 0) -> SoftIntegral:
    """Return d: U times the mean of ln(p_T4 / p_T3) in the direct 2 -> 4 branchings."""
    return integrate(lambda pair: 0.5 * rates(pair) * np.log(matched_start(pair) / matched_t3(pair)), points, seed)


def hand_over(x: float, points: int = POINTS, seed: int = 0) -> SoftIntegral:
    """Return G(x): the rate of pairs with t4 < x^2 t3 under the plain map, less that under the matched one."""

    def integrand(pair: PairPoints) -> Array:
        threshold = t4(pair) / x**2
        return rates(pair) * (1.0 * (plain_t3(pair) > threshold) - (matched_t3(pair) > threshold))

    return integrate(integrand, points, seed)


def hand_over_moment(power: float, points: int = POINTS, seed: int = 0) -> SoftIntegral:
    """Return the integral of G(x) x^power dx / x from 0 to 1, for a positive power.

    It tends to the matched `drift` less the plain one as the power vanishes.
    """

    def integrand(pair: PairPoints) -> Array:
        matched, plain = t4(pair) / matched_start(pair), t4(pair) / plain_t3(pair)
        return rates(pair) * (matched ** (0.5 * power) - plain ** (0.5 * power)) / power

    return integrate(integrand, points, seed)


def _log_of_m0(pair: PairPoints) -> Array:
    """Return ln M_0: of the pair's k_t if Cambridge joins j to k before either to a Born parton, or else of k's."""
    joined = pair.s_jk < pair.kt * np.exp(-np.abs(pair.y))
    return 0.5 * joined * np.log(total_kt2(pair))


def m0_shift(gluon_born: bool, flavours: int = FLAVOURS, points: int = 4 * POINTS, seed: int = 0) -> float:
    """Return x1: the mean of ln(p_T of the first branching / M_0). It adds a x1 R' to ln Sigma of M_0.

    M_0 is the largest k_t among the primary Cambridge declusterings. The default points give x1 to 0.003.
    """

    def integrand(pair: PairPoints) -> Array:
        values = rates(pair) * (0.5 * np.log(matched_start(pair)) - _log_of_m0(pair))
        # A gluon Born has a second dipole, which radiates j on its own. It is not doubled, and leaves k as it is.
        values[0] -= gluon_born * 0.5 * N * _log_of_m0(pair)
        return values

    return float(integrate(integrand, points, seed).total(gluon_born, flavours))
