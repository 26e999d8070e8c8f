"""The 3 -> 4 branchings of each three-parton state, and the sectors that give every four-parton state one history.

The sectors are those of eq. (30) of arXiv:2108.07133, but for the quarks of a gluon Born: see `_cost`.

The taker of a branching is the parent that takes its transverse recoil.
"""

import math
from typing import NamedTuple

import numpy as np

from nnlops_gen.compiled.jit import jitable
from nnlops_gen.compiled.records import as_index
from nnlops_gen.formulae.maps import I_TAKES, K_TAKES, SPLITTING, Branching, branch, cluster
from nnlops_gen.formulae.sectors import matched_pair_resolution, pt2
from nnlops_gen.formulae.states import (
    FOUR_GLUONS,
    GGG,
    GQQ,
    IDENTICAL_PAIRS,
    QGQ,
    TWO_GLUONS,
    TWO_PAIRS,
    Four,
    Three,
    pick,
)
from nnlops_gen.formulae.vectors import Momentum, invariant

MAX_CHANNELS = 12


class Channel(NamedTuple):
    """A branching I K -> i j k, by the positions of I and K among the three partons."""

    parent: int
    partner: int
    splitting: bool
    recoil: int


# In an emission off a chain, I is the quark or the antiquark.
_CHAIN = ((0, 1), (2, 1), (1, 0), (1, 2))
# Each antenna of the ring emits through two channels, one for each taker of the recoil.
_RING = ((0, 1), (1, 2), (2, 0)) * 3 + ((1, 0), (2, 1), (0, 2))


@jitable
def channel_count(state: int) -> int:
    return len(_RING) if state == GGG else len(_CHAIN)


def _channel(state: int, index: int) -> tuple[int, int, int]:
    """The taker is the parent that stands for a Born parton: the quark of a quark Born, but the gluon of g q qbar."""
    if state == GGG:
        return *_RING[index], SPLITTING if index >= 6 else (K_TAKES if index >= 3 else I_TAKES)
    return *_CHAIN[index % len(_CHAIN)], SPLITTING if index >= 2 else (K_TAKES if state == GQQ else I_TAKES)


_CHANNELS = np.array([[_channel(state, index) for index in range(MAX_CHANNELS)] for state in (QGQ, GGG, GQQ)])


@jitable
def channel_of(state: int, index: int) -> Channel:
    """Return one of a state's channels. The emissions come first."""
    row = _CHANNELS[as_index(state), as_index(index)]
    return Channel(row[0], row[1], row[2] == SPLITTING, row[2])


@jitable
def spectator(channel: Channel) -> int:
    return 3 - channel.parent - channel.partner


@jitable
def copies(state: int, channel: Channel) -> float:
    """Return 2 for a splitting in g g g, where j can be the quark or the antiquark, and 1 otherwise."""
    return 2.0 if state == GGG and channel.splitting else 1.0


@jitable
def four_parton_kind(state: int, channel: Channel, same_flavour: bool) -> int:
    """Return the state that a channel makes. `same_flavour` compares a new quark pair with the old one."""
    if state == GGG:
        return TWO_GLUONS if channel.splitting else FOUR_GLUONS
    if not channel.splitting:
        return TWO_GLUONS
    return IDENTICAL_PAIRS if same_flavour else TWO_PAIRS


@jitable
def four_momenta(state: int, p: Three, channel: Channel, point: Branching) -> tuple[Four, int]:
    """Return the partons after a 3 -> 4 branching, and the position of j among them."""
    daughters = branch(pick(p, channel.parent), pick(p, channel.partner), point)
    return in_colour_order(state, channel, daughters, pick(p, spectator(channel)))


@jitable
def in_colour_order(state: int, channel: Channel, daughters: Three, s: Momentum) -> tuple[Four, int]:
    """Return a branching's daughters and its spectator s in colour order, and the position of j among them."""
    i, j, k = daughters
    if state == GGG:
        return ((j, k, s, i), 0) if channel.splitting else ((i, j, k, s), 1)
    if channel.splitting:
        return ((k, j, i, s), 1) if channel.partner == 0 else ((s, i, j, k), 2)
    return ((i, j, k, s), 1) if channel.parent == 0 else ((s, k, j, i), 2)


