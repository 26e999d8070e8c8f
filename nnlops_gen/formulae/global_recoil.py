"""The 2 -> 3 map of the plain shower: PanGlobal's with beta = 0 and local rescaling (arXiv:2002.11114, 2307.11142).

The parents give up longitudinal momentum only. The transverse recoil is left in the total momentum P, and the three
daughters are rescaled so that P^2 is kept. No other parton moves, until one boost at the end brings P to rest.
"""

import math
from typing import NamedTuple

from nnlops_gen.compiled.jit import jitable, unrolled
from nnlops_gen.formulae.maps import SPLITTING, Branching, transverse
from nnlops_gen.formulae.massive_maps import Antenna, lightlike
from nnlops_gen.formulae.states import Three
from nnlops_gen.formulae.vectors import Momentum, combine, dot

LARGEST_JACOBIAN = 2.0
# The Jacobians at two opposite azimuths have a product of at most 1. So this bounds their mean, once both are capped.
LARGEST_MEAN_JACOBIAN = 0.5 * (LARGEST_JACOBIAN + 1.0 / LARGEST_JACOBIAN)
NEWTON_ITERATIONS, _NEWTON_TOLERANCE = 30, 2e-15


class Recoiled(NamedTuple):
    p_i: Momentum
    p_j: Momentum
    p_k: Momentum
    total: Momentum
    stretch: float  # s_ijk / s_IK of massless partons, and s_ij / (u s) in any splitting
    jacobian: float  # the true phase space over s_ijk du dv dphi; 0 if the point has no momenta


class _Shares(NamedTuple):
    """Before the rescaling, p_j = a n_I + b n_K + k, and the parents keep alpha n_I and beta n_K."""

    a: float
    b: float
    alpha: float
    beta: float
    one_minus_ab: float


@jitable
def jacobian_cap(u: float, v: float) -> float:
    """Return the most that the Jacobian counts for: its bound for massless partons, but at most LARGEST_JACOBIAN."""
    root = math.sqrt(v * (1.0 / (1.0 - u)) * (u * (1.0 / (1.0 - v))))
    return min(((1.0 + root) / (1.0 - root)) ** 2, LARGEST_JACOBIAN)


@jitable
def _times(c: float, p: Momentum) -> Momentum:
    return Momentum(c * p.px, c * p.py, c * p.pz, c * p.e)


@jitable
def _sum(daughters: Three) -> Momentum:
    return combine(1.0, combine(1.0, daughters[0], 1.0, daughters[1]), 1.0, daughters[2])


@unrolled
def _rescale_massive(
    antenna: Antenna, daughters: Three, total: Momentum, newton_iterations: int
) -> tuple[float, Three]:
    """Scale the daughters' three-momenta in the rest frame of P by the rho that keeps P^2, or 0 if none is found."""
    (p_i, p_j, p_k), old, new = daughters, combine(1.0, antenna.p_I, 1.0, antenna.p_K), _sum(daughters)
    mass = math.sqrt(dot(total, total))
    rest = _times(1.0 / mass, total)
    e_i, e_j, e_k, e_old = dot(p_i, rest), dot(p_j, rest), dot(p_k, rest), dot(old, rest)
    new, old = combine(1.0, new, -(e_i + e_j + e_k), rest), combine(1.0, old, -e_old, rest)  # three-momenta
    p2_i, p2_k, rho, found = e_i * e_i - antenna.m2_I, e_k * e_k - antenna.m2_K, 1.0, False
    new_i, new_k = e_i, e_k
    for _ in range(newton_iterations):
        new_i, new_k = math.sqrt(antenna.m2_I + rho * rho * p2_i), math.sqrt(antenna.m2_K + rho * rho * p2_k)
        gain, kick = new_i + rho * e_j + new_k - e_old, combine(rho, new, -1.0, old)
        excess, both = gain * (2.0 * mass + gain) + dot(kick, kick), new_i * new_k
        found = (abs(excess) < _NEWTON_TOLERANCE * mass * mass) & (rho > 0.0)
        slope = (mass + gain) * (rho * (p2_i * new_k + p2_k * new_i) + e_j * both) + dot(kick, new) * both
        rho = rho if found or not rho > 0.0 else rho - 0.5 * excess * both / slope
    p_i, p_k = combine(rho, p_i, new_i - rho * e_i, rest), combine(rho, p_k, new_k - rho * e_k, rest)
    return (rho, (p_i, _times(rho, p_j), p_k)) if found else (0.0, daughters)


