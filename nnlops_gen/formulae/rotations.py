"""Rotations by Euler angles."""

import math
from typing import NamedTuple

from nnlops_gen.compiled.jit import jitable
from nnlops_gen.formulae.vectors import Momentum


class Rotation(NamedTuple):
    """Each angle as exp(i angle): the azimuth and the polar angle of an axis, and a turn about that axis."""

    phi: complex
    theta: complex
    psi: complex


@jitable
def along(theta: complex, phi: complex, size: float, energy: float) -> Momentum:
    """Return the momentum of this size and energy in a direction, whose angles are given as in `Rotation`."""
    across = size * theta.imag
    return Momentum(across * phi.real, across * phi.imag, size * theta.real, energy)


@jitable
def rotation_of(axis: Momentum, psi: complex) -> Rotation:
    across = math.sqrt(axis.px * axis.px + axis.py * axis.py)
    phi = complex(axis.px / across, axis.py / across) if across > 0.0 else complex(1.0)
    return Rotation(phi, complex(axis.pz, across) * (1.0 / math.sqrt(across * across + axis.pz * axis.pz)), psi)


@jitable
def axis_to_z(p: Momentum, rotation: Rotation) -> Momentum:
    """Rotate a momentum so that the axis comes to lie along +z."""
    across = complex(p.px, p.py) * rotation.phi.conjugate()
    tilted = complex(p.pz, across.real) * rotation.theta.conjugate()
    turned = complex(tilted.imag, across.imag) * rotation.psi
    return Momentum(turned.real, turned.imag, tilted.real, p.e)


@jitable
def z_to_axis(p: Momentum, rotation: Rotation) -> Momentum:
    """Undo `axis_to_z`."""
    turned = complex(p.px, p.py) * rotation.psi.conjugate()
    tilted = complex(p.pz, turned.real) * rotation.theta
    across = complex(tilted.imag, turned.imag) * rotation.phi
    return Momentum(across.real, across.imag, tilted.real, p.e)
