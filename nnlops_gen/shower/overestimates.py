"""The overestimates of the plain shower.

Each antenna is cut in two halves, one for each parent as the emitter I: its emissions with u < v, where v is the new
gluon's share of I's energy, and its splittings. A unit of the clock holds, with p_T^2 = u v s_IK and a Jacobian J,

    emissions:   J C a u v / 2  dv / v  <=  J_max C_A d ln x,     x = v for a quark I and v / (1 - v) for a gluon
    splittings:  J C a u / 2    dv      <=  J_max dv / 2          for each flavour

J is the mean over two opposite azimuths, which one trial stands for together. The range of x is the one at the
cutoff, so that the rate of trials is constant from one branching to the next.

A gluon's spin correlation fits below the same bounds. They are raised for the double-soft factor, as far as it is soft.
That factor on them is called the headroom, and the largest x at which a parton may emit its reach.
"""

import math
from typing import NamedTuple

from nnlops_gen.base.particles import ANTICOLOUR, COLOUR, GLUON
from nnlops_gen.compiled.elementary import log
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.compiled.stations import InVectors
from nnlops_gen.formulae.double_soft import GLUON_HEADROOM, PAIR_HEADROOM, softness
from nnlops_gen.formulae.global_recoil import LARGEST_MEAN_JACOBIAN
from nnlops_gen.formulae.massive_maps import Antenna, lightlike
from nnlops_gen.formulae.qcd import CA
from nnlops_gen.formulae.sectors import pt2
from nnlops_gen.shower.partons import (
    BOUNDED,
    GLUON_EMITS,
    GLUON_RECOILS,
    MASSIVE,
    NOBODY,
    Body,
    Parton,
    Partons,
    body_of,
    invariant_between,
    partner_of,
)
from nnlops_gen.shower.sector_bounds import Neighbours, largest_x_in_sector
from nnlops_gen.shower.state import REFRESH, SUM_RATES, Event, PlainContext, Setup

_FARTHEST_X = 16.0  # of a soft gluon. Past it lies 0.2% of what two soft partons do to an event shape.
_LOWEST_FAR_Q = 0.045  # below it, the part of a soft sector that is kept lies at x < 1 + 6 sqrt(q)


class _Partner(NamedTuple):
    body: Body
    pdg: int  # 0 if there is none


class _Stale(NamedTuple):
    scale2: float
    own: Body
    partners: tuple[_Partner, _Partner]
    one_partner: bool  # as in H -> g g


class _Emitter(NamedTuple):
    is_gluon: bool
    softness: float
    reach: float
    across: float


class _Half(NamedTuple):
    """As in a parton."""

    rate: float
    antenna: float
    reach: float
    parents: int


@jitable
def reach(scale2: float, resolution: float) -> float:
    """Return the largest x of emissions below this p_T^2 from a parton of this resolution: 1 for a quark.

    Past it a gluon is left softer than its emission at nearly every azimuth, so it stands in for the sector veto.
    With q the ratio of the two scales, it tends to 1 + 3 sqrt(q) for small q, and so spares every logarithm.
    """
    root_q = math.sqrt(scale2 / resolution)
    return root_q + 1.0 / ((1.0 - root_q) * (1.0 - root_q)) if root_q < 1.0 else math.inf


@jitable
def _soft_reach(soft: float) -> float:
    return 1.0 + (_FARTHEST_X - 1.0) * soft


@jitable
def is_in_reach(x: float, scale2: float, resolution: float, soft: float) -> bool:
    """Say whether an emission can be in its sector.

    That of a soft gluon has a part past `reach`, where j lies beyond i in rapidity: (2 z - 1)^2 (1 - z) < q < 1 - z.
    """
    q, rest = scale2 / resolution, 1.0 / (1.0 + x)
    in_soft_sector = (x < _soft_reach(soft)) & ((1.0 - 2.0 * rest) ** 2 * rest < q) & (q < rest)
    return in_soft_sector | (x < reach(scale2, resolution))


@jitable
def largest_x_in_reach(scale2: float, resolution: float, soft: float) -> float:
    """Return a bound on the x that `is_in_reach` at any scale up to this one."""
    q = scale2 / resolution
    far = min(_soft_reach(soft), 1.0 + 6.0 * math.sqrt(q)) if q < _LOWEST_FAR_Q else _soft_reach(soft)
    return max(reach(scale2, resolution), far)


