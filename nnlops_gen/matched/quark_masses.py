"""Quark masses in the matched shower.

It evolves massless momenta, the shadow, with the massless sectors and tables. Each branching gains a factor from
formulae/masses.py, and the massive momenta are built at the end from the shadow's u, v and phi.
"""

import math

from nnlops_gen.compiled.jit import jitable
from nnlops_gen.compiled.rng import State
from nnlops_gen.evolution.heavy_pairs import give_mass
from nnlops_gen.formulae.histories import Channel, in_colour_order, spectator
from nnlops_gen.formulae.maps import SHARED, Branching, transverse
from nnlops_gen.formulae.masses import (
    QuarkPair,
    dead_cone,
    emission_factor,
    isotropic_share,
    mass2,
    massive_recoiler,
    pair_factor,
    pair_velocity,
)
from nnlops_gen.formulae.massive_maps import Antenna, branch_massive, emit_from_pair, lightlike
from nnlops_gen.formulae.states import GGG, GQQ, Four, Invariants, Three, pick, three_invariants
from nnlops_gen.formulae.vectors import Momentum, dot
from nnlops_gen.matched.densities import AntennaPoint, antenna_masses
from nnlops_gen.matched.history import FirstBranching, FourPartons, MassiveParent, Singlet


@jitable
def massive_parent(
    system: Singlet, state: int, flavour: int, point: AntennaPoint, dice: tuple[float, float]
) -> MassiveParent:
    """Return the state that a first branching makes. The flavour and two uniform numbers are for g -> q qbar."""
    u, v, s = point.u, point.v, three_invariants(state, point.u, point.v)
    if state != GQQ:
        r1, r2 = system.pair.quark2, system.pair.antiquark2
        return MassiveParent(emission_factor(system.pair, u, v), (r1, 0.0, r2), Invariants(u, v, s.s02 - r1 - r2))
    r, velocity = mass2(system.heavy, flavour), pair_velocity(system.heavy, flavour, u)
    if 0.0 < velocity < 1.0:
        # As `give_mass`, in terms of the quark's angle to the gluon in the pair's rest frame.
        cos_theta = 2.0 * dice[0] - 1.0 if dice[1] < isotropic_share(velocity) else 1.0 - 2.0 * v / (1.0 - u)
        half = 0.5 * (1.0 - u)
        s = Invariants(half * (1.0 - velocity * cos_theta), half * (1.0 + velocity * cos_theta), u - 2.0 * r)
    return MassiveParent(pair_factor(system.heavy, flavour, u), (r, 0.0, r), s)


@jitable
def is_massive(parent: MassiveParent) -> bool:
    return parent.masses2[0] + parent.masses2[2] > 0.0


@jitable
def new_pair_mass2(parent: MassiveParent, channel: Channel, u: float) -> float:
    return u * pick(antenna_masses(parent.s), spectator(channel))


@jitable
def second_factor(system: Singlet, parent: MassiveParent, channel: Channel, point: AntennaPoint, flavour: int) -> float:
    """Return the factor on a 3 -> 4 branching. `flavour` is that of a new pair."""
    factor = pair_factor(system.heavy, flavour, new_pair_mass2(parent, channel, point.u)) if channel.splitting else 1.0
    quark2 = pick(parent.masses2, channel.parent) + pick(parent.masses2, channel.partner)
    if quark2 == 0.0:
        return factor
    mu = quark2 / pick(antenna_masses(parent.s), spectator(channel))
    return factor * massive_recoiler(point.u, mu) if channel.splitting else dead_cone(point.u, point.v, mu)


@jitable
def born_pair(pair: QuarkPair) -> Antenna:
    """Return the Born partons, with the quark along +z."""
    energy = 0.5 * (1.0 + pair.quark2 - pair.antiquark2)
    momentum = math.sqrt(energy * energy - pair.quark2)
    quark, antiquark = Momentum(0.0, 0.0, momentum, energy), Momentum(0.0, 0.0, -momentum, 1.0 - energy)
    return Antenna(quark, antiquark, pair.quark2, pair.antiquark2)


@jitable
def three_massive(parent: MassiveParent, shadow: Three) -> Three:
    """Return the momenta of three partons, in the x-z plane."""
    if not is_massive(parent):
        return shadow
    born = born_pair(QuarkPair(parent.masses2[0], parent.masses2[2], 1.0, False))
    return emit_from_pair(born, Branching(parent.s.s01, parent.s.s12, 1.0, 0.0, SHARED))


@jitable
def _side_of(p_I: Momentum, p_K: Momentum, third: Momentum) -> bool:
    """Say on which side of an antenna in the x-z plane the azimuth 0 lies, as seen from the third parton."""
    return dot(transverse(p_I, p_K, 1.0, 0.0), third) > 0.0


@jitable
def _branched(parent: MassiveParent, p: Three, shadow: Three, last: FourPartons) -> Three:
    """Return the daughters of the second branching, at the shadow's azimuth from the third parton."""
    first, second, third, point = last.channel.parent, last.channel.partner, spectator(last.channel), last.point
    antenna = Antenna(pick(p, first), pick(p, second), pick(parent.masses2, first), pick(parent.masses2, second))
    n_I, n_K, _ = lightlike(antenna)
    alike = _side_of(n_I, n_K, pick(p, third)) == _side_of(
        pick(shadow, first), pick(shadow, second), pick(shadow, third)
    )
    cos_phi = point.cos_phi if alike else -point.cos_phi
    return branch_massive(antenna, Branching(point.u, point.v, cos_phi, point.sin_phi, point.recoil))


@jitable
def four_massive(first: FirstBranching, p: Three, shadow: Three, last: FourPartons) -> Four:
    """Return four partons, from the massive and the shadow momenta of their parent. A new pair is massless."""
    if not is_massive(first.massive):
        return last.p
    daughters = _branched(first.massive, p, shadow, last)
    return in_colour_order(first.state, last.channel, daughters, pick(p, spectator(last.channel)))[0]


@jitable
def with_heavy_pair(system: Singlet, first: FirstBranching, last: FourPartons, four: Four, rng: State) -> Four:
    """Give the pair of a second branching its mass."""
    velocity = pair_velocity(system.heavy, last.flavour, new_pair_mass2(first.massive, last.channel, last.point.u))
    ends = first.state == GGG
    one, other, _ = give_mass(four[0 if ends else 1], four[3 if ends else 2], velocity, rng)
    return (one, four[1], four[2], other) if ends else (four[0], one, other, four[3])
