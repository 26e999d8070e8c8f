"""Pieces common to the one-loop three-parton matrix elements, at s = mu^2 = 1."""

import math
from typing import NamedTuple

from nnlops_gen.compiled.elementary import log, log1p
from nnlops_gen.compiled.jit import jitable, unrolled
from nnlops_gen.formulae.qcd import PI2, ByColour

# B_2n / (2n + 1)! for n = 8, ..., 1.
_BERNOULLI = (
    -3617 / 510 / math.factorial(17),
    7 / 6 / math.factorial(15),
    -691 / 2730 / math.factorial(13),
    5 / 66 / math.factorial(11),
    -1 / 30 / math.factorial(9),
    1 / 42 / math.factorial(7),
    -1 / 30 / math.factorial(5),
    1 / 6 / math.factorial(3),
)


class Laurent(NamedTuple):
    """The coefficients of 1/eps^2, 1/eps and 1, with (4 pi)^eps / Gamma(1 - eps) taken out."""

    double_pole: ByColour
    single_pole: ByColour
    finite: ByColour


class Logs(NamedTuple):
    """An invariant x in (0, 1), with ln x and Li2(1 - x)."""

    x: float
    log: float
    dilog: float


@unrolled
def dilog_series(z: float) -> float:
    """Return Li2(1 - exp(-z)), to double precision for z up to ln 2."""
    series = 0.0
    for coefficient in _BERNOULLI:
        series = series * z * z + coefficient
    return z * (1.0 - 0.25 * z + z * z * series)


@jitable
def logs(x: float, complement: float) -> Logs:
    """Return the functions of x. Its complement 1 - x is given apart, to keep its digits."""
    near_one = x > 0.5
    log_larger = log1p(-complement if near_one else -x)  # of the larger of x and its complement
    series = dilog_series(-log_larger)
    if near_one:
        return Logs(x, log_larger, series)
    log_x = log(x)
    return Logs(x, log_x, PI2 / 6.0 - log_x * log_larger - series)


@jitable
def box(x: Logs, y: Logs) -> float:
    """Return the function R(x, y) of Ellis, Ross and Terrano (Nucl. Phys. B178 (1981) 421)."""
    return x.dilog + y.dilog + x.log * y.log - PI2 / 6.0


@jitable
def dipole(x: Logs) -> float:
    """Return the finite part of -Re (-x)^(-eps) / eps^2."""
    return 0.5 * (PI2 - x.log * x.log)


def chain_laurent(s_qg: float, s_gq: float, s_qq: float, finite: ByColour) -> Laurent:
    """Return a q g qbar loop over its tree, given the finite part. The poles are Catani's (hep-ph/9802439)."""
    single_pole = ByColour(math.log(s_qg * s_gq) - 10.0 / 3.0, 1.5 - math.log(s_qq), 1.0 / 3.0)
    return Laurent(ByColour(-2.0, 1.0, 0.0), single_pole, finite)
