"""The matrix element of two soft partons (Catani and Grazzini, hep-ph/9908523) over the plain shower's antennae.

A gluon I between k and b branches to i j, so that the colour order is k j i b. Seen from k, j has the share z of the
pair; seen from b, i has the share y. The azimuth about I is part of this matrix element, and so is I's spin.

The softness D is 1 for a gluon far softer than both neighbours, and 0 for a hard one. The antenna is multiplied by
1 + D (rho - 1), where rho is this matrix element over the antenna.
"""

import math
from typing import NamedTuple

from nnlops_gen.compiled.jit import jitable
from nnlops_gen.formulae.spin import analysing_power
from nnlops_gen.formulae.vectors import Momentum, combine, dot, invariant

_LARGEST_CHAIN = 1.0 + (9.0 / 8.0) ** 2  # of `_chain`, for any four massless momenta
# `largest_factor` times the antenna is at most the antenna's own overestimate, times 1 + the softness times these.
GLUON_HEADROOM, PAIR_HEADROOM = 0.26, 3.0


class SoftPair(NamedTuple):
    z: float
    y: float
    mass: float  # m = s_ij s_kb / (s_k(ij) s_b(ij)): the pair's squared mass over its squared transverse mass
    spin: float  # sigma = (1 - y - z)^2 / m, which is 4 z (1 - z) cos^2 psi for a collinear pair


@jitable
def lightlike_beside(gluon: Momentum, p: Momentum, mass2: float) -> Momentum:
    """Return a neighbour without its part along the gluon. The gluon's eikonal current stays the same."""
    return p if mass2 == 0.0 else combine(1.0, p, -0.5 * mass2 / dot(gluon, p), gluon)


@jitable
def softness(s_Ik: float, s_Ib: float, s_kb: float, masses2: tuple[float, float]) -> float:
    """Return D, which is 1 for a gluon far softer than its neighbours k and b, and 0 for one far harder than either."""
    lightlike = max(s_kb - (masses2[0] * s_Ib * s_Ib + masses2[1] * s_Ik * s_Ik) / (s_Ik * s_Ib), 0.0)
    return lightlike / (lightlike + s_Ik + s_Ib) if lightlike > 0.0 else 0.0


@jitable
def soft_pair(n_k: Momentum, p_j: Momentum, p_i: Momentum, n_b: Momentum) -> SoftPair:
    s_kj, s_ki, s_bj, s_bi = invariant(n_k, p_j), invariant(n_k, p_i), invariant(n_b, p_j), invariant(n_b, p_i)
    over_k, over_b = 1.0 / (s_kj + s_ki), 1.0 / (s_bj + s_bi)
    z, y = s_kj * over_k, s_bi * over_b
    one, other = math.sqrt(s_ki * over_k * (s_bj * over_b)), math.sqrt(z * y)
    # m is the squared distance of two transverse vectors of these lengths. Only rounding could take it out of range.
    mass = invariant(p_i, p_j) * over_k * (invariant(n_k, n_b) * over_b)
    mass = min(max(mass, (one - other) ** 2), (one + other) ** 2)
    return SoftPair(z, y, mass, ((one - other) * (one + other)) ** 2 / mass if mass > 0.0 else 0.0)


@jitable
def _chain(z: float, y: float, pair: SoftPair) -> float:
    """Return one colour order of two gluons, without its poles. It tends to 2 if either is far the softer."""
    return 1.0 + pair.mass + y + z - 4.0 * y * z + y * z * pair.spin


@jitable
def over_antenna(pair: SoftPair, p: float, quarks: bool) -> float:
    """Return rho, the matrix element at leading colour over an antenna with this z (1 - z).

    A quark pair's sector has z < y. The larger of two denominators keeps rho bounded outside it.
    """
    if quarks:
        return max(1.0 - pair.spin, 0.0) * pair.y / (max(1.0 - pair.z, 1.0 - pair.y, 1e-300) * (1.0 - 2.0 * p))
    return _chain(pair.z, pair.y, pair) / (2.0 * (1.0 - p) * (1.0 - p))


@jitable
def abelian_factor(pair: SoftPair, soft: float) -> float:
    """Return the factor on the colour veto's ratio.

    The two colour orders share the abelian term as their leading-colour values do, just as in the matched shower.
    """
    z, y = pair.z, pair.y
    own, other = (1.0 - y) * (1.0 - z), y * z
    both = own * _chain(z, y, pair) + other * _chain(1.0 - z, 1.0 - y, pair)
    return 1.0 + soft * (2.0 * (own + other) / both - 1.0) if both > 0.0 else 1.0


@jitable
def branching_factor(rho: float, soft: float, azimuthal: float, eikonal: float) -> float:
    """Return the factor on a gluon's antenna: its spin correlation and the double-soft matrix element, each once.

    `azimuthal` is the density of the azimuth by the spin tree, and `eikonal` is what rho holds of that: the same for
    a gluon that is polarised along the current of its neighbours. Where the two agree, as for a soft gluon, the exact
    part is rho. In the collinear limit rho = `eikonal`, and the factor is `azimuthal`. Of the ratio and the difference
    that both do this, the one that is positive and bounded is taken.
    """
    exact = rho * azimuthal / eikonal if azimuthal < eikonal else rho + azimuthal - eikonal
    return (1.0 - soft) * azimuthal + soft * exact


@jitable
def largest_factor(z: float, soft: float, quarks: bool) -> float:
    """Return a bound on `branching_factor`."""
    p = z * (1.0 - z)
    power = abs(analysing_power(p, quarks))
    rho = (1.0 + z + 2.0 * z * z) / (1.0 - 2.0 * p) if quarks else _LARGEST_CHAIN / (2.0 * (1.0 - p) * (1.0 - p))
    return 1.0 + power + soft * (rho - 1.0 + power)
