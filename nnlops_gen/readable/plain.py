"""The plain shower: step 7 of arXiv:2108.07133, in GeV and without photons.

Each search starts afresh: it scatters trials over every antenna's whole phase space, and keeps the hardest that is
accepted. A trial makes a whole new state, at rest, and every clustering of that state is searched. Only the antennae,
the factors for masses, the map and the couplings are shared with the fast shower.
"""

import math
from typing import NamedTuple

from nnlops_gen.base.particles import ANTICOLOUR, COLOUR, GLUON
from nnlops_gen.compiled.rng import State, azimuth, exponential, uniform
from nnlops_gen.evolution.couplings import NOMINAL, PAIRS, PLAIN, Couplings, look_up
from nnlops_gen.evolution.heavy_pairs import give_mass
from nnlops_gen.formulae.antennae import eikonal, emission_weight, splitting_weight
from nnlops_gen.formulae.global_recoil import LARGEST_JACOBIAN, NEWTON_ITERATIONS, branch_both_ways, jacobian_cap
from nnlops_gen.formulae.maps import SHARED, SPLITTING, Branching
from nnlops_gen.formulae.masses import HeavyQuarks, dead_cone, mass2, massive_recoiler, pair_factor, pair_velocity
from nnlops_gen.formulae.massive_maps import Antenna, lightlike
from nnlops_gen.formulae.qcd import FLAVOURS, N
from nnlops_gen.formulae.rows import to_rest
from nnlops_gen.formulae.vectors import Momentum, dot
from nnlops_gen.shower.colour import LARGEST_RATIO

_CEILING = 3.5  # of `antenna_density` in logit u and logit v, over the coupling at the cutoff


class Particle(NamedTuple):
    p: Momentum
    mass2: float
    pdg: int
    tags: tuple[int, int]  # of colour and anticolour; 0 for none


class Decaying(NamedTuple):
    """The system that is showered."""

    mass: float
    born_pdg: int  # of the Born quark or gluon
    couplings: Couplings
    heavy: HeavyQuarks


class PlainTrial(NamedTuple):
    """A branching I K -> i j k, by the positions of I and K. j takes the colour tag that I shares with K."""

    emitter: int
    recoiler: int
    side: int  # COLOUR or ANTICOLOUR: which of I's tags that is
    flavour: int  # of a new pair, or GLUON
    u: float
    v: float
    s: float  # s_IK


def plain_shower(system: Decaying, state: list[Particle], scale2: float, rng: State) -> list[Particle]:
    """Return the partons at the cutoff, from those at a p_T^2."""
    while True:
        new, scale2 = next_branching(system, state, scale2, rng)
        if len(new) == len(state):
            return state
        state = new


def next_branching(system: Decaying, state: list[Particle], scale2: float, rng: State) -> tuple[list[Particle], float]:
    """Return the state after the hardest accepted trial below a scale, and its scale; or the same state."""
    best, best_scale2 = state, math.exp(system.couplings.log_cutoff)
    ceiling = _CEILING * look_up(system.couplings, system.couplings.log_cutoff, NOMINAL, PLAIN)
    for trial in scatter_trials(state, system.couplings.log_cutoff, ceiling * LARGEST_JACOBIAN, rng):
        u, v, t = trial.u, trial.v, trial.u * trial.v * trial.s
        if u + v >= 1.0 or not best_scale2 < t < scale2:
            continue
        acceptance = antenna_density(system, state, trial) * u * (1.0 - u) * v * (1.0 - v) / ceiling
        if acceptance > 1.0:
            raise ValueError("a density is above its ceiling")
        if uniform(rng) < acceptance:
            new, factor = branch(system, state, trial, rng)
            if uniform(rng) * LARGEST_JACOBIAN < factor and is_in_sector(new, trial, system.born_pdg):
                best, best_scale2 = with_pair_masses(system, new, trial, rng), t
    return best, best_scale2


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
                trials.append(PlainTrial(i, k, side, 1 + int(FLAVOURS * uniform(rng)) if splits else GLUON, u, v, s))
                expected -= exponential(rng)
    return trials


def antenna_density(system: Decaying, state: list[Particle], trial: PlainTrial) -> float:
    """Return dP / (du dv), eq. (6), but for the factor of `branch` and the sector."""
    emitter, recoiler, u, v = state[trial.emitter], state[trial.recoiler], trial.u, trial.v
    log_t, mu_I, mu_K = math.log(u * v * trial.s), emitter.mass2 / trial.s, recoiler.mass2 / trial.s
    a = look_up(system.couplings, log_t, NOMINAL, PLAIN)
    if trial.flavour != GLUON:
        pair_term = look_up(system.couplings, log_t, NOMINAL, PAIRS)
        return 0.5 * a * pair_term * FLAVOURS * splitting_weight(u, v) / u * massive_recoiler(u, mu_K)
    antenna = emission_weight(u, v, emitter.pdg == GLUON, recoiler.pdg == GLUON) / (u * v)
    return 0.5 * a * N * antenna * dead_cone(u, v, mu_I) * dead_cone(v, u, mu_K)


