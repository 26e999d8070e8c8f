"""The elementary functions, for formulae that are to run in vectors."""

import math

from nnlops_gen.compiled.jit import has_fast_form


@has_fast_form
def log(x: float) -> float:
    return math.log(x)


@has_fast_form
def log1p(x: float) -> float:
    return math.log1p(x)


@has_fast_form
def exp(x: float) -> float:
    return math.exp(x)


@has_fast_form
def on_circle(turns: float) -> tuple[float, float]:
    """Return the cosine and the sine of 2 pi times a number between -1/2 and 1/2."""
    return math.cos(2.0 * math.pi * turns), math.sin(2.0 * math.pi * turns)
