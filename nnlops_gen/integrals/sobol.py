"""Independently scrambled Sobol sequences, whose spread gives the error of an integral."""

import numpy as np
from scipy.stats import qmc

HALF_SOBOL_SPACING = 2.0**-31  # added to the points, it keeps them off the faces of the cube


def points_per_replica(points: int, replicas: int) -> int:
    """Return the power of two that gives at least this many points in all."""
    return 1 << (max(-(-points // replicas), 1) - 1).bit_length()


def replica_sequence(dimensions: int, seed: int, index: int) -> qmc.Sobol:
    return qmc.Sobol(dimensions, seed=np.random.default_rng([seed, index]))
