"""The plain shower: step 7 of arXiv:2108.07133, in GeV and without photons.

Each search starts afresh: it scatters trials over every antenna's whole phase space, and keeps the hardest that is
accepted. A trial makes a whole new state, and every clustering of that state is searched. Only the formulae and the
couplings are shared with the fast shower.

A ceiling is an overestimate of a density, for the veto algorithm.
"""

import math
from typing import NamedTuple

from nnlops_gen.base.particles import ANTICOLOUR, COLOUR, GLUON
from nnlops_gen.compiled.rng import State, azimuth, exponential, uniform
from nnlops_gen.evolution.couplings import NOMINAL, PAIRS, PLAIN, Couplings, look_up, row_at
from nnlops_gen.evolution.heavy_pairs import give_mass
from nnlops_gen.formulae import double_soft
from nnlops_gen.formulae.antennae import eikonal, emission_weight, splitting_weight
from nnlops_gen.formulae.global_recoil import LARGEST_JACOBIAN, NEWTON_ITERATIONS, branch_both_ways, jacobian_cap
from nnlops_gen.formulae.maps import SHARED, SPLITTING, Branching
from nnlops_gen.formulae.masses import (
    BOTTOM,
    CHARM,
    HeavyQuarks,
    dead_cone,
    largest_pair_factor,
    mass2,
    massive_recoiler,
    pair_factor,
    pair_velocity,
)
from nnlops_gen.formulae.massive_maps import Antenna, lightlike
from nnlops_gen.formulae.qcd import FLAVOURS, N
from nnlops_gen.formulae.rows import to_rest
from nnlops_gen.formulae.spin import analysing_power, azimuthal_density, eikonal_plane
from nnlops_gen.formulae.vectors import Momentum, dot
from nnlops_gen.readable.sectors import Particle, is_in_sector, partner, twice_dot
from nnlops_gen.readable.spin import Junction, junction_of, matched_tree, polarisation
from nnlops_gen.shower.colour import LARGEST_RATIO

# Of the first factors of `next_branching` in logit u and logit v, over the coupling: for gluons, and for light pairs.
_CEILING, _PAIR_CEILING = 4.0, 2.0


class Decaying(NamedTuple):
    """The system that is showered."""

    mass: float
    born_pdg: int  # of the Born quark or gluon
    couplings: Couplings
    heavy: HeavyQuarks


class Showering(NamedTuple):
    """The event so far."""

    partons: list[Particle]
    total: Momentum  # it holds the recoil, which one boost takes out at the end
    tree: list[Junction]
    scale2: float  # p_T^2 of the last branching


class PlainTrial(NamedTuple):
    """A branching I K -> i j k, by the positions of I and K. j takes the colour tag that I shares with K."""

    emitter: int
    recoiler: int
    side: int  # COLOUR or ANTICOLOUR: which of I's tags that is
    flavour: int  # of a new pair, or GLUON
    u: float
    v: float
    s: float  # s_IK


def plain_shower(system: Decaying, partons: list[Particle], scale2: float, rng: State) -> list[Particle]:
    """Return the partons at the cutoff, from those at a p_T^2."""
    event = Showering(partons, Momentum(0.0, 0.0, 0.0, system.mass), matched_tree(partons, system.born_pdg), scale2)
    while event.scale2 > math.exp(system.couplings.log_cutoff):
        event = next_branching(system, event, rng)
    return [Particle(to_rest(a.p, event.total, system.mass), a.mass2, a.pdg, a.tags, a.line) for a in event.partons]


def next_branching(system: Decaying, event: Showering, rng: State) -> Showering:
    """Return the event after the hardest accepted trial below its scale; or as it is, at the cutoff."""
    best = Showering(event.partons, event.total, event.tree, math.exp(system.couplings.log_cutoff))
    at_cutoff = row_at(system.couplings, system.couplings.log_cutoff, NOMINAL)
    ceiling = at_cutoff.plain * max(_CEILING, _PAIR_CEILING * at_cutoff.pairs * largest_pair_factor(system.heavy))
    for trial in scatter_trials(event.partons, system.couplings.log_cutoff, ceiling * LARGEST_JACOBIAN, rng):
        u, v, t = trial.u, trial.v, trial.u * trial.v * trial.s
        if u + v >= 1.0 or not best.scale2 < t < event.scale2:
            continue
        room = double_soft.largest_factor(v / (1.0 - u), 1.0, trial.flavour != GLUON)  # for `correlations`
        room *= largest_pair_factor(system.heavy) if trial.flavour in (CHARM, BOTTOM) else 1.0
        density = antenna_density(system, event.partons, trial) * u * (1.0 - u) * v * (1.0 - v)
        if not is_accepted(room * density, ceiling, rng):
            continue
        new, total, jacobian = branch(system, event, trial, rng)
        if jacobian > 0.0 and is_in_sector(new, (trial.emitter, len(new) - 1, trial.recoiler), system.born_pdg):
            factors = jacobian * other_factors(system, event, trial, new[trial.emitter].p, new[-1].p)
            if is_accepted(factors, room * LARGEST_JACOBIAN, rng):
                junction = finish(system, new, trial, event.partons[trial.emitter].line, rng)
                best = Showering(new, total, event.tree + [junction], t)
    return best


