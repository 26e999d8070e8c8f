"""What quark masses do to the densities of branchings: each gains a factor of at most 1.

u = s_ij / s_IK and v = s_jk / s_IK, where s_ij = 2 p_i.p_j also for massive partons.
"""

import math
from typing import NamedTuple

from nnlops_gen.compiled.jit import jitable

CHARM, BOTTOM = 4, 5


class HeavyQuarks(NamedTuple):
    """The squared pole masses. If the quarks are not massive, these are only the thresholds of g -> Q Qbar."""

    massive: bool
    charm2: float
    bottom2: float


class QuarkPair(NamedTuple):
    """A quark and an antiquark that radiate as the decay of a boson does. Their invariant mass is the unit."""

    quark2: float  # squared masses
    antiquark2: float
    vector_share: float  # of the massless rate; the rest is axial
    scalar: bool


@jitable
def in_units_of(heavy: HeavyQuarks, s: float) -> HeavyQuarks:
    return HeavyQuarks(heavy.massive, heavy.charm2 * (1.0 / s), heavy.bottom2 * (1.0 / s))


@jitable
def _pole_mass2(heavy: HeavyQuarks, pdg: int) -> float:
    return heavy.bottom2 * (abs(pdg) == BOTTOM) + heavy.charm2 * (abs(pdg) == CHARM)


@jitable
def mass2(heavy: HeavyQuarks, pdg: int) -> float:
    """Return the squared mass of any parton."""
    return _pole_mass2(heavy, pdg) * heavy.massive


@jitable
def heaviest_open(heavy: HeavyQuarks, pair_mass2: float) -> int:
    """Return the highest PDG code that a pair of this squared mass can have."""
    return BOTTOM if pair_mass2 > 4.0 * heavy.bottom2 else (CHARM if pair_mass2 > 4.0 * heavy.charm2 else CHARM - 1)


@jitable
def pair_velocity(heavy: HeavyQuarks, flavour: int, pair_mass2: float) -> float:
    """Return the velocity of a new quark in its pair's rest frame: 0 below the threshold."""
    threshold = 4.0 * _pole_mass2(heavy, flavour)
    if pair_mass2 <= threshold:
        return 0.0
    return math.sqrt(1.0 - threshold / pair_mass2) if heavy.massive and threshold > 0.0 else 1.0


@jitable
def pair_factor(velocity: float) -> float:
    """Return the rate of g* -> Q Qbar over the massless one."""
    return 0.5 * velocity * (3.0 - velocity * velocity)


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
