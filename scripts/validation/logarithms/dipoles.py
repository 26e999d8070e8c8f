"""The naive twin for the energy in a slice: soft gluons from a colour dipole at large N, as in hep-ph/0203009.

It has directions only: no recoil, no hard-collinear terms, and nothing of the generator. Its time is
tau = N/pi int alpha_s d ln k_t, in which a dipole emits one gluon per unit of its own rapidity.
"""

import math

import numpy as np

from nnlops_gen.base.arrays import Array

# No gluon is made closer than this to a dipole's end. At ten times this, ln Sigma moves by 0.002(3).
SMALLEST_ANGLE = 0.002


def _unit(vectors: Array) -> Array:
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def emit(a: Array, b: Array, rapidity: Array, azimuth: Array) -> Array:
    """Return the direction of a gluon with this rapidity and azimuth in the rest frame of the dipole from a to b."""
    middle = a + b
    middle[~middle.any(axis=1)] = 1.0, 0.0, 0.0  # the first dipole, along z
    middle, y, phi = _unit(middle), rapidity[:, None], azimuth[:, None]
    return _unit(np.exp(y) * a + np.exp(-y) * b + 2 * np.sin(phi) * middle + np.cos(phi) * np.cross(middle, a - b))


def empty_slices(tau: float, width: float, events: int, seed: int, smallest_angle: float = SMALLEST_ANGLE) -> int:
    """Return in how many events a back-to-back dipole has sent no gluon to |rapidity| < width / 2 by the time tau."""
    rng, empty = np.random.default_rng(seed), np.ones(events, bool)
    # One generation of dipoles: their events, their ends and the time that they have left.
    event, left = np.arange(events), np.full(events, tau)
    a, b = np.tile([0.0, 0.0, 1.0], (events, 1)), np.tile([0.0, 0.0, -1.0], (events, 1))
    while len(event):
        reach = np.log(np.linalg.norm(a - b, axis=1) / smallest_angle)
        left = left - rng.exponential(size=len(event)) / np.maximum(2 * reach, 1e-300)
        event, left, a, b, reach = (values[(left > 0) & empty[event]] for values in (event, left, a, b, reach))
        gluon = emit(a, b, rng.uniform(-reach, reach), rng.uniform(0, 2 * math.pi, len(event)))
        empty[event[np.abs(gluon[:, 2]) < math.tanh(width / 2)]] = False
        event, left, a, b = np.tile(event, 2), np.tile(left, 2), np.vstack([a, gluon]), np.vstack([gluon, b])
    return int(empty.sum())