def scatter_trials(state: list[Particle], log_cutoff: float, density: float, rng: State) -> list[PlainTrial]:
    """Return trials of this density in logit u and logit v: emissions once for each antenna, and splittings."""
    trials = []
    for i, emitter in enumerate(state):
        for side, splits in ((COLOUR, False), (COLOUR, True), (ANTICOLOUR, True)):
            k = partner(state, i, side)
            if k < 0 or (splits and emitter.pdg != GLUON):
                continue
            s = lightlike(Antenna(emitter.p, state[k].p, emitter.mass2, state[k].mass2))[2]
            edge = max(0.0, math.log(s) - log_cutoff)
            expected = density * (2.0 * edge) ** 2 - exponential(rng)
            while expected > 0.0:
                u, v = flat_in_logit(edge, rng), flat_in_logit(edge, rng)
                if splits:
                    trials.append(PlainTrial(i, k, side, 1 + int(FLAVOURS * uniform(rng)), u, v, s))
                elif u < v:  # a gluon counts as emitted by the parent that it is closer to
                    trials.append(PlainTrial(i, k, COLOUR, GLUON, u, v, s))
                else:
                    trials.append(PlainTrial(k, i, ANTICOLOUR, GLUON, v, u, s))
                expected -= exponential(rng)
    return trials


def antenna_density(system: Decaying, state: list[Particle], trial: PlainTrial) -> float:
    """Return dP / (du dv), eq. (6), but for the Jacobian, the sector and `other_factors`. a holds K and K2."""
    emitter, recoiler, u, v = state[trial.emitter], state[trial.recoiler], trial.u, trial.v
    log_t, mu_I, mu_K = math.log(u * v * trial.s), emitter.mass2 / trial.s, recoiler.mass2 / trial.s
    a = look_up(system.couplings, log_t, NOMINAL, PLAIN)
    if trial.flavour != GLUON:
        pair_term = look_up(system.couplings, log_t, NOMINAL, PAIRS)
        return 0.5 * a * pair_term * FLAVOURS * splitting_weight(u, v) / u * massive_recoiler(u, mu_K)
    antenna = emission_weight(u, v, emitter.pdg == GLUON, recoiler.pdg == GLUON) / (u * v)
    return 0.5 * a * N * antenna * dead_cone(u, v, mu_I) * dead_cone(v, u, mu_K)


def branch(system: Decaying, event: Showering, trial: PlainTrial, rng: State) -> tuple[list[Particle], Momentum, float]:
    """Return the new partons at a random azimuth, their total momentum, and the Jacobian."""
    state, emits = event.partons, trial.flavour == GLUON
    emitter, recoiler, (cos_phi, sin_phi) = state[trial.emitter], state[trial.recoiler], azimuth(rng)
    point = Branching(trial.u, trial.v, cos_phi, sin_phi, SHARED if emits else SPLITTING)
    antenna = Antenna(emitter.p, recoiler.p, emitter.mass2, recoiler.mass2)
    made = branch_both_ways(antenna, point, event.total, NEWTON_ITERATIONS)[0]
    if emits:
        pdg_i, pdg_j, tag = emitter.pdg, GLUON, 100 + len(state)
    else:
        pdg_j = trial.flavour if trial.side == COLOUR else -trial.flavour
        pdg_i, tag = -pdg_j, 0
    (colour, anticolour), line = emitter.tags, 2 + 2 * len(state)
    tags_i, tags_j = ((tag, anticolour), (colour, tag)) if trial.side == COLOUR else ((colour, tag), (tag, anticolour))
    new = state + [Particle(made.p_j, 0.0, pdg_j, tags_j, line + 1)]
    new[trial.emitter] = Particle(made.p_i, emitter.mass2, pdg_i, tags_i, line)
    new[trial.recoiler] = Particle(made.p_k, recoiler.mass2, recoiler.pdg, recoiler.tags, recoiler.line)
    return new, made.total, min(made.jacobian, jacobian_cap(trial.u, trial.v))