@jitable
def headroom(soft: float, quarks: bool) -> float:
    return 1.0 + soft * (PAIR_HEADROOM if quarks else GLUON_HEADROOM)


@jitable
def emission_rate(soft: float) -> float:
    return LARGEST_MEAN_JACOBIAN * CA * headroom(soft, False)


@jitable
def splitting_rate(setup: Setup, gluon: bool, soft: float) -> float:
    flavours = setup.heavy.most_flavours * setup.largest_pairs
    return 0.5 * LARGEST_MEAN_JACOBIAN * flavours * headroom(soft, True) if gluon else 0.0


@jitable
def _partner(partons: Partons, parton: Parton, side: int) -> _Partner:
    partner = partner_of(partons, parton, side)
    return _Partner(body_of(partner), partner.pdg * (parton.partner[side] != NOBODY))


@jitable
def _fetch(event: Event, context: PlainContext) -> _Stale:
    partons = context.partons[event.slot]
    event.stales -= 1
    parton = partons[event.stale[event.stales]]
    partners = _partner(partons, parton, COLOUR), _partner(partons, parton, ANTICOLOUR)
    return _Stale(event.scale2, body_of(parton), partners, parton.partner[COLOUR] == parton.partner[ANTICOLOUR])


@jitable
def _half(own: Body, emitter: _Emitter, partner: _Partner, s_other: float, setup: Setup) -> _Half:
    gluon, soft, massive = emitter.is_gluon, emitter.softness, own.mass2 + partner.body.mass2 > 0.0
    s = lightlike(Antenna(own.p, partner.body.p, own.mass2, partner.body.mass2))[2]
    bounded = gluon & (not massive) & (emitter.across > 0.0)
    parents = GLUON_EMITS * gluon + GLUON_RECOILS * (partner.pdg == GLUON) + MASSIVE * massive + BOUNDED * bounded
    # u < v needs v^2 > p_T^2 / s_IK, and u + v < 1 needs x < s_IK / p_T^2.
    room = s * (1.0 / setup.cutoff2)
    if partner.pdg == 0 or not room > 4.0:
        return _Half(0.0, s, 0.0, parents)
    in_sector = largest_x_in_sector(Neighbours(s, s_other, emitter.across), setup.cutoff2) if bounded else room
    largest_x = min(emitter.reach, room, in_sector)
    emissions = emission_rate(soft) * log(max(largest_x * (math.sqrt(room) - gluon), 1.0))
    return _Half(emissions + splitting_rate(setup, gluon, soft), s, largest_x, parents)


@jitable
def _overestimates(stale: _Stale, context: PlainContext) -> tuple[_Emitter, _Half, _Half]:
    """Return a parton's overestimates for all lower scales, until it or a partner moves."""
    own, (one, other), setup = stale.own, stale.partners, context.setup
    gluon = (one.pdg != 0) & (other.pdg != 0)
    s_one, s_other = invariant_between(own, one.body), invariant_between(other.body, own)
    s_both = invariant_between(other.body, one.body)
    resolution = pt2(s_other, s_one, s_both) if gluon else math.inf
    masses2 = one.body.mass2, other.body.mass2
    soft = softness(s_one, s_other, s_both, masses2) if gluon & setup.ingredients.double_soft else 0.0
    across = 0.0 if stale.one_partner else s_both
    emitter = _Emitter(gluon, soft, largest_x_in_reach(stale.scale2, resolution, soft), across)
    return emitter, _half(own, emitter, one, s_other, setup), _half(own, emitter, other, s_one, setup)


@jitable
def _commit(event: Event, fresh: tuple[_Emitter, _Half, _Half], context: PlainContext) -> int:
    parton = context.partons[event.slot, event.stale[event.stales]]
    parton.softness, parton.across = fresh[0].softness, fresh[0].across
    parton.rate[COLOUR], parton.antenna[COLOUR], parton.reach[COLOUR], parton.parents[COLOUR] = fresh[1]
    parton.rate[ANTICOLOUR], parton.antenna[ANTICOLOUR], parton.reach[ANTICOLOUR], parton.parents[ANTICOLOUR] = fresh[2]
    return REFRESH if event.stales else SUM_RATES


REFRESH_ONE = InVectors(_fetch, _overestimates, _commit)
