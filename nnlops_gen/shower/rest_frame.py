"""The one boost at the end of the plain shower, which shares the recoil among all partons."""

import math

from nnlops_gen.compiled.jit import jitable
from nnlops_gen.formulae.rows import to_rest
from nnlops_gen.formulae.vectors import Momentum, combine, dot
from nnlops_gen.shower.partons import Partons, momentum, move

# A branching at the edge of phase space leaves the partons with a large boost, which costs digits. Errors between
# these two, relative to the system's mass, are taken out. A larger one would be a fault, and is left to be seen.
_ROUNDING = (1e-13, 1e-6)


@jitable
def _boost_all(partons: Partons, count: int, total: Momentum) -> None:
    mass = math.sqrt(dot(total, total))
    for n in range(count):
        move(partons[n], to_rest(momentum(partons[n]), total, mass))


@jitable
def _error(partons: Partons, count: int, mass: float) -> float:
    excess, off_shell = Momentum(0.0, 0.0, 0.0, -mass), 0.0
    for n in range(count):
        p = momentum(partons[n])
        excess, off_shell = combine(1.0, excess, 1.0, p), off_shell + abs(dot(p, p) - partons[n].mass2)
    return (abs(excess.px) + abs(excess.py) + abs(excess.pz) + abs(excess.e) + off_shell / mass) / mass


@jitable
def _scale_on_shell(partons: Partons, count: int, factor: float) -> tuple[Momentum, float]:
    """Scale the three-momenta and set the energies. Return the total, and the slope of its energy in the factor."""
    total, slope = Momentum(0.0, 0.0, 0.0, 0.0), 0.0
    for n in range(count):
        parton = partons[n]
        x, y, z = factor * parton.px, factor * parton.py, factor * parton.pz
        p = Momentum(x, y, z, math.sqrt(x * x + y * y + z * z + parton.mass2))
        move(parton, p)
        total, slope = combine(1.0, total, 1.0, p), slope + p.e - parton.mass2 / p.e
    return total, slope


@jitable
def bring_to_rest(partons: Partons, count: int, total: Momentum, mass: float) -> None:
    if total.px == total.py == total.pz == 0.0:
        return
    _boost_all(partons, count, total)
    if _ROUNDING[0] < _error(partons, count, mass) < _ROUNDING[1]:
        for _ in range(2):
            total, slope = _scale_on_shell(partons, count, 1.0)
            _boost_all(partons, count, total)
            _scale_on_shell(partons, count, 1.0 + (mass - math.sqrt(dot(total, total))) / slope)
