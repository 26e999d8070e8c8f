"""The changes of rate that global event shapes need at NNLL: K2, and the hand-over between the showers' two maps.

a = alpha_s / (2 pi). R' = 8 C a ln(sqrt(s) / p_T) is the number of soft gluons per unit of ln p_T, for a Born state of
Casimir C. Every function takes numbers or arrays. docs/theory/nnll.md has the reasons.

The hand-over is the change from the matched shower's recoil map to the plain shower's, after the second branching.
"""

from typing import Any, NamedTuple

from nnlops_gen.compiled.jit import jitable
from nnlops_gen.formulae.coupling import beta0
from nnlops_gen.formulae.qcd import CA, CF, PI2, ZETA3
from nnlops_gen.formulae.soft_constants import HAND_OVER, BySoftPair

_ZETA2 = PI2 / 6.0


class HandOver(NamedTuple):
    """The A_n of G(x) = sum of A_n x^n.

    G is the rate of soft pairs whose second parton has below x times the p_T of their parent: under the plain map, less
    that under the matched one. An event whose second branching is at x lacks the factor 1 + a [G(x) - R' sum A_n / n].
    """

    first: Any
    second: Any
    third: Any
    fourth: Any


def summed(parts: BySoftPair, nf: Any, gluon_born: bool) -> Any:
    return parts.gluons + parts.abelian * (not gluon_born) + nf * parts.flavour


def k2_of_webs(nf: Any) -> Any:
    """Return K2 for soft radiation of a fixed total k_t: Banfi, El-Menoufi and Monni, arXiv:1807.11487."""
    three_loop_cusp = (
        CA * CA * (245.0 / 24.0 - 67.0 / 9.0 * _ZETA2 + 11.0 / 6.0 * ZETA3 + 11.0 / 5.0 * _ZETA2**2)
        + CF * nf * (2.0 * ZETA3 - 55.0 / 24.0)
        + CA * nf * (10.0 / 9.0 * _ZETA2 - 7.0 / 3.0 * ZETA3 - 209.0 / 108.0)
        - nf * nf / 27.0
    )
    return three_loop_cusp + 0.25 * beta0(nf) * (CA * (808.0 / 27.0 - 28.0 * ZETA3) - 112.0 / 27.0 * nf)


def k2(drift: BySoftPair, nf: Any, gluon_born: bool) -> Any:
    """Return K2 for a shower whose soft gluons drift in ln k_t, by a times this on average, as they branch."""
    return k2_of_webs(nf) - 4.0 * beta0(nf) * summed(drift, nf, gluon_born)


def hand_over(nf: Any, gluon_born: bool) -> HandOver:
    return HandOver(*(summed(parts, nf, gluon_born) for parts in HAND_OVER))


@jitable
def second_rate_term(terms: HandOver, x: Any, density: Any) -> Any:
    """Return h = sum of A_n x^n n / (n + R'). The factor 1 + a h on 3 -> 4 gives an event the shape of G."""
    higher = 3.0 * terms.third / (3.0 + density) + x * 4.0 * terms.fourth / (4.0 + density)
    return x * (terms.first / (1.0 + density) + x * (2.0 * terms.second / (2.0 + density) + x * higher))


@jitable
def _kappa_of_a_power(n: float, density: Any, casimir: float, b0: Any) -> Any:
    over = 1.0 / (n + density)
    c_over_r, slope_over_r = density * over * (1.0 / n), (2.0 * n + density) * over * over * (1.0 / n)
    return 8.0 * casimir * slope_over_r + 2.0 * b0 * (c_over_r + density * slope_over_r)


@jitable
def first_rate_term(terms: HandOver, density: Any, casimir: float, nf: Any) -> Any:
    """Return kappa, which is added to the first branching's K2.

    h leaves an event a factor 1 + a c too likely, with c = sum of A_n R'^2 / (n (n + R')). kappa adds a c to the first
    Sudakov exponent: it is d(a c) / d ln(1 / p_T), over a^2 R'.
    """
    b0 = beta0(nf)
    return (
        terms.first * _kappa_of_a_power(1.0, density, casimir, b0)
        + terms.second * _kappa_of_a_power(2.0, density, casimir, b0)
        + terms.third * _kappa_of_a_power(3.0, density, casimir, b0)
        + terms.fourth * _kappa_of_a_power(4.0, density, casimir, b0)
    )
