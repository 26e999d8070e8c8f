"""The 3 -> 4 branchings of each three-parton state, and the sectors that give every four-parton state one history."""

import math
from typing import NamedTuple

from nnlops_gen.formulae.maps import Branching, branch, cluster
from nnlops_gen.formulae.sectors import pair_resolution, pt2
from nnlops_gen.formulae.states import FOUR_GLUONS, GGG, IDENTICAL_PAIRS, QGQ, TWO_GLUONS, TWO_PAIRS, Four, Three
from nnlops_gen.formulae.vectors import Momentum, invariant
from nnlops_gen.jit import jitable

MAX_CHANNELS = 9


class Channel(NamedTuple):
    """A branching I K -> i j k, by the positions of I and K among the three partons."""

    parent: int
    partner: int
    splitting: bool


# In an emission off a chain, I is the quark or the antiquark.
_CHAIN = ((0, 1), (2, 1), (1, 0), (1, 2))
_RING = ((0, 1), (1, 2), (2, 0), (0, 1), (1, 2), (2, 0), (1, 0), (2, 1), (0, 2))


@jitable
def channel_count(state: int) -> int:
    return len(_RING) if state == GGG else len(_CHAIN)


@jitable
def channel_of(state: int, index: int) -> Channel:
    """Return one of a state's channels. The emissions come first."""
    if state == GGG:
        return Channel(_RING[index][0], _RING[index][1], index >= 3)
    return Channel(_CHAIN[index][0], _CHAIN[index][1], index >= 2)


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
    i, j, k = branch(p[channel.parent], p[channel.partner], point)
    s = p[spectator(channel)]
    if state == GGG:
        return ((j, k, s, i), 0) if channel.splitting else ((i, j, k, s), 1)
    if channel.splitting:
        return ((k, j, i, s), 1) if channel.partner == 0 else ((s, i, j, k), 2)
    return ((i, j, k, s), 1) if channel.parent == 0 else ((s, k, j, i), 2)


@jitable
def resolutions(kind: int, p: Four) -> tuple[float, float, float, float]:
    """Return the resolution of the clustering that has each parton as its j."""
    s01, s02, s03 = invariant(p[0], p[1]), invariant(p[0], p[2]), invariant(p[0], p[3])
    s12, s13, s23 = invariant(p[1], p[2]), invariant(p[1], p[3]), invariant(p[2], p[3])
    if kind == FOUR_GLUONS:
        return pt2(s03, s01, s13), pt2(s01, s12, s02), pt2(s12, s23, s13), pt2(s23, s03, s02)
    first, last = pair_resolution(s03, s01, s13), pair_resolution(s03, s23, s02)
    if kind == TWO_GLUONS:
        return first, pt2(s01, s12, s02), pt2(s12, s23, s13), last
    return first, pair_resolution(s12, s01, s02), pair_resolution(s12, s23, s13), last


@jitable
def _parent_strength(quark: Momentum, gluon: Momentum, antiquark: Momentum) -> float:
    """Return a number near 1 for an even, collinear quark pair, which vanishes towards every other edge.

    At those edges (a soft gluon, a gluon along a quark, a soft quark) q g qbar from a gluon Born is less singular than
    the four partons near it. Dividing a resolution by this keeps a state from clustering to a parent that hardly
    exists, where W4 / W3 would have no bound.
    """
    x, y = invariant(quark, gluon), invariant(gluon, antiquark)
    softer_quark = min(x, y) + invariant(quark, antiquark)
    return 2.0 * (x * x + y * y) * min(x, y) * math.sqrt(2.0 / softer_quark)


@jitable
def _strength_without(i: Momentum, j: Momentum, k: Momentum, other: Momentum, pair: bool) -> float:
    """Return the strength of the parent in which the gluon j is gone, or the pair i j is a gluon."""
    p_I, p_K = cluster(i, j, k, pair)
    return _parent_strength(p_K, p_I, other) if pair else _parent_strength(p_I, p_K, other)


@jitable
def least_resolved(gluon_born: bool, kind: int, p: Four) -> int:
    """Return the position of the j of the state's history. The quarks of a quark Born never cluster."""
    q0, q1, q2, q3 = resolutions(kind, p)
    if not gluon_born:
        return 1 if q1 < q2 else 2
    if kind == TWO_GLUONS:
        q1 /= _strength_without(p[0], p[1], p[2], p[3], False)
        q2 /= _strength_without(p[3], p[2], p[1], p[0], False)
    elif kind != FOUR_GLUONS:
        q0 /= _strength_without(p[3], p[0], p[1], p[2], True)
        q1 /= _strength_without(p[2], p[1], p[0], p[3], True)
        q2 /= _strength_without(p[1], p[2], p[3], p[0], True)
        q3 /= _strength_without(p[0], p[3], p[2], p[1], True)
    if min(q1, q2) < min(q0, q3):
        return 1 if q1 < q2 else 2
    return 0 if q0 < q3 else 3


@jitable
def in_second_sector(state: int, kind: int, p: Four, position: int) -> bool:
    return least_resolved(state != QGQ, kind, p) == position
