"""The 3 -> 4 branchings of each three-parton state, and the sectors that give every four-parton state one history."""

from typing import NamedTuple

from nnlops_gen.formulae.maps import Branching, branch
from nnlops_gen.formulae.sectors import pair_resolution, pt2
from nnlops_gen.formulae.states import FOUR_GLUONS, GGG, IDENTICAL_PAIRS, QGQ, TWO_GLUONS, TWO_PAIRS, Four, Three
from nnlops_gen.formulae.vectors import invariant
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
def least_resolved(gluon_born: bool, kind: int, p: Four) -> int:
    """Return the position of the j of the state's history. The quarks of a quark Born never cluster."""
    q0, q1, q2, q3 = resolutions(kind, p)
    if not gluon_born:
        return 1 if q1 < q2 else 2
    if kind == TWO_GLUONS:
        # The rate of q g qbar from a gluon Born vanishes as the squared energy fraction of its gluon. Dividing by that
        # keeps a state from clustering to a parent that hardly exists, where W4 / W3 would have no bound.
        q1, q2 = q1 / (2.0 * p[2].e) ** 2, q2 / (2.0 * p[1].e) ** 2
    if min(q1, q2) < min(q0, q3):
        return 1 if q1 < q2 else 2
    return 0 if q0 < q3 else 3


@jitable
def in_second_sector(state: int, kind: int, p: Four, position: int) -> bool:
    return least_resolved(state != QGQ, kind, p) == position
