"""What quark masses do to the densities of branchings: each gains a factor, which is at most 1 but for a heavy pair.

u = s_ij / s_IK and v = s_jk / s_IK, where s_ij = 2 p_i.p_j also for massive partons.
"""

import math
from typing import NamedTuple

import numpy as np

from nnlops_gen.compiled.jit import jitable
from nnlops_gen.formulae.qcd import FLAVOURS

CHARM, BOTTOM = 4, 5
LIGHT_FLAVOURS = 3
_LIGHTEST_HEAVY = 0.5  # in GeV
_SMALL_GAIN = 3.0 / 8.0  # up to which `pair_factor` stays below 1


class HeavyQuarks(NamedTuple):
    """The squared pole masses. If the quarks are not massive, these are only the thresholds of g -> Q Qbar."""

    massive: bool
    charm2: float
    bottom2: float
    charm_gain: float  # see `threshold_gain`
    bottom_gain: float
    most_flavours: float  # a bound on `open_flavours`


MASSLESS = HeavyQuarks(False, 0.0, 0.0, 0.0, 0.0, float(FLAVOURS))


class QuarkPair(NamedTuple):
    """A quark and an antiquark that radiate as the decay of a boson does. Their invariant mass is the unit."""

    quark2: float  # squared masses
    antiquark2: float
    vector_share: float  # of the massless rate; the rest is axial
    scalar: bool


@jitable
def with_masses(heavy: HeavyQuarks, charm2: float, bottom2: float) -> HeavyQuarks:
    return HeavyQuarks(heavy.massive, charm2, bottom2, heavy.charm_gain, heavy.bottom_gain, heavy.most_flavours)


@jitable
def in_units_of(heavy: HeavyQuarks, s: float) -> HeavyQuarks:
    return with_masses(heavy, heavy.charm2 * (1.0 / s), heavy.bottom2 * (1.0 / s))


@jitable
def _pole_mass2(heavy: HeavyQuarks, pdg: int) -> float:
    return heavy.bottom2 * (abs(pdg) == BOTTOM) + heavy.charm2 * (abs(pdg) == CHARM)


@jitable
def mass2(heavy: HeavyQuarks, pdg: int) -> float:
    """Return the squared mass of any parton."""
    return _pole_mass2(heavy, pdg) * heavy.massive


@jitable
def pair_velocity(heavy: HeavyQuarks, flavour: int, pair_mass2: float) -> float:
    """Return the velocity of a new quark in its pair's rest frame: 0 below the threshold."""
    threshold = 4.0 * _pole_mass2(heavy, flavour)
    if pair_mass2 <= threshold:
        return 0.0
    return math.sqrt(1.0 - threshold / pair_mass2) if heavy.massive and threshold > 0.0 else 1.0


def threshold_gain(mass: float, scale: float, alpha_s: float) -> float:
    """Return the size of the power correction to g -> Q Qbar, for a pole mass and a tuned scale in GeV.

    It is a model of the threshold, which the pole mass places too high: alpha_s (scale / mass)^2 for a heavy quark, and
    0 for a massless one.
    """
    return alpha_s * (scale * mass / (mass * mass + _LIGHTEST_HEAVY**2)) ** 2


@jitable
def pair_factor(heavy: HeavyQuarks, flavour: int, pair_mass2: float) -> float:
    """Return the rate of g* -> Q Qbar over the massless one: that of the tree, times the power correction."""
    velocity = pair_velocity(heavy, flavour, pair_mass2)
    gain, slowness = heavy.charm_gain if flavour == CHARM else heavy.bottom_gain, 1.0 - velocity * velocity
    return 0.5 * velocity * (2.0 + slowness) * (1.0 + gain * slowness * slowness)


@jitable
def largest_pair_factor(heavy: HeavyQuarks) -> float:
    """Return a bound on `pair_factor`. The tree's factor times (1 - velocity^2)^2 is at most 0.402."""
    return 1.0 + 0.41 * max(heavy.charm_gain, heavy.bottom_gain)


@jitable
def open_flavours(heavy: HeavyQuarks, pair_mass2: float) -> float:
    """Return the sum of `pair_factor` over the flavours."""
    return LIGHT_FLAVOURS + pair_factor(heavy, CHARM, pair_mass2) + pair_factor(heavy, BOTTOM, pair_mass2)


