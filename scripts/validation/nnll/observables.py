"""The observables of tests/reference/nnll_reference.py, for two narrow jets at sqrt(s) = 1."""

import math

import numpy as np

from nnlops_gen.base.arrays import Array, Integers
from nnlops_gen.base.particles import ENERGY
from nnlops_gen.base.systems import Particles
from nnlops_gen.compiled.jit import kernel
from nnlops_gen.formulae.observables import cross, dot, vector
from scripts.validation.logarithms.observables import NAMES, measure

THRUST, CORRELATION = "1-T", "FC_1"


@kernel
def _correlate(offsets: Integers, momenta: Array, values: Array) -> None:
    """FC_1 is the sum of E_i E_j |sin theta_ij| over ordered pairs in one hemisphere: here, of the hardest parton."""
    for event in range(len(values)):
        p, hardest = momenta[offsets[event] : offsets[event + 1]], 0
        for i in range(len(p)):
            hardest = i if p[i, ENERGY] > p[hardest, ENERGY] else hardest
        axis = vector(p, hardest)
        for i in range(len(p)):
            for j in range(i):
                if (dot(vector(p, i), axis) > 0.0) == (dot(vector(p, j), axis) > 0.0):
                    normal = cross(vector(p, i), vector(p, j))
                    values[event] += 2.0 * math.sqrt(dot(normal, normal))


def shapes(particles: Particles, names: tuple[str, ...]) -> Array:
    """Return some observables, by name and event."""
    offsets, momenta = particles.offsets, particles.momenta
    values = dict(zip(NAMES, measure(offsets, momenta, 1.0, cluster=names != (THRUST,)).T, strict=True))
    if CORRELATION in names:
        values[CORRELATION] = np.zeros(len(offsets) - 1)
        _correlate(offsets, momenta, values[CORRELATION])
    return np.array([values[name] for name in names])
