"""The integral for the Born-local weights k_NLO and k_NNLO (arXiv:2108.07133, "NNLO Born Weight")."""

import math
from collections.abc import Callable

import numpy as np

from nnlops_gen.base.arrays import Array
from nnlops_gen.compiled.jit import jitable, kernel
from nnlops_gen.formulae.currents import SpinDensity, at_azimuth, harmonics, weighted
from nnlops_gen.formulae.histories import channel_count, channel_of
from nnlops_gen.formulae.maps import Branching
from nnlops_gen.formulae.qcd import CF
from nnlops_gen.formulae.states import QGQ, three_momenta
from nnlops_gen.integrals.kfactor.coefficients import COLUMNS, TERMS, TOTAL, Coefficients
from nnlops_gen.integrals.kfactor.phase_space import sector_state, triangle_point
from nnlops_gen.integrals.kfactor.subtraction import (
    diagonal,
    double_real_and_subtraction,
    subtracted_real,
    subtracted_real_virtual,
)
from nnlops_gen.integrals.kfactor.two_partons import finite_part, two_parton_series
from nnlops_gen.integrals.sobol import points_per_replica, replica_sequence

REPLICAS = 16
# Points with an invariant below this fraction of s are dropped, and counted. What they hold falls as its square root.
SMALLEST_INVARIANT = 1e-14
GAUSS_NODES = 48
_CHUNK = 2**13
# The coordinates of a point: the two branchings' triangles, the second's azimuth, and the beam direction.
_SIZE, _SHARE, _SECOND_SIZE, _SECOND_SHARE, _AZIMUTH, _BEAM_POLAR, _BEAM_AZIMUTH = range(7)


def over_triangle(integrand: Callable[[float, float], Array], nodes: int = GAUSS_NODES) -> Array:
    """Return the integral over du dv by Gauss's rule."""
    x, weights = np.polynomial.legendre.leggauss(nodes)
    rule = list(zip((0.5 * (1.0 + x)).tolist(), 0.5 * weights, strict=True))
    points = [(triangle_point(x, y), dx * dy) for x, dx in rule for y, dy in rule]
    return np.sum([weight * jacobian * integrand(u, v) for (u, v, jacobian), weight in points], axis=0)


def two_and_three_partons(nodes: int = GAUSS_NODES) -> Array:
    """Return all of the coefficients but RR - S."""

    def integrand(u: float, v: float) -> Array:
        return np.vstack([diagonal(subtracted_real(u, v)), subtracted_real_virtual(u, v), np.zeros(3)])

    by_spin = over_triangle(integrand, nodes) / (2.0 * CF)
    by_spin[:-1, 0] += [finite_part(series) for series in two_parton_series()]
    return np.column_stack([by_spin, by_spin.sum(axis=1)])


@jitable
def _add(total: Array, weight: float, density: SpinDensity, cos_theta: float, phase: complex) -> None:
    total[0] += weight * density.plus
    total[1] += weight * density.zero
    total[2] += weight * density.minus
    # Turning the beam by a quarter is turning the first branching. Opposite values of cos theta cancel the part that
    # is odd in it, which integrates to zero but is much the noisiest.
    for c in (harmonics(density, cos_theta, 0.0), harmonics(density, -cos_theta, 0.0)):
        total[TOTAL] += 0.25 * weight * (at_azimuth(c, phase) + at_azimuth(c, 1j * phase))


@kernel
def add_double_real(points: Array, total: Array) -> int:
    """Add RR - S at points of the unit cube to a total by colour and column. Return how many were dropped."""
    dropped = 0
    for row in range(len(points)):
        x = points[row]
        u, v, first_measure = triangle_point(x[_SIZE], x[_SHARE])
        u2, v2, second_measure = triangle_point(x[_SECOND_SIZE], x[_SECOND_SHARE])
        if min(u, v, 1.0 - u - v) * min(u2, v2, 1.0 - u2 - v2) < SMALLEST_INVARIANT:
            dropped += 1
            continue
        parent = three_momenta(QGQ, u, v)
        phi, beam_phi = 2.0 * math.pi * x[_AZIMUTH], 2.0 * math.pi * x[_BEAM_AZIMUTH]
        cos_phi, sin_phi, beam_phase = math.cos(phi), math.sin(phi), complex(math.cos(beam_phi), math.sin(beam_phi))
        for index in range(channel_count(QGQ)):
            channel = channel_of(QGQ, index)
            # A quarter turn cancels the spin correlation of a collinear gluon.
            for azimuth in ((cos_phi, sin_phi), (-sin_phi, cos_phi)):
                p, s_IK = sector_state(parent, channel, Branching(u2, v2, azimuth[0], azimuth[1], channel.recoil))
                if s_IK == 0.0:
                    continue
                real, subtraction = double_real_and_subtraction(channel.splitting, p)
                weight = 0.5 * first_measure * s_IK * second_measure / (2.0 * CF)
                for colour in range(len(real)):
                    difference = weighted(1.0, real[colour], -1.0, subtraction[colour])
                    _add(total[colour], weight, difference, x[_BEAM_POLAR], beam_phase)
    return dropped


def rounded_points(points: int) -> int:
    """Return the next number of points that gives each replica a whole Sobol sequence, a power of two."""
    return REPLICAS * points_per_replica(points, REPLICAS)


def integrate(points: int, seed: int, progress: Callable[[int], object] = lambda done: None) -> Coefficients:
    """Compute the coefficients with independently scrambled Sobol sequences. `progress` hears of the points done."""
    points = rounded_points(points)
    length, dropped = points // REPLICAS, 0
    replicas = np.zeros((REPLICAS, len(TERMS), len(COLUMNS)))
    for index, replica in enumerate(replicas):
        sequence = replica_sequence(_BEAM_AZIMUTH + 1, seed, index)
        for _ in range(0, length, _CHUNK):
            chunk = sequence.random(min(length, _CHUNK))
            dropped += add_double_real(chunk, replica[1:])
            progress(len(chunk))
    return Coefficients(replicas / length + two_and_three_partons(), points, dropped)