@jitable
def _recoiled(antenna: Antenna, shares: _Shares, k: Momentum, total: Momentum, newton_iterations: int) -> Recoiled:
    """Give the new parton the transverse momentum k, and rescale."""
    (n_I, n_K, s), (a, b, alpha, beta, one_minus_ab) = lightlike(antenna), shares
    p_j, parents = combine(1.0, combine(a, n_I, b, n_K), 1.0, k), combine(1.0, antenna.p_I, 1.0, antenna.p_K)
    before = dot(total, parents)
    if antenna.m2_I + antenna.m2_K > 0.0:
        p_i = combine(alpha, n_I, antenna.m2_I / (s * alpha), n_K)
        p_k = combine(beta, n_K, antenna.m2_K / (s * beta), n_I)
        rho, daughters = _rescale_massive(antenna, (p_i, p_j, p_k), total, newton_iterations)
        total = combine(1.0, total, 1.0, combine(1.0, _sum(daughters), -1.0, parents))
        after = dot(total, _sum(daughters))
    else:
        constant, linear = 2.0 * before - s, before - s + dot(total, k)
        root = math.sqrt(linear * linear + constant * s * one_minus_ab)
        above, below = (constant, linear + root) if linear > 0.0 else (root - linear, s * one_minus_ab)
        rho = above / below
        daughters = _times(rho * alpha, n_I), _times(rho, p_j), _times(rho * beta, n_K)
        total = combine(1.0, total, 1.0, combine(rho - 1.0, parents, rho, k))
        after = rho * root
    # `before` and `after` are P.(p_I + p_K) and P'.(p_i + p_j + p_k).
    stretch = rho * rho * one_minus_ab
    return Recoiled(daughters[0], daughters[1], daughters[2], total, stretch, stretch * stretch * before / after)


@jitable
def branch_both_ways(
    antenna: Antenna, point: Branching, total: Momentum, newton_iterations: int
) -> tuple[Recoiled, Recoiled]:
    """Branch in an event of this total momentum, at the point's azimuth and at the opposite one.

    Massless daughters have exactly the point's u and v.
    """
    (n_I, n_K, s), u, v = lightlike(antenna), point.u, point.v
    w = (1.0 - max(u, v)) - min(u, v)  # exact where it is small
    if antenna.m2_I + antenna.m2_K > 0.0 and point.recoil != SPLITTING:
        # What a quark's mass adds to its invariant with the gluon.
        u, v = u - antenna.m2_I * v / (s * w), v - antenna.m2_K * u / (s * w)
        w = 1.0 - u - v
        if min(u, v) <= 0.0:
            return Recoiled(n_I, n_I, n_K, total, 0.0, 0.0), Recoiled(n_I, n_I, n_K, total, 0.0, 0.0)
    over_i, over_k = 1.0 / (1.0 - u), 1.0 / (1.0 - v)
    shares = _Shares(v * over_i, u * over_k, w * over_i, w * over_k, w * over_i * over_k)
    k = _times(math.sqrt(shares.a * shares.b * s), transverse(n_I, n_K, point.cos_phi, point.sin_phi))
    return _recoiled(antenna, shares, k, total, newton_iterations), _recoiled(
        antenna, shares, _times(-1.0, k), total, newton_iterations
    )
