"""The subtracted matrix elements of e+e- -> jets, for every beam direction (arXiv:2108.07133, section 3).

The Born quark lies along +z, so the Born B is pure spin +1. With X the antennae of hep-ph/0505111,

    S^NLO = A30 B,    S = X40 B + sum of X30 (R - A30 B),    T = X31 B + A30 V - sum of integrated X30 (R - A30 B).

In S, each R - A30 B is taken at the three partons to which its X30 clusters the four, turned so that their own Born
quark lies along +z. Every term thus belongs to the same Born point. Densities are normalised as in formulae/states.py.
"""

from typing import NamedTuple

import numpy as np

from nnlops_gen.base.arrays import Array
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.formulae.currents import SpinDensity, mean, times, weighted
from nnlops_gen.formulae.maps import SHARED, SPLITTING, cluster
from nnlops_gen.formulae.qcd import CF, N
from nnlops_gen.formulae.states import IDENTICAL_PAIRS, QGQ, TWO_GLUONS, Four, three_invariants, three_momenta
from nnlops_gen.formulae.vectors import Momentum, invariant
from nnlops_gen.integrals.kfactor.antennae import a30, d30, e30, integrated_antennae
from nnlops_gen.processes.ee_jj import amplitudes, oriented

# The antennae of a clustering i j k. In the last, i and j are the quark pair.
A30, D30, E30 = range(3)


class Colours(NamedTuple):
    """A four-parton density N n + inverse_n / N + n_f nf + identical.

    The last is no part of the matrix element: it comes from sharing that of identical quarks among their histories.
    """

    n: SpinDensity
    inverse_n: SpinDensity
    nf: SpinDensity
    identical: SpinDensity


class CounterEvent(NamedTuple):
    """A four-parton state clustered by one antenna: the antenna, with its measure's 1/2, and the state q g qbar."""

    antenna: float
    u: float
    v: float


@jitable
def born(rate: float) -> SpinDensity:
    return SpinDensity(rate, 0.0, 0.0, 0j, 0j, 0j)


@jitable
def subtracted_real(u: float, v: float) -> SpinDensity:
    """Return R - S^NLO."""
    return weighted(1.0, oriented.three_partons(three_momenta(QGQ, u, v)), -CF, born(a30(u, v)))


def diagonal(density: SpinDensity) -> Array:
    return np.array([density.plus, density.zero, density.minus])


def subtracted_real_virtual(u: float, v: float) -> Array:
    """Return RV - T by colour factor and by spin. Its poles, which multiply R - A30 B, cancel."""
    s, p = three_invariants(QGQ, u, v), three_momenta(QGQ, u, v)
    loop = [oriented.one_loop(p, 1.0, 0.0), oriented.one_loop(p, 0.0, 1.0), born(0.0)]
    # X31 + A30 V / B is the loop averaged over the beam direction, which has a formula of its own.
    averaged = amplitudes.three_partons(QGQ, s) * np.array(amplitudes.one_loop(QGQ, s).finite)
    antennae = np.outer(integrated_antennae(s)[-1], diagonal(subtracted_real(u, v)))
    return np.array([diagonal(term) for term in loop]) - np.outer(averaged, diagonal(born(1.0))) + antennae


@jitable
def counter_event(antenna: int, i: Momentum, j: Momentum, k: Momentum, spectator: Momentum) -> CounterEvent:
    """Cluster i j k to I K. The order of u and v is left to the caller: u is that of the quark in I, or else in K."""
    s_ij, s_jk = invariant(i, j), invariant(j, k)
    s_IK = s_ij + s_jk + invariant(i, k)
    u, v = s_ij / s_IK, s_jk / s_IK
    p_I, p_K = cluster(i, j, k, SPLITTING if antenna == E30 else SHARED)
    if antenna == A30:
        return CounterEvent(0.5 * a30(u, v) / s_IK, invariant(p_I, spectator), invariant(p_K, spectator))
    if antenna == D30:
        return CounterEvent(0.5 * d30(u, v) / s_IK, s_IK, invariant(p_K, spectator))
    # The two neighbours of the pair take half each.
    return CounterEvent(0.25 * e30(u, v) / s_IK, s_IK, invariant(p_I, spectator))


@jitable
def counter_events(antenna: int, p: Four) -> tuple[CounterEvent, CounterEvent]:
    """Return the two clusterings of partons in colour order by one kind of antenna."""
    if antenna == A30:
        return counter_event(A30, p[0], p[1], p[3], p[2]), counter_event(A30, p[0], p[2], p[3], p[1])
    if antenna == D30:
        first, last = counter_event(D30, p[0], p[1], p[2], p[3]), counter_event(D30, p[3], p[2], p[1], p[0])
    else:
        first, last = counter_event(E30, p[2], p[1], p[0], p[3]), counter_event(E30, p[1], p[2], p[3], p[0])
    return first, CounterEvent(last.antenna, last.v, last.u)


@jitable
def _single_unresolved(antenna: int, p: Four) -> SpinDensity:
    """Return the sum of X30 (R - A30 B): the paper's S^b - S^c."""
    first, last = counter_events(antenna, p)
    return weighted(first.antenna, subtracted_real(first.u, first.v), last.antenna, subtracted_real(last.u, last.v))


@jitable
def gluon_double_real(p: Four) -> tuple[Colours, float]:
    """Return RR of q g g qbar for one colour ordering, shared as the generator does, and the ordering's share."""
    terms = oriented.gluon_terms(p)
    orderings = weighted(1.0, terms.own, 1.0, terms.other)
    share = mean(terms.own) / mean(orderings)
    factor = 0.5 * CF * share
    return Colours(times(factor, orderings), times(-factor, terms.abelian), born(0.0), born(0.0)), share


@jitable
def gluon_subtraction(p: Four, share: float) -> Colours:
    """Return S of q g g qbar for one colour ordering. The abelian part has none, and is shared as that of RR."""
    antennae = amplitudes.four_partons(TWO_GLUONS, p)
    leading = weighted(1.0 / N, born(antennae.leading), 1.0, _single_unresolved(D30, p))
    abelian = weighted(N, born(antennae.subleading), -share, _single_unresolved(A30, p))
    return Colours(leading, abelian, born(0.0), born(0.0))


@jitable
def pair_double_real(p: Four) -> Colours:
    """Return RR of q Qbar Q qbar for one history, shared as the generator does and summed over the flavours Q."""
    terms = oriented.pair_terms(p)
    factor = 0.5 * CF * mean(terms.own) / mean(terms.histories)
    own = times(0.5 * CF, terms.own)
    return Colours(born(0.0), times(2.0 * factor, terms.exchange), own, weighted(factor, terms.histories, -1.0, own))


@jitable
def pair_subtraction(p: Four) -> Colours:
    """Return S of q Qbar Q qbar for one history."""
    antennae = amplitudes.four_partons(IDENTICAL_PAIRS, p)
    flavours = weighted(1.0, born(antennae.leading), 1.0, _single_unresolved(E30, p))
    return Colours(born(0.0), born(N * antennae.subleading), flavours, born(0.0))


@jitable
def double_real_and_subtraction(splitting: bool, p: Four) -> tuple[Colours, Colours]:
    """Return RR and S, for two quark pairs or for two gluons."""
    if splitting:
        return pair_double_real(p), pair_subtraction(p)
    real, share = gluon_double_real(p)
    return real, gluon_subtraction(p, share)
