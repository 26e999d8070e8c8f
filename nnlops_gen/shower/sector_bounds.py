"""What can be said of a gluon's sector before a trial has momenta. These bounds spare work, and change no distribution.

A gluon I branches against a massless K, and b is its other colour partner. With the map of formulae/global_recoil.py,

    p_i = rho alpha p_I,    p_j = rho (a p_I + c p_K + k),    1 / (1 + sqrt(a c)) <= rho <= 1 / (1 - sqrt(a c)),

and s_bj is least when the transverse momentum k points at b. The sector veto rejects the trial if i is less resolved
between b and j than the branching itself is.
"""

import math
from typing import NamedTuple

from nnlops_gen.compiled.jit import jitable


class Neighbours(NamedTuple):
    """The invariants 2 p.p among the gluon and its two partners."""

    s_IK: float
    s_bI: float
    s_bK: float


@jitable
def _root_of_shares(u: float, v: float) -> float:
    return math.sqrt(u * v / ((1.0 - u) * (1.0 - v)))


@jitable
def largest_pair_mass2(u: float, v: float, s_IK: float) -> float:
    root = _root_of_shares(u, v)
    return u * s_IK * (1.0 + root) / (1.0 - root)


@jitable
def can_be_in_sector(u: float, v: float, quarks: bool, around: Neighbours) -> bool:
    """Return false if the sector veto rejects this branching at every azimuth, whatever the rest of the event is."""
    w, root = 1.0 - u - v, _root_of_shares(u, v)
    a, c, alpha = v / (1.0 - u), u / (1.0 - v), w / (1.0 - u)
    # These two are over rho, and the third over rho^2.
    s_bi, least_s_bj = alpha * around.s_bI, (math.sqrt(a * around.s_bI) - math.sqrt(c * around.s_bK)) ** 2
    s_ij = alpha * c * around.s_IK
    if quarks:
        return w * (s_bi + s_ij / (1.0 - root)) >= (u + v) * least_s_bj
    return (1.0 - v) * s_bi >= v * (least_s_bj + s_ij / (1.0 + root))


@jitable
def largest_x_in_sector(around: Neighbours, cutoff2: float) -> float:
    """Return a bound on x = v / (1 - v) of the emissions above the cutoff that `can_be_in_sector`.

    The first holds at any scale, and is 1 for a hard gluon. The second matters for a gluon that is near the cutoff.
    """
    return min(1.0 + 2.0 * around.s_bK / around.s_IK, around.s_IK * around.s_bI / (cutoff2 * around.s_bK))
