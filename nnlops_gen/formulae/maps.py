"""The 2 -> 3 map I K -> i j k of the matched shower, and its inverse: Kosower's family (hep-ph/0212097).

Applied twice, it is the 2 -> 4 phase space of eq. (27) of arXiv:2108.07133. u = s_ij / s_IK, v = s_jk / s_IK and
w = 1 - u - v. In an emission j is the new gluon. In a splitting I -> i j, the recoiler k is the colour neighbour of j.

The stored tables depend on this file: regenerate them if it changes.
"""

import math
from typing import NamedTuple

from nnlops_gen.compiled.jit import jitable
from nnlops_gen.formulae.vectors import Momentum, combine, invariant

# Who takes the transverse recoil. The first emission shares it between the Born partons, and in a splitting the
# recoiler keeps its direction. A second emission must not kick a softer gluon that is far from it (arXiv:1805.09327),
# so one parent takes all of it wherever j is soft or collinear.
SHARED, SPLITTING, I_TAKES, K_TAKES = range(4)


class Branching(NamedTuple):
    """A point of the antenna phase space, whose measure is s_IK du dv dphi / (2 pi)."""

    u: float
    v: float
    cos_phi: float
    sin_phi: float
    recoil: int


@jitable
def _recoil_shares(u: float, v: float, w: float, recoil: int) -> tuple[float, float]:
    """Return Kosower's r, the share of j that clusters into I, and 1 - r. The measure is the same for any r.

    A taker with r = 1 or 0 throughout would leave RR / R without a bound where the other parent turns soft.
    """
    if recoil == SPLITTING:
        return 1.0, 0.0
    if recoil == I_TAKES:
        return v + w, u
    if recoil == K_TAKES:
        return v, u + w
    return v / (u + v), u / (u + v)


@jitable
def transverse(p_I: Momentum, p_K: Momentum, cos_phi: float, sin_phi: float) -> Momentum:
    """Return the spacelike unit vector at azimuth phi that is orthogonal to both parents."""
    a, b = 0.5 / p_I.e, 0.5 / p_K.e
    # A boost by the mean velocity m leaves the parents back to back along d.
    m, d = combine(a, p_I, b, p_K), combine(a, p_I, -b, p_K)
    # Near the z axis, d.m = 0 gives the digits of d_z that the difference has lost.
    d_z = -(d.px * m.px + d.py * m.py) / m.pz if abs(m.pz) > 0.999 else d.pz
    gamma = 1.0 / math.sqrt(d.px * d.px + d.py * d.py + d_z * d_z)
    x, y, z = gamma * d.px, gamma * d.py, gamma * d_z
    # The unit vector at azimuth phi around d, by a reflection that takes the nearer end of the z axis to d.
    sign = math.copysign(1.0, z)
    along = x * cos_phi + y * sin_phi
    shift = along / (1.0 + sign * z)
    ex, ey, ez = cos_phi - shift * x, sin_phi - shift * y, -sign * along
    energy = gamma * (ex * m.px + ey * m.py + ez * m.pz)
    boost = energy * gamma / (gamma + 1.0)
    return Momentum(ex + boost * m.px, ey + boost * m.py, ez + boost * m.pz, energy)


@jitable
def branch(p_I: Momentum, p_K: Momentum, point: Branching) -> tuple[Momentum, Momentum, Momentum]:
    """Return p_i, p_j and p_k, each as alpha p_I + beta p_K + p_T, in forms free of cancellations."""
    u, v = point.u, point.v
    w = (1.0 - max(u, v)) - min(u, v)  # exact where it is small
    r, r_bar = _recoil_shares(u, v, w, point.recoil)
    excess = 4.0 * r * r_bar * u * v / w
    one_plus_rho = 1.0 + math.sqrt(1.0 + excess)
    inverse = 1.0 / one_plus_rho
    rho_minus_one = excess * inverse
    over_i, over_k = 1.0 / (1.0 - u), 1.0 / (1.0 - v)

    alpha_i = (0.5 * w * one_plus_rho + r_bar * u * v) * over_i
    beta_i = r * u * v * (rho_minus_one + 2.0 * r) * inverse * over_i
    alpha_k = r_bar * u * v * (rho_minus_one + 2.0 * r_bar) * inverse * over_k
    beta_k = (0.5 * w * one_plus_rho + r * u * v) * over_k
    alpha_j, beta_j = v + beta_i - alpha_k, u + alpha_k - beta_i

    s_IK = invariant(p_I, p_K)
    pt_i, pt_k = math.sqrt(alpha_i * beta_i * s_IK), math.sqrt(alpha_k * beta_k * s_IK)
    n = transverse(p_I, p_K, point.cos_phi, point.sin_phi)
    return (
        combine(1.0, combine(alpha_i, p_I, beta_i, p_K), -pt_i, n),
        combine(1.0, combine(alpha_j, p_I, beta_j, p_K), pt_i + pt_k, n),
        combine(1.0, combine(alpha_k, p_I, beta_k, p_K), -pt_k, n),
    )


@jitable
def cluster(p_i: Momentum, p_j: Momentum, p_k: Momentum, recoil: int) -> tuple[Momentum, Momentum]:
    """Return p_I and p_K: the inverse of `branch`."""
    s_ij, s_jk, s_ik = invariant(p_i, p_j), invariant(p_j, p_k), invariant(p_i, p_k)
    s_IK = s_ij + s_jk + s_ik
    u, v, w = s_ij / s_IK, s_jk / s_IK, s_ik / s_IK
    r, r_bar = _recoil_shares(u, v, w, recoil)
    excess = 4.0 * r * r_bar * u * v / w
    half_rho_minus_one = 0.5 * excess / (1.0 + math.sqrt(1.0 + excess))
    i_in_K = -(half_rho_minus_one + r_bar * v) / (u + w)
    k_in_I = -(half_rho_minus_one + r * u) / (v + w)
    p_I = combine(1.0, combine(1.0 - i_in_K, p_i, r, p_j), k_in_I, p_k)
    p_K = combine(1.0, combine(1.0 - k_in_I, p_k, r_bar, p_j), i_in_K, p_i)
    return p_I, p_K