@jitable
def _gluon_resolution(i: Momentum, j: Momentum, k: Momentum) -> float:
    return pt2(invariant(i, j), invariant(j, k), invariant(i, k))


@jitable
def _cost(i: Momentum, j: Momentum, k: Momentum, other: Momentum, pair: bool, parent: int) -> float:
    """Return the resolution of a clustering times the inverse size of the state that it leads to.

    From a gluon Born, q g qbar has no pole where its gluon is soft or collinear, yet the four partons near it have
    one. The least resolution could then pick a parent that hardly exists, and the branching's density would have no
    bound. This product is that density over W4, up to constants, for an ordered or a direct branching. Like the
    resolution, it vanishes fastest for the parton that is unresolved.
    """
    s_ij, s_jk, s_ik = invariant(i, j), invariant(j, k), invariant(i, k)
    t4 = pt2(s_ij, s_jk, s_ik)
    resolution = matched_pair_resolution(s_ij, s_jk, s_ik) if pair else t4
    p_I, p_K = cluster(i, j, k, SPLITTING if pair else K_TAKES)
    s_IK, s_IS, s_KS = invariant(p_I, p_K), invariant(p_I, other), invariant(p_K, other)
    # The unordered costs are equal, between a collinear pair and a distant gluon, where the ordering ends.
    if parent == GGG:
        t3 = s_IK * s_IS * s_KS / max(s_IK, s_IS, s_KS)
        cost = resolution * t3 if t4 < t3 else s_ij * math.sqrt(t3 * t4)
    else:
        s_qg, s_qq = (s_IS, s_KS) if pair else (s_KS, s_IS)
        ordered = t4 < s_qq * min(s_IK, s_qg)
        cost = resolution * (s_qq / (4.0 * (s_IK * s_IK + s_qg * s_qg)) if ordered else math.sqrt(s_qq * t4))
    # Rounding can wreck the parents of a clustering that is far too hard to be the history.
    return cost if cost > 0.0 else math.inf


@jitable
def _least(q0: float, q1: float, q2: float, q3: float) -> int:
    if min(q1, q2) < min(q0, q3):
        return 1 if q1 < q2 else 2
    return 0 if q0 < q3 else 3


@jitable
def least_resolved(gluon_born: bool, kind: int, p: Four) -> int:
    """Return the position of the j of the state's history. The quarks of a quark Born never cluster."""
    p0, p1, p2, p3 = p
    if kind == FOUR_GLUONS:
        outer = _gluon_resolution(p3, p0, p1), _gluon_resolution(p2, p3, p0)
        return _least(outer[0], _gluon_resolution(p0, p1, p2), _gluon_resolution(p1, p2, p3), outer[1])
    if not gluon_born:
        # The inner partons share s_12, so two gluons and a quark pair are decided alike.
        return 1 if _gluon_resolution(p0, p1, p2) < _gluon_resolution(p3, p2, p1) else 2
    if kind == TWO_GLUONS:
        inner, parent = (_cost(p0, p1, p2, p3, False, GQQ), _cost(p3, p2, p1, p0, False, GQQ)), GGG
    else:
        inner, parent = (_cost(p2, p1, p0, p3, True, GQQ), _cost(p1, p2, p3, p0, True, GQQ)), GQQ
    return _least(_cost(p3, p0, p1, p2, True, parent), inner[0], inner[1], _cost(p0, p3, p2, p1, True, parent))


@jitable
def in_second_sector(state: int, channel: Channel, kind: int, p: Four, position: int) -> bool:
    """Say whether a branching is the history of the state that it made. In g g g g, the taker is the harder of i, k."""
    if kind == FOUR_GLUONS and (p[0].e > p[2].e) != (channel.recoil == I_TAKES):
        return False
    return least_resolved(state != QGQ, kind, p) == position
