"""The photons that take a given share v = 1 - s'/s from the beams, in the beams' rest frame and in units of sqrt(s).

Soft, massless photons are drawn below a hardest one of energy v / 2, scaled together so that they leave s', and kept
with their matrix elements: the method of Jadach and Ward (Comput. Phys. Commun. 56 (1990) 351).
"""

import math

from nnlops_gen.base.arrays import Array
from nnlops_gen.base.particles import ENERGY, PX, PY, PZ
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.compiled.rng import State, azimuth, uniform
from nnlops_gen.formulae.radiator import ALPHA_OVER_PI, ELECTRON_MASS2, photon_weight

SOFTEST = 1e-5  # of the beam energy: softer photons are part of the form factor
MOST_PHOTONS = 32  # the chance of more is below 1e-25 at any energy
FORWARD, BACKWARD = range(2)  # the columns of a photon's light-cone shares


@jitable
def _draw_soft(v: float, delta: float, log_delta: float, rng: State, photons: Array, shares: Array) -> int:
    """Fill in the photons before their scaling, and return their number."""
    power = -1.0 / (2.0 * ALPHA_OVER_PI * log_delta)
    x, count = v, 0
    while x > SOFTEST and count < MOST_PHOTONS:
        ratio = math.exp(log_delta * (2.0 * uniform(rng) - 1.0))
        a = x / (1.0 + ratio)
        b = a * ratio
        pt, pz = math.sqrt(max(a * b - delta * x * x, 0.0)), 0.5 * (a - b)
        cos, sin = azimuth(rng)
        photons[count, PX], photons[count, PY], photons[count, PZ] = pt * cos, pt * sin, pz
        photons[count, ENERGY] = math.sqrt(pt * pt + pz * pz)
        shares[count, FORWARD], shares[count, BACKWARD] = a, b
        count += 1
        x *= math.exp(power * math.log(uniform(rng)))
    return count


@jitable
def draw_photons(v: float, s: float, gamma: float, rng: State, photons: Array, shares: Array) -> tuple[int, float]:
    """Fill in the photons. Return their number, and the factor by which their momenta are still to be scaled."""
    delta = ELECTRON_MASS2 / s
    log_delta, largest_jacobian = math.log(delta), 1.0 + 1.0 / math.sqrt(1.0 - v)
    while True:
        count = _draw_soft(v, delta, log_delta, rng, photons, shares)
        px = py = pz = energy = 0.0
        for i in range(count):
            px, py, pz = px + photons[i, PX], py + photons[i, PY], pz + photons[i, PZ]
            energy += photons[i, ENERGY]
        root = math.sqrt(1.0 - v * (1.0 - (px * px + py * py + pz * pz) / (energy * energy)))
        scale = v / (energy * (1.0 + root))
        weight, bar = (1.0 + 1.0 / root) / largest_jacobian, uniform(rng)
        for i in range(count):
            weight *= photon_weight(scale * shares[i, FORWARD], scale * shares[i, BACKWARD], delta)
        # The scale is at most 1, so its power is needed only if the rest passes.
        if bar < weight and bar < weight * scale**gamma:
            return count, scale
