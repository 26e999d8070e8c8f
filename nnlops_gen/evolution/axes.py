"""The random directions by which the products of a decay are turned, for partons and leptons alike."""

import math

from nnlops_gen.compiled.elementary import on_circle
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.compiled.rng import State, uniform
from nnlops_gen.formulae.states import Three
from nnlops_gen.formulae.vectors import Momentum


@jitable
def direction_at(dice: tuple[float, float]) -> Momentum:
    """Return the isotropic unit vector of two uniform numbers."""
    (cos_phi, sin_phi), sin_theta = on_circle(dice[0] - 0.5), 2.0 * math.sqrt(dice[1] * (1.0 - dice[1]))
    return Momentum(sin_theta * cos_phi, sin_theta * sin_phi, 2.0 * dice[1] - 1.0, 1.0)


@jitable
def draw_born_quark(p: Three, rng: State) -> Momentum:
    """Return the direction of the quark, or that opposite to the antiquark, as their squared energies.

    For massless quarks, putting this along a Born quark is exact at first order for any polarisation of the boson
    (Kleiss, Phys. Lett. B180 (1986) 400).
    """
    quark, antiquark = p[0], p[2]
    if uniform(rng) * (quark.e * quark.e + antiquark.e * antiquark.e) < quark.e * quark.e:
        return quark
    return Momentum(-antiquark.px, -antiquark.py, -antiquark.pz, antiquark.e)
