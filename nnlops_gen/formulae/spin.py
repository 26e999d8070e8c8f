"""Spin correlations by the method of Collins and Knowles (arXiv:2103.16526), with soft gluons as in arXiv:2111.01161.

Only the linear polarisation of a gluon moves an azimuth. It is one complex number, its degree times exp(2 i psi), with
psi measured in a basis that the gluon's direction fixes. The analysing power of what follows on its line is another.
A branching I K -> i j k gives j the share z of I, and p = z (1 - z).
"""

import math

from nnlops_gen.compiled.jit import jitable
from nnlops_gen.formulae.maps import transverse
from nnlops_gen.formulae.vectors import Momentum, combine


@jitable
def _polarised_along(gluon: Momentum, vector: Momentum) -> complex:
    """Return exp(2 i psi) of a four-vector that is orthogonal to a gluon; 0 if it lies along the gluon."""
    x, y, z = gluon.px * (1.0 / gluon.e), gluon.py * (1.0 / gluon.e), gluon.pz * (1.0 / gluon.e)
    # The right-handed basis that turns with the nearer end of the z axis onto the gluon.
    sign = 1.0 if z >= 0.0 else -1.0
    shift = (x * vector.px + y * vector.py) / (1.0 + sign * z) + sign * vector.pz
    first, second = vector.px - shift * x, sign * (vector.py - shift * y)
    size = first * first + second * second
    if not 0.0 < size < math.inf:
        return 0j
    return complex((first * first - second * second) * (1.0 / size), 2.0 * first * second * (1.0 / size))


@jitable
def eikonal_plane(gluon: Momentum, p_b: Momentum, s_b: float, p_c: Momentum, s_c: float) -> complex:
    """Return the polarisation along p_b / s_b - p_c / s_c, where the s are the gluon's invariants with b and c.

    A soft gluon from the dipole b c has it at any angle. For a gluon that is collinear to b, it is their plane.
    """
    return _polarised_along(gluon, combine(1.0, p_b, -s_b / s_c, p_c))


@jitable
def higgs_planes(one: Momentum, other: Momentum) -> complex:
    """Return the w for which a gluon of H -> g g has the polarisation w d*, if the other has the analysing power d."""
    common = transverse(one, other, 1.0, 0.0)
    return _polarised_along(one, common) * _polarised_along(other, common)


@jitable
def degree_from_quark(z: float, mass_term: float) -> float:
    """Return the polarisation of a gluon from a quark, in their plane. The mass term is m^2 / s_ij."""
    eikonal = max(2.0 * (1.0 - z) - 2.0 * z * mass_term, 0.0)
    return eikonal / (eikonal + z * z)


@jitable
def analysing_power(p: float, pair: bool) -> float:
    """Return B: the plane of g -> g g or q qbar has the density 1 + B cos 2 psi about a polarised gluon.

    For a heavy pair, p is that of its massless form times the squared velocity.
    """
    return -2.0 * p / (1.0 - 2.0 * p) if pair else (p / (1.0 - p)) ** 2


@jitable
def azimuthal_density(power: float, polarisation: complex, plane: complex) -> float:
    return 1.0 + power * (polarisation.real * plane.real + polarisation.imag * plane.imag)


@jitable
def _third_leg(amplitudes: tuple[float, float, float], b: complex, c: complex) -> complex:
    """Contract two legs b and c of a three-gluon vertex, and return the third, a. All three refer to its plane.

    With x in the plane and y normal to it, the amplitudes are those of (a, b, c) = xyy, yxy and yyx. That of xxx is
    their sum, and the others vanish. A leg's density matrix is (1 + Re, Im; Im, 1 - Re) / 2.
    """
    of_a, of_b, of_c = amplitudes
    of_all = of_a + of_b + of_c
    b_xx, b_yy, c_xx, c_yy, mixed = 1.0 + b.real, 1.0 - b.real, 1.0 + c.real, 1.0 - c.real, 2.0 * b.imag * c.imag
    xx = of_all * of_all * b_xx * c_xx + of_a * of_a * b_yy * c_yy + of_all * of_a * mixed
    yy = of_b * of_b * b_xx * c_yy + of_c * of_c * b_yy * c_xx + of_b * of_c * mixed
    xy = c.imag * (of_all * of_b * b_xx + of_a * of_c * b_yy) + b.imag * (of_all * of_c * c_xx + of_a * of_b * c_yy)
    return complex((xx - yy) * (1.0 / (xx + yy)), 2.0 * xy * (1.0 / (xx + yy)))


@jitable
def seen_by_parent(z: float, of_i: complex, of_j: complex) -> complex:
    """Return the analysing power of g -> g g, from those of its daughters."""
    return _third_leg((-z * (1.0 - z), z, 1.0 - z), of_i, of_j)


@jitable
def of_daughter(share: float, parent: complex, sister: complex) -> complex:
    """Return the polarisation of a daughter of g -> g g, from its parent's and its sister's analysing power."""
    return _third_leg((1.0 - share, -share * (1.0 - share), share), parent, sister)