@jitable
def flavour_at(heavy: HeavyQuarks, pair_mass2: float, share: float) -> tuple[int, float]:
    """Return the flavour at a share of `open_flavours`, and the inverse of that flavour's own share."""
    charm, bottom = pair_factor(heavy, CHARM, pair_mass2), pair_factor(heavy, BOTTOM, pair_mass2)
    total = LIGHT_FLAVOURS + charm + bottom
    position = share * total - LIGHT_FLAVOURS
    is_charm = (position < charm) | (bottom == 0.0)
    if position < 0.0 or charm + bottom == 0.0:
        return 1 + min(int(share * total), LIGHT_FLAVOURS - 1), total
    return CHARM if is_charm else BOTTOM, total / (charm if is_charm else bottom)


def heavy_quarks(massive: bool, masses: tuple[float, float], gains: tuple[float, float] = (0.0, 0.0)) -> HeavyQuarks:
    """Return the c and b quarks of these pole masses. A scan over their velocities finds `most_flavours`."""
    heavy = HeavyQuarks(massive, masses[0] ** 2, masses[1] ** 2, *gains, float(FLAVOURS))
    if max(gains) <= _SMALL_GAIN:
        return heavy
    velocities = np.linspace(0.0, 1.0, 200, endpoint=False)
    pair_masses2 = np.outer([heavy.charm2, heavy.bottom2], 4.0 / (1.0 - velocities**2)).ravel().tolist()
    most = max(open_flavours(heavy, pair_mass2) for pair_mass2 in pair_masses2)
    return heavy._replace(most_flavours=max(most, FLAVOURS) + 1e-3 * sum(gains))  # with room for what the scan misses


@jitable
def isotropic_share(velocity: float) -> float:
    """Return the share of g* -> Q Qbar that is isotropic. The rest has the angles of a massless pair."""
    return 3.0 * (1.0 - velocity * velocity) / (3.0 - velocity * velocity)


@jitable
def dead_cone(u: float, v: float, mu: float) -> float:
    """Return the factor on an emission whose parent I has the squared mass mu s_IK.

    It gives the quasi-collinear splitting function of Catani, Dittmaier and Trocsanyi (hep-ph/0011222).
    """
    z_bar = v / (1.0 - u)
    z = 1.0 - z_bar
    return 1.0 - 2.0 * mu * z_bar / (u * (1.0 + z * z)) if u * z > mu * z_bar else 0.0


@jitable
def massive_recoiler(u: float, mu: float) -> float:
    """Return the factor on a splitting whose recoiler has the squared mass mu s_IK: the ratio of phase spaces."""
    return math.sqrt(max(1.0 - 4.0 * u * mu / ((1.0 - u) * (1.0 - u)), 0.0))


@jitable
def massless_emission(pair: QuarkPair, u: float, v: float) -> float:
    """Return u v R / (C_F B) of a massless pair."""
    return 2.0 * (1.0 - u - v) + u * u + v * v + 2.0 * u * v * pair.scalar


@jitable
def emission_factor(pair: QuarkPair, u: float, v: float) -> float:
    """Return R / B of Q Qbar -> Q g Qbar over its massless value; u and v are over the pair's squared mass.

    It is exact for equal masses. For unequal ones, so are the phase space and the soft and quasi-collinear limits.
    """
    r1, r2 = pair.quark2, pair.antiquark2
    r = 0.5 * (r1 + r2)
    if r == 0.0:
        return 1.0
    eikonal = 2.0 * (1.0 - 2.0 * r - u - v - r1 * v / u - r2 * u / v)
    if eikonal <= 0.0:
        return 0.0
    hard, scalar_hard = u * u + v * v, (u + v) * (u + v)
    if pair.scalar:
        born, rest = 1.0 - 4.0 * r, scalar_hard
    else:
        born = 1.0 - 4.0 * r + 6.0 * r * pair.vector_share
        rest = hard + 2.0 * r * (1.0 - pair.vector_share) * scalar_hard
    velocity = math.sqrt((1.0 - 2.0 * r) ** 2 - 4.0 * r1 * r2)
    return (eikonal + rest / born) / (velocity * massless_emission(pair, u, v))
