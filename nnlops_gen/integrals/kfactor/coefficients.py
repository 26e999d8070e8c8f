"""The coefficients of the Born-local weight. With a = alpha_s / (2 pi) at mu^2 = s and n_f flavours,

    B k = B + (N - 1/N) [a first + a^2 (N n + inverse_n / N + n_f nf + identical)],

where each term has three parts, which multiply the `currents.polar_shapes` of spin +1, 0 and -1.
"""

from typing import NamedTuple

import numpy as np

from nnlops_gen.base.arrays import Array
from nnlops_gen.formulae.qcd import CF, FLAVOURS, N

TERMS = ("first", "n", "inverse_n", "nf", "identical")
# The last column is the integral over the Born angle, with RR - S taken at sampled beam directions.
COLUMNS = ("plus", "zero", "minus", "total")
TOTAL = 3

# What each term adds to the coefficients of a and a^2.
COLOUR_FACTORS = 2.0 * CF * np.array([[1.0, 0.0, 0.0, 0.0, 0.0], [0.0, N, 1.0 / N, FLAVOURS, 1.0]])


class Estimate(NamedTuple):
    value: Array
    error: Array  # one standard deviation


class Coefficients(NamedTuple):
    replicas: Array  # independent estimates, each of shape (TERMS, COLUMNS)
    points: int  # of the double-real integral, in all
    dropped: int  # those among them that were too singular for double precision


def estimate(replicas: Array) -> Estimate:
    """Return the mean over the first axis. Combine coefficients before this, since their errors are correlated."""
    return Estimate(replicas.mean(axis=0), replicas.std(axis=0, ddof=1) / np.sqrt(len(replicas)))
