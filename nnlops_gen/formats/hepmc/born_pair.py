"""The Born pair of the event record. Analyses read its flavour; its momenta only have to add up, and point roughly."""

import math

from nnlops_gen.base.particles import GLUON, PHOTON
from nnlops_gen.base.systems import Particles
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.formulae.rows import load
from nnlops_gen.formulae.vectors import Momentum, combine, dot


@jitable
def _pointer(rows: Particles, first: int, stop: int, boson: Momentum) -> Momentum:
    """Return the quark less the antiquark at the ends of the colour chain or, without those, the hardest parton."""
    while rows.pdg[stop - 1] == PHOTON:
        stop -= 1
    if rows.pdg[first] != GLUON:
        return combine(1.0, load(rows.momenta, first), -1.0, load(rows.momenta, stop - 1))
    hardest = load(rows.momenta, first)
    for row in range(first + 1, stop):
        if dot(load(rows.momenta, row), boson) > dot(hardest, boson):
            hardest = load(rows.momenta, row)
    return hardest


@jitable
def born_parton(rows: Particles, first: int, stop: int, boson: Momentum, mass: float, parton_mass: float) -> Momentum:
    """Return the first of two partons into which a boson could have decayed, given the rows that it became."""
    pointer = _pointer(rows, first, stop, boson)
    across = combine(1.0, pointer, -dot(pointer, boson) / (mass * mass), boson)  # purely spatial for the boson
    return combine(0.5, boson, math.sqrt((parton_mass**2 - 0.25 * mass * mass) / dot(across, across)), across)