def other_factors(system: Decaying, event: Showering, trial: PlainTrial, p_i: Momentum, p_j: Momentum) -> float:
    """Return the factors that need the new momenta: a gluon's correlations, and colour or a new pair's mass."""
    from_gluon = event.partons[trial.emitter].pdg == GLUON
    factor, abelian = correlations(system, event, trial, p_i, p_j) if from_gluon else (1.0, 1.0)
    if trial.flavour == GLUON:
        return factor * colour_factor(event.partons, p_j, abelian)
    return factor * pair_factor(system.heavy, trial.flavour, 2.0 * dot(p_i, p_j))


def correlations(
    system: Decaying, event: Showering, trial: PlainTrial, p_i: Momentum, p_j: Momentum
) -> tuple[float, float]:
    """Return the factors for a gluon's spin and for two soft partons: on the antenna, and on the abelian term."""
    state, quarks, z = event.partons, trial.flavour != GLUON, trial.v / (1.0 - trial.u)
    gluon, k, b = state[trial.emitter], state[trial.recoiler], state[partner(state, trial.emitter, 1 - trial.side)]
    power = analysing_power(z * (1.0 - z), quarks)
    plane = eikonal_plane(p_i, p_j, 2.0 * dot(p_i, p_j), k.p, 2.0 * dot(p_i, k.p))
    by_tree = azimuthal_density(power, polarisation(event.tree, gluon.line), plane)
    if not system.couplings.nnlo or k.line == b.line:
        return by_tree, 1.0
    s_k, s_b = twice_dot(gluon, k), twice_dot(gluon, b)
    soft = double_soft.softness(s_k, s_b, twice_dot(k, b), (k.mass2, b.mass2))
    n_k, n_b = double_soft.lightlike_beside(gluon.p, k.p, k.mass2), double_soft.lightlike_beside(gluon.p, b.p, b.mass2)
    pair = double_soft.soft_pair(n_k, p_j, p_i, n_b)
    by_current = azimuthal_density(power, eikonal_plane(gluon.p, b.p, s_b, k.p, s_k), plane)
    rho = double_soft.over_antenna(pair, z * (1.0 - z), quarks)
    return double_soft.branching_factor(rho, soft, by_tree, by_current), double_soft.abelian_factor(pair, soft)


def colour_factor(state: list[Particle], p_j: Momentum, correlated: float) -> float:
    """Return C / N for a gluon j: the quarks lack 1 / N^2 of their abelian radiation."""
    dipoles = abelian = 0.0
    for a in state:
        for b in state:
            soft = eikonal(twice_dot(a, b), 2.0 * dot(a.p, p_j), 2.0 * dot(b.p, p_j), a.mass2, b.mass2)
            if a.tags[COLOUR] != 0 and a.tags[COLOUR] == b.tags[ANTICOLOUR]:
                dipoles += soft
            if a.pdg != GLUON and b.pdg != GLUON:
                abelian += 0.5 * soft if a.pdg * b.pdg < 0 else -0.5 * soft
    return 1.0 - min(max(correlated * abelian / dipoles, 0.0), LARGEST_RATIO) / N**2


def finish(system: Decaying, new: list[Particle], trial: PlainTrial, parent: int, rng: State) -> Junction:
    """Return the branching for the spin tree. A new pair is massless until it has passed all vetoes, and is changed."""
    i, j, k = new[trial.emitter], new[-1], new[trial.recoiler]
    if trial.flavour == GLUON:
        return junction_of(parent, i, j, k, 1.0)
    quark2, velocity = mass2(system.heavy, trial.flavour), pair_velocity(system.heavy, trial.flavour, twice_dot(i, j))
    p_i, p_j, isotropic = give_mass(i.p, j.p, velocity, rng)
    new[trial.emitter] = Particle(p_i, quark2, i.pdg, i.tags, i.line)
    new[-1] = Particle(p_j, quark2, j.pdg, j.tags, j.line)
    return junction_of(parent, i, j, k, 0.0 if isotropic else 1.0)


def is_accepted(density: float, ceiling: float, rng: State) -> bool:
    if density > ceiling:
        raise ValueError("a density is above its ceiling")
    return uniform(rng) * ceiling < density


def flat_in_logit(edge: float, rng: State) -> float:
    return 1.0 / (1.0 + math.exp(edge * (2.0 * uniform(rng) - 1.0)))
