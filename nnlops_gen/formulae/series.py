"""Adding up the terms of a series."""

from typing import Any

import numpy as np

from nnlops_gen.base.arrays import Array
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.formulae.qcd import ByColour, N


@jitable
def colour_sum(terms: ByColour, nf: float) -> float:
    return N * terms.n + terms.inverse_n / N + nf * terms.nf


@jitable
def add_positively(leading: float, correction: float) -> float:
    """Return leading + correction, but leading / (1 - correction / leading) for a negative correction.

    The two differ only at the next order, and the second is never negative.
    """
    raised = leading + abs(correction)
    lowered = leading * leading / raised if raised != 0.0 else 0.0
    return raised if correction >= 0.0 else lowered


@jitable
def positive_series(correction: Any) -> Any:
    """Return 1 + x for a correction x, but 1 / (1 - x + x^2) for a negative one: that differs two orders later."""
    negative = 0.5 * (correction - abs(correction))
    return (1.0 + correction - negative) / (1.0 - negative + negative * negative)


def positive_factor(corrections: Array) -> Array:
    """Return `add_positively(1, x)` for each x of an array."""
    return (1.0 + np.abs(corrections)) ** np.sign(corrections)
