"""The tree-level densities of the first two branchings, at s = 1 and without their couplings.

The event loop, the stored tables and the fixed-order expansion are all built on these functions. A branching is
sampled in ln t, with t = p_T^2, and in a variable xi between 0 and 1.
"""

import math
from typing import NamedTuple

from nnlops_gen.compiled.elementary import exp, log, on_circle
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.formulae.histories import Channel, copies, four_momenta, four_parton_kind, in_second_sector, spectator
from nnlops_gen.formulae.maps import Branching
from nnlops_gen.formulae.qcd import ByColour, N
from nnlops_gen.formulae.states import (
    GGG,
    GQQ,
    QGQ,
    Four,
    Invariants,
    Share,
    Three,
    largest_u,
    multiplicity,
    pick,
    three_invariants,
    three_momenta,
)
from nnlops_gen.formulae.vectors import invariant
from nnlops_gen.processes.matrix_elements import four_partons, three_partons


class AntennaPoint(NamedTuple):
    u: float
    v: float
    jacobian: float  # du dv / (d ln t  d xi)


class Parent(NamedTuple):
    """A three-parton state, ready to branch."""

    process: int
    state: int
    p: Three
    tree: float  # W3
    masses: tuple[float, float, float]  # `antenna_masses`
    log_masses: tuple[float, float, float]


class SecondTrial(NamedTuple):
    """A point of a 3 -> 4 branching."""

    channel: Channel
    log_t: float
    xi: float
    cos_phi: float
    sin_phi: float
    same_flavour: bool  # whether a new quark pair has the flavour of the old one


class DirectPoint(NamedTuple):
    log_t3: float
    cos_phi: float
    sin_phi: float
    jacobian: float  # of ln t3 and phi / (2 pi)


class Child(NamedTuple):
    """The four-parton state that a trial makes."""

    kind: int
    p: Four
    measure: float  # turns W4 into W4 / W3 per d ln t  d xi  d phi / (2 pi), for one flavour; zero outside the sector


@jitable
def antenna_point(log_y: float, xi: float, splitting: bool) -> AntennaPoint:
    """Return the point with u v = y. Emissions are flat in rapidity.

    Splittings are flat in sqrt(v): within their sector, a soft quark's density can grow as 1 / sqrt(v).
    """
    y = exp(log_y)
    if splitting:
        return AntennaPoint(y / (xi * xi), xi * xi, 2.0 * y / xi)
    u = exp(xi * log_y)
    return AntennaPoint(u, y / u, -y * log_y)


@jitable
def xi_inside(log_y: float, x: float, splitting: bool) -> float:
    """Return an xi inside phase space, whose edges, where the maxima hide, are at x = 0 and 1."""
    log_largest = math.log(0.5 + math.sqrt(max(0.25 - math.exp(log_y), 0.0)))
    log_fraction = log_largest + x * (log_y - 2.0 * log_largest)
    return math.exp(0.5 * log_fraction) if splitting else log_fraction / log_y


@jitable
def first_point(state: int, log_t: float, xi: float) -> AntennaPoint:
    return antenna_point(log_t, xi, state == GQQ)


@jitable
def first_density(process: int, state: int, point: AntennaPoint) -> float:
    """Return R / B per d ln t  d xi, for one flavour of a splitting; zero outside the sector."""
    if point.u >= largest_u(state, point.v):
        return 0.0
    tree = three_partons(process, state, three_invariants(state, point.u, point.v))
    return multiplicity(state) * tree * point.jacobian


@jitable
def antenna_masses(s: Invariants) -> tuple[float, float, float]:
    """Return s_IK of the antenna that leaves out parton 0, 1 or 2."""
    return s.s12, s.s02, s.s01


@jitable
def log_antenna_masses(s: Invariants) -> tuple[float, float, float]:
    return log(s.s12), log(s.s02), log(s.s01)


@jitable
def make_parent(process: int, state: int, u: float, v: float) -> Parent:
    s = three_invariants(state, u, v)
    tree = three_partons(process, state, s)
    return Parent(process, state, three_momenta(state, u, v), tree, antenna_masses(s), log_antenna_masses(s))


@jitable
def point_in_channel(parent: Parent, channel: Channel, log_t: float, xi: float) -> AntennaPoint:
    return antenna_point(log_t - log(pick(parent.masses, spectator(channel))), xi, channel.splitting)


