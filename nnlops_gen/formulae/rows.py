"""Small operations on the particles that arrays hold in rows, for kernels."""

import math

from nnlops_gen.base.arrays import Array
from nnlops_gen.base.particles import ENERGY, GLUON, LAST_QUARK, PX, PY, PZ
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.formulae.vectors import Momentum, boost


@jitable
def load(momenta: Array, row: int) -> Momentum:
    return Momentum(momenta[row, PX], momenta[row, PY], momenta[row, PZ], momenta[row, ENERGY])


@jitable
def store(momenta: Array, row: int, p: Momentum) -> None:
    momenta[row, PX], momenta[row, PY], momenta[row, PZ], momenta[row, ENERGY] = p.px, p.py, p.pz, p.e


@jitable
def direction(p: Momentum) -> tuple[float, float, float]:
    """Return the unit vector along a momentum."""
    inverse = 1.0 / math.sqrt(p.px * p.px + p.py * p.py + p.pz * p.pz)
    return p.px * inverse, p.py * inverse, p.pz * inverse


@jitable
def to_rest(p: Momentum, frame: Momentum, mass: float) -> Momentum:
    """Undo `boost`."""
    return boost(p, Momentum(-frame.px, -frame.py, -frame.pz, frame.e), mass)


@jitable
def is_parton(pdg: int) -> bool:
    return abs(pdg) <= LAST_QUARK or pdg == GLUON
