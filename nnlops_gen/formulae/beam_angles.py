"""Distributions of the electron's direction n about partons in their rest frame, at s = 1. All are quadratic in n."""

import math
from typing import NamedTuple

from nnlops_gen.compiled.elementary import log
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.formulae.currents import SpinDensity
from nnlops_gen.formulae.qcd import CF
from nnlops_gen.formulae.states import Three


class Quadratic(NamedTuple):
    """The coefficients of a polynomial in the components of a unit vector."""

    xx: float
    yy: float
    zz: float
    xy: float
    xz: float
    yz: float
    x: float
    y: float
    z: float


class BornCurrent(NamedTuple):
    """What the angles depend on, beside the momenta."""

    r: float  # the squared mass of the quarks
    vector_share: float
    asymmetry: float


@jitable
def blend(c: float, p: Quadratic, d: float, q: Quadratic) -> Quadratic:
    """Return c p + d q."""
    return Quadratic(
        c * p.xx + d * q.xx, c * p.yy + d * q.yy, c * p.zz + d * q.zz,
        c * p.xy + d * q.xy, c * p.xz + d * q.xz, c * p.yz + d * q.yz,
        c * p.x + d * q.x, c * p.y + d * q.y, c * p.z + d * q.z,
    )  # fmt: skip


@jitable
def value(p: Quadratic, x: float, y: float, z: float) -> float:
    return x * (p.x + p.xx * x + p.xy * y + p.xz * z) + y * (p.y + p.yy * y + p.yz * z) + z * (p.z + p.zz * z)


@jitable
def average(p: Quadratic) -> float:
    return (p.xx + p.yy + p.zz) * (1.0 / 3.0)


@jitable
def normalised(p: Quadratic) -> Quadratic:
    return blend(1.0 / average(p), p, 0.0, p)


@jitable
def upper_bound(p: Quadratic) -> float:
    """Return a bound on the sphere: no eigenvalue of a traceless matrix is above sqrt(2/3) of its norm."""
    mean = average(p)
    norm2 = (p.xx - mean) ** 2 + (p.yy - mean) ** 2 + (p.zz - mean) ** 2 + 0.5 * (p.xy**2 + p.xz**2 + p.yz**2)
    return mean + math.sqrt(2.0 / 3.0 * norm2) + math.sqrt(p.x**2 + p.y**2 + p.z**2)


@jitable
def of_density(density: SpinDensity, asymmetry: float) -> Quadratic:
    """Return the polynomial whose `currents.harmonics` are those of a density."""
    even, odd = 0.75 * (density.plus + density.minus), 1.5 * asymmetry * (density.plus - density.minus)
    across, twice = even + 1.5 * density.zero, 0.75 * density.plus_minus
    linear = 0.75 * asymmetry * (density.plus_zero + density.zero_minus)
    tilt = 0.75 * (density.plus_zero - density.zero_minus)
    return Quadratic(
        across + twice.real, across - twice.real, 2.0 * even,
        -2.0 * twice.imag, tilt.real, -tilt.imag,
        linear.real, -linear.imag, odd,
    )  # fmt: skip


@jitable
def magnetic_form_factor(r: float, a: float) -> float:
    """Return the real part of a quark's one-loop F_2, for the coupling a = alpha_s / (2 pi)."""
    beta = math.sqrt(1.0 - 4.0 * r)
    return -2.0 * a * CF * r * log((1.0 + beta) ** 2 / (4.0 * r)) / beta


@jitable
def massive_two_partons(current: BornCurrent, f: float) -> Quadratic:
    """Return the distribution, of mean 1, for a quark along +z with the magnetic form factor f."""
    r, c_v = current.r, current.vector_share
    transverse = c_v * (1.0 + f) ** 2 + (1.0 - c_v) * (1.0 - 4.0 * r) * (1.0 - f) ** 2
    across = transverse + c_v * (4.0 * r + f) ** 2 / (4.0 * r)
    odd = 2.0 * current.asymmetry * math.sqrt(1.0 - 4.0 * r) * (1.0 - f * f)
    return normalised(Quadratic(across, across, 2.0 * transverse, 0.0, 0.0, 0.0, 0.0, 0.0, odd))


@jitable
def massive_three_partons(current: BornCurrent, p: Three, u: float, v: float) -> Quadratic:
    """Return 4/3 u v times the tree of Q g Qbar in the x-z plane, where u = s_Qg and v = s_gQbar.

    It is a polynomial in c_1 and c_2, twice the products of n with the momenta of the quark and the antiquark.
    """
    r, c_v, c_a = current.r, current.vector_share, 1.0 - current.vector_share
    x_1, x_2, ratio = 1.0 - v, 1.0 - u, u / v
    vector = 2.0 * (1.0 - 2.0 * (u + v) - 4.0 * r) - (1.0 + 4.0 * r) * (ratio + 1.0 / ratio)
    axial = -2.0 * (3.0 - (u + v) * (2.0 + u + v) - 4.0 * r) - (1.0 - 4.0 * r) * (ratio + 1.0 / ratio)
    constant = x_1 * x_1 + x_2 * x_2 + 2.0 * r * (c_v * vector + c_a * axial)
    of_11, of_22 = 1.0 - 4.0 * r * c_a - 2.0 * r * ratio, 1.0 - 4.0 * r * c_a - 2.0 * r / ratio
    of_12 = 4.0 * r * (c_v - c_a)
    of_1 = 2.0 * current.asymmetry * (x_1 - 2.0 * r * (1.0 + ratio))
    of_2 = -2.0 * current.asymmetry * (x_2 - 2.0 * r * (1.0 + 1.0 / ratio))
    x1, z1, x2, z2 = 2.0 * p[0].px, 2.0 * p[0].pz, 2.0 * p[2].px, 2.0 * p[2].pz
    xx, zz = of_11 * x1 * x1 + of_12 * x1 * x2 + of_22 * x2 * x2, of_11 * z1 * z1 + of_12 * z1 * z2 + of_22 * z2 * z2
    xz = 2.0 * (of_11 * x1 * z1 + of_22 * x2 * z2) + of_12 * (x1 * z2 + z1 * x2)
    linear_x, linear_z = of_1 * x1 + of_2 * x2, of_1 * z1 + of_2 * z2
    return Quadratic(constant + xx, constant, constant + zz, 0.0, xz, 0.0, linear_x, 0.0, linear_z)