@jitable
def second_point(parent: Parent, trial: SecondTrial) -> AntennaPoint:
    return point_in_channel(parent, trial.channel, trial.log_t, trial.xi)


@jitable
def branching_of(trial: SecondTrial, point: AntennaPoint) -> Branching:
    return Branching(point.u, point.v, trial.cos_phi, trial.sin_phi, trial.channel.recoil)


@jitable
def make_child(parent: Parent, trial: SecondTrial, point: AntennaPoint) -> Child:
    """Branch the parent at the trial's `second_point`."""
    channel, p = trial.channel, parent.p
    kind = four_parton_kind(parent.state, channel, trial.same_flavour)
    if point.u + point.v >= 1.0:
        return Child(kind, (p[0], p[1], p[2], p[2]), 0.0)
    four, position = four_momenta(parent.state, p, channel, branching_of(trial, point))
    if not in_second_sector(parent.state, channel, kind, four, position):
        return Child(kind, four, 0.0)
    phase_space = copies(parent.state, channel) * pick(parent.masses, spectator(channel)) * point.jacobian
    return Child(kind, four, phase_space / parent.tree)


@jitable
def second_density(parent: Parent, child: Child) -> Share:
    """Return RR / R per d ln t  d xi  d phi / (2 pi), for one flavour of a splitting."""
    if child.measure == 0.0:
        return Share(0.0, 0.0)
    share = four_partons(parent.process, child.kind, child.p)
    return Share(child.measure * share.leading, child.measure * share.subleading)


@jitable
def second_by_colour(parent: Parent, channel: Channel, child: Child) -> ByColour:
    """Return `second_density` summed over flavours, from a trial of equal flavours.

    In g g g, the term in n_f keeps its correction of relative order 1/N^2.
    """
    leading, subleading = second_density(parent, child)
    if not channel.splitting:
        return ByColour(leading / N, subleading * N, 0.0)
    if parent.state == GGG:
        return ByColour(0.0, 0.0, leading + subleading)
    return ByColour(0.0, subleading * N, leading)


@jitable
def eikonal_density(parent: Parent, child: Child) -> float:
    """Return a cheap estimate of an emission's `second_density`: the ratio of the two states' eikonal poles."""
    p, (s12, s02, s01) = child.p, parent.masses
    ratio = s01 * s12 / (invariant(p[0], p[1]) * invariant(p[1], p[2]) * invariant(p[2], p[3]))
    if parent.state != QGQ:
        ratio *= s02 / invariant(p[3], p[0])
    return N * ratio * parent.tree * child.measure


@jitable
def unordered_scale(log_t4: float, x: float) -> tuple[float, float]:
    """Return ln t3 of a direct 2 -> 4 branching for x between 0 and 1, and d ln t3 / dx.

    The density is flat in t3 / t4, up to a logarithm that t3 = x^2 t4 removes.
    """
    return log_t4 + 2.0 * log(x), 2.0 / x


@jitable
def _crowded(r: float, slope: float) -> tuple[float, float]:
    """Return a map of (-1, 1) onto itself that has this slope at 0, and its derivative."""
    return r * (slope + (1.0 - slope) * r * r), slope + 3.0 * (1.0 - slope) * r * r


@jitable
def is_crowded(state: int, channel: Channel) -> bool:
    """Say whether `direct_point` crowds a channel's trials: it does for a second gluon next to a first."""
    return (state != GQQ) & (not channel.splitting)


@jitable
def direct_point(state: int, channel: Channel, log_t4: float, x: float, y: float) -> DirectPoint:
    """Return the ln t3 and the azimuth of a direct 2 -> 4 trial, for flat x in (0, 1) and y in (-1, 1).

    Such an emission is in its sector only next to the first gluon: at a like scale, and on that gluon's side of the
    antenna. Crowding the trials there spares two thirds of them. The slopes change no distribution.
    """
    crowds = is_crowded(state, channel)
    (below, d_below), (angle, d_angle) = _crowded(1.0 - x, 0.4 if crowds else 1.0), _crowded(y, 0.5 if crowds else 1.0)
    (log_t3, jacobian), (cos_phi, sin_phi) = unordered_scale(log_t4, 1.0 - below), on_circle(0.5 * angle)
    return DirectPoint(log_t3, cos_phi if spectator(channel) == 1 else -cos_phi, sin_phi, jacobian * d_below * d_angle)