def branch(system: Decaying, state: list[Particle], trial: PlainTrial, rng: State) -> tuple[list[Particle], float]:
    """Return the new state at a random azimuth, and the factors that need it: the Jacobian, and colour or mass."""
    emitter, recoiler, emits = state[trial.emitter], state[trial.recoiler], trial.flavour == GLUON
    cos_phi, sin_phi = azimuth(rng)
    point = Branching(trial.u, trial.v, cos_phi, sin_phi, SHARED if emits else SPLITTING)
    antenna = Antenna(emitter.p, recoiler.p, emitter.mass2, recoiler.mass2)
    made = branch_both_ways(antenna, point, Momentum(0.0, 0.0, 0.0, system.mass), NEWTON_ITERATIONS)[0]
    if not made.jacobian > 0.0:
        return state, 0.0
    if emits:
        pdg_i, pdg_j, tag, factor = emitter.pdg, GLUON, 100 + len(state), colour_factor(state, made.p_j)
    else:
        pdg_j = trial.flavour if trial.side == COLOUR else -trial.flavour
        velocity = pair_velocity(system.heavy, trial.flavour, 2.0 * dot(made.p_i, made.p_j))
        pdg_i, tag, factor = -pdg_j, 0, pair_factor(velocity)
    colour, anticolour = emitter.tags
    tags_i, tags_j = ((tag, anticolour), (colour, tag)) if trial.side == COLOUR else ((colour, tag), (tag, anticolour))
    new = state + [Particle(made.p_j, 0.0, pdg_j, tags_j)]
    new[trial.emitter] = Particle(made.p_i, emitter.mass2, pdg_i, tags_i)
    new[trial.recoiler] = Particle(made.p_k, recoiler.mass2, recoiler.pdg, recoiler.tags)
    at_rest = [Particle(to_rest(a.p, made.total, system.mass), a.mass2, a.pdg, a.tags) for a in new]
    return at_rest, factor * min(made.jacobian, jacobian_cap(trial.u, trial.v))


def colour_factor(state: list[Particle], p_j: Momentum) -> float:
    """Return C / N for a gluon j: the quarks lack 1 / N^2 of their abelian radiation."""
    dipoles = abelian = 0.0
    for a in state:
        for b in state:
            soft = eikonal(2.0 * dot(a.p, b.p), 2.0 * dot(a.p, p_j), 2.0 * dot(b.p, p_j), a.mass2, b.mass2)
            if a.tags[COLOUR] != 0 and a.tags[COLOUR] == b.tags[ANTICOLOUR]:
                dipoles += soft
            if a.pdg != GLUON and b.pdg != GLUON:
                abelian += 0.5 * soft if a.pdg * b.pdg < 0 else -0.5 * soft
    return 1.0 - min(abelian / dipoles, LARGEST_RATIO) / N**2


def is_in_sector(new: list[Particle], trial: PlainTrial, born_pdg: int) -> bool:
    """Say whether no clustering has a smaller resolution than the trial's own: eq. (30)."""
    own = resolution(new[trial.emitter], new[-1], new[trial.recoiler])
    return own <= (1.0 + 1e-9) * min([resolution(new[i], new[j], new[k]) for i, j, k in clusterings(new, born_pdg)])


def clusterings(state: list[Particle], born_pdg: int) -> list[tuple[int, int, int]]:
    """Return the positions i, j, k of each gluon j and each pair i j, unless they lead away from the Born state."""
    codes, found = [a.pdg for a in state], []
    for j, pdg in enumerate(codes):
        if pdg == GLUON:
            if not (born_pdg == GLUON and len(state) == 3 and codes.count(GLUON) == 1):
                found.append((partner(state, j, ANTICOLOUR), j, partner(state, j, COLOUR)))
        elif abs(pdg) != born_pdg or codes.count(born_pdg) > 1:
            k = partner(state, j, COLOUR if pdg > 0 else ANTICOLOUR)
            found += [(i, j, k) for i in range(len(state)) if codes[i] == -pdg and i != k]
    return found


def resolution(i: Particle, j: Particle, k: Particle) -> float:
    s_ij, s_jk, s_ik = 2.0 * dot(i.p, j.p), 2.0 * dot(j.p, k.p), 2.0 * dot(i.p, k.p)
    if j.pdg == GLUON:
        return s_ij * s_jk / (s_ij + s_jk + s_ik)
    pair = s_ij + i.mass2 + j.mass2
    return pair * (pair + s_jk) / (pair + s_jk + s_ik)


def with_pair_masses(system: Decaying, new: list[Particle], trial: PlainTrial, rng: State) -> list[Particle]:
    """A new pair is massless until it has passed all vetoes."""
    if trial.flavour != GLUON:
        i, j, quark2 = new[trial.emitter], new[-1], mass2(system.heavy, trial.flavour)
        p_i, p_j = give_mass(i.p, j.p, pair_velocity(system.heavy, trial.flavour, 2.0 * dot(i.p, j.p)), rng)
        new[trial.emitter], new[-1] = Particle(p_i, quark2, i.pdg, i.tags), Particle(p_j, quark2, j.pdg, j.tags)
    return new


def partner(state: list[Particle], n: int, side: int) -> int:
    """Return the position of a parton's colour neighbour on one side, or -1."""
    for m, other in enumerate(state):
        if state[n].tags[side] != 0 and other.tags[1 - side] == state[n].tags[side]:
            return m
    return -1


def flat_in_logit(edge: float, rng: State) -> float:
    return 1.0 / (1.0 + math.exp(edge * (2.0 * uniform(rng) - 1.0)))
