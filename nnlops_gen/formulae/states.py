"""The partonic states of the matched shower, at s = 1. Momenta are always listed in colour order.

Densities are normalised to the Born rate. With W3 and W4 a process's matrix elements and a = alpha_s / (2 pi),

    three partons:  a m W3 du dv,
    four partons:   a^2 m W4 du dv s_IK du' dv' dphi / (2 pi),

where u, v belong to the first branching, u', v', phi to the second, and m is the state's `multiplicity`.
"""

from typing import NamedTuple, TypeVar

from nnlops_gen.compiled.jit import jitable
from nnlops_gen.formulae.maps import SHARED, SPLITTING, Branching, branch
from nnlops_gen.formulae.qcd import ByColour, N
from nnlops_gen.formulae.spinors import abs2
from nnlops_gen.formulae.vectors import Momentum

# Three-parton states: q g qbar from a quark Born; g g g, and q g qbar by a splitting, from a gluon Born.
QGQ, GGG, GQQ = range(3)
# The colour factor of each state's rate.
STATE_COLOUR = (ByColour(0.5, -0.5, 0.0), ByColour(1.0, 0.0, 0.0), ByColour(0.0, 0.0, 1.0))

# Four-parton states: q g g qbar; g g g g; q Qbar Q qbar, with unequal or equal flavours.
TWO_GLUONS, FOUR_GLUONS, TWO_PAIRS, IDENTICAL_PAIRS = range(4)

Entry = TypeVar("Entry")
Three = tuple[Momentum, Momentum, Momentum]
Four = tuple[Momentum, Momentum, Momentum, Momentum]


class Invariants(NamedTuple):
    """The invariants of three partons in colour order. In q g qbar they are s_qg, s_gqbar and s_qqbar."""

    s01: float
    s12: float
    s02: float


class Share(NamedTuple):
    """One colour ordering's share of a full-colour four-parton matrix element, colour factors included."""

    leading: float
    subleading: float


@jitable
def two_gluon_share(factor: float, own: float, other: float, abelian: float) -> Share:
    """Share factor [N (own + other) - abelian / N] between two orderings, as their leading-colour values."""
    return Share(factor * N * own, -factor / N * abelian * (own / (own + other)))


@jitable
def _helicity_sum(m: tuple[complex, ...]) -> float:
    return abs2(m[0]) + abs2(m[1]) + abs2(m[2]) + abs2(m[3])


@jitable
def two_gluon_amplitudes(factor: float, m: tuple[complex, ...], n: tuple[complex, ...]) -> Share:
    """Return the share of the ordering m, from both orderings' amplitudes for gluon helicities ++, --, +- and -+."""
    abelian = _helicity_sum((m[0] + n[0], m[1] + n[1], m[2] + n[3], m[3] + n[2]))
    return two_gluon_share(factor, _helicity_sum(m), _helicity_sum(n), abelian)


@jitable
def pick(three: tuple[Entry, Entry, Entry], position: int) -> Entry:
    """Return `three[position]` in a way that vector instructions can."""
    first, second, third = three
    return first if position == 0 else (second if position == 1 else third)


@jitable
def multiplicity(state: int) -> float:
    """Return the copies of a state's sector in the labelled phase space, times the symmetry factor.

    g g g has three sectors and 1/3!. In g -> q qbar, for one flavour, either quark can be the softer one.
    """
    if state == GGG:
        return 0.5
    return 2.0 if state == GQQ else 1.0


@jitable
def largest_u(state: int, v: float) -> float:
    """Return the edge of the first branching's sector: w > 0, w > u and w > v, or w > v."""
    if state == GGG:
        return min(0.5 * (1.0 - v), 1.0 - 2.0 * v)
    return 1.0 - 2.0 * v if state == GQQ else 1.0 - v


@jitable
def three_invariants(state: int, u: float, v: float) -> Invariants:
    w = 1.0 - u - v
    return Invariants(v, w, u) if state == GQQ else Invariants(u, v, w)


@jitable
def born_momenta() -> tuple[Momentum, Momentum]:
    """Return the Born partons, with the quark along +z."""
    return Momentum(0.0, 0.0, 0.5, 0.5), Momentum(0.0, 0.0, -0.5, 0.5)


@jitable
def three_momenta(state: int, u: float, v: float) -> Three:
    """Return the partons after the first branching, in the x-z plane. The event's orientation is drawn last."""
    p_I, p_K = born_momenta()
    p_i, p_j, p_k = branch(p_I, p_K, Branching(u, v, 1.0, 0.0, SPLITTING if state == GQQ else SHARED))
    return (p_j, p_k, p_i) if state == GQQ else (p_i, p_j, p_k)
