"""The matched shower: steps 3 to 6 of arXiv:2108.07133, with its equation numbers.

The system's mass is the unit, t = p_T^2 and a = alpha_s / (2 pi). Densities are per unit of ln t and of the flat random
numbers that place a branching. The partons are massless, and each density has a factor for the quark masses; the true
momenta and the orientation are built from the finished history (matched/partons.py and orientation.py).
evolution/rates.py has each coupling whole, with the terms that compensate a change of mu_R.

A ceiling is an overestimate of a density, for the veto algorithm. w is the NLO correction of eqs. (21) and (22).
"""

import math

from nnlops_gen.base.arrays import Array
from nnlops_gen.compiled.rng import State, azimuth, exponential, uniform
from nnlops_gen.evolution import rates
from nnlops_gen.evolution.couplings import NOMINAL, TWO_TO_FOUR, TWO_TO_THREE, Vertex, row_at
from nnlops_gen.evolution.photons import NEVER, Photon, Radiator, has_charges, next_photon_trial, no_photon, try_photon
from nnlops_gen.evolution.rates import Row
from nnlops_gen.formulae.histories import Channel, channel_of
from nnlops_gen.formulae.qcd import FLAVOURS
from nnlops_gen.formulae.series import colour_sum
from nnlops_gen.formulae.states import GQQ
from nnlops_gen.matched import densities
from nnlops_gen.matched.grid import LOG_T_MAX, interpolate
from nnlops_gen.matched.history import FirstBranching, FourPartons, History, born_radiator, radiator_after
from nnlops_gen.matched.model import NO_CHANNEL
from nnlops_gen.matched.quark_masses import massive_parent, second_factor
from nnlops_gen.readable.setup import NO_FIRST, NO_LAST, Born


def matched_shower(born: Born, rng: State) -> History:
    """Return the history of one system: eq. (25). A photon that is harder than the next branching ends it."""
    log_t = LOG_T_MAX  # 3. Start at the top of phase space.
    photon = next_photon(born, born_radiator(born.system), log_t, rng)
    while True:
        # 4, 5. Trials of 2 -> 3 and of 2 -> 4 branchings compete for the highest scale: eq. (18).
        log_t, winner = compete(born.first_ceilings, log_t, rng)
        if log_t < max(photon.log_t, born.couplings.log_cutoff):
            return History(2, NO_FIRST, NO_LAST, photon)
        state, channel = born.competitors[winner]
        if channel == NO_CHANNEL:  # 6a. Accept a 2 -> 3 branching with its NLO correction, and shower on from it.
            first, density = two_to_three(born, state, log_t, rng)
            if is_accepted(density, born.first_ceilings[winner], rng):
                return shower_three_partons(born, first, rng)
        else:  # 6b. Accept a 2 -> 4 branching with its matrix element.
            first, last, density = two_to_four(born, state, channel_of(state, channel), log_t, rng)
            if is_accepted(density, born.first_ceilings[winner], rng):
                return History(4, first, last, no_photon())


def shower_three_partons(born: Born, first: FirstBranching, rng: State) -> History:
    """The rest of step 6a: the 3 -> 4 branchings of each channel compete below t3, eq. (23)."""
    log_t, ceilings = first.vertex.log_t, born.second_ceilings[first.state]
    photon = next_photon(born, radiator_after(born.system, first), log_t, rng)
    while True:
        log_t, winner = compete(ceilings, log_t, rng)
        if log_t < max(photon.log_t, born.couplings.log_cutoff):
            return History(3, first, NO_LAST, photon)
        last, density = three_to_four(born, first, channel_of(first.state, winner), log_t, rng)
        if is_accepted(density, ceilings[winner], rng):
            return History(4, first, last, no_photon())


def two_to_three(born: Born, state: int, log_t3: float, rng: State) -> tuple[FirstBranching, float]:
    """Return a random 2 -> 3 branching and its density, a(t3) R/B [1 + a w + a^2 (K2 + kappa)]: eqs. (9), (20)."""
    first, r_over_b = three_partons(born, state, Vertex(TWO_TO_THREE, log_t3, False, 0.0, 0.0), log_t3, rng)
    at_t3, w = running(born, log_t3), 0.0
    if r_over_b > 0.0 and born.couplings.nnlo:
        w = colour_sum(interpolate(born.nlo, state, first.u, first.v), at_t3.flavours)
    return first, r_over_b * rates.two_to_three(at_t3, log_t3, math.exp(0.5 * log_t3), w)


def two_to_four(
    born: Born, state: int, channel: Channel, log_t4: float, rng: State
) -> tuple[FirstBranching, FourPartons, float]:
    """Return a random 2 -> 4 branching and its density, a(t4)^2 RR/B (1 + a hard) for t3 < t4: eqs. (19), (32)."""
    log_t3, cos_phi, sin_phi, jacobian = densities.direct_point(
        state, channel, log_t4, uniform(rng), 2.0 * uniform(rng) - 1.0
    )
    first, r_over_b = three_partons(born, state, Vertex(TWO_TO_FOUR, log_t4, channel.splitting, 0.0, 0.0), log_t3, rng)
    if r_over_b == 0.0:
        return first, NO_LAST, 0.0
    last, rr_over_r = four_partons(born, first, channel, (log_t4, cos_phi, sin_phi), rng)
    at_t4 = running(born, log_t4)
    pair_term = at_t4.pairs if channel.splitting else 1.0
    return first, last, rates.two_to_four(at_t4, math.exp(0.5 * log_t4)) * pair_term * jacobian * r_over_b * rr_over_r


def three_to_four(
    born: Born, first: FirstBranching, channel: Channel, log_t4: float, rng: State
) -> tuple[FourPartons, float]:
    """Return a random 3 -> 4 branching and its density, a(t4) RR/R (1 + K a + K2 a^2) (1 + a h + a hard): eq. (24)."""
    last, rr_over_r = four_partons(born, first, channel, (log_t4, *azimuth(rng)), rng)
    log_t3, at_t4 = first.vertex.log_t, running(born, log_t4)
    h = rates.hand_over_term(running(born, log_t3), log_t3, math.exp(0.5 * (log_t4 - log_t3)))
    pair_term = at_t4.pairs if channel.splitting else 1.0
    return last, rates.three_to_four(at_t4, math.exp(0.5 * log_t4), h) * pair_term * rr_over_r


def three_partons(born: Born, state: int, vertex: Vertex, log_t3: float, rng: State) -> tuple[FirstBranching, float]:
    """Return three random partons of the scale t3, and their R/B with masses; that is 0 outside their sector."""
    point = densities.first_point(state, log_t3, uniform(rng))
    flavour, flavours = (any_flavour(rng), FLAVOURS) if state == GQQ else (born.system.flavours[0], 1)
    tree = densities.first_density(born.process, state, point)
    if tree == 0.0:
        return NO_FIRST, 0.0
    massive = massive_parent(born.system, state, flavour, point, (uniform(rng), uniform(rng)))
    return FirstBranching(vertex, state, point.u, point.v, flavour, massive), flavours * tree * massive.factor


def four_partons(
    born: Born, first: FirstBranching, channel: Channel, scale_and_azimuth: tuple[float, float, float], rng: State
) -> tuple[FourPartons, float]:
    """Return four random partons made from three, and their RR/R with masses; that is 0 outside their sector."""
    (log_t4, cos_phi, sin_phi), flavour = scale_and_azimuth, any_flavour(rng)
    parent = densities.make_parent(born.process, first.state, first.u, first.v)
    trial = densities.SecondTrial(channel, log_t4, uniform(rng), cos_phi, sin_phi, flavour == first.flavour)
    point = densities.second_point(parent, trial)
    child = densities.make_child(parent, trial, point)  # with the sector veto, eq. (30)
    if child.measure == 0.0:
        return NO_LAST, 0.0
    tree = densities.second_density(parent, child)
    flavours = FLAVOURS if channel.splitting else 1
    masses = second_factor(born.system, first.massive, channel, point, flavour)
    last = FourPartons(log_t4, child.kind, flavour, channel, densities.branching_of(trial, point), child.p)
    return last, flavours * (tree.leading + tree.subleading) * masses


def next_photon(born: Born, radiator: Radiator, log_t: float, rng: State) -> Photon:
    """Return the hardest photon below a scale. Its density is that of evolution/photons.py."""
    photon, log_cutoff = no_photon(), born.couplings.log_cutoff
    while born.photons and has_charges(radiator) and photon.log_t == NEVER:
        log_t = next_photon_trial(log_t, -log_cutoff, rng)
        if log_t < log_cutoff:
            break
        photon = try_photon(radiator, log_t, -log_cutoff, rng)
    return photon


def compete(ceilings: Array, log_t: float, rng: State) -> tuple[float, int]:
    """Each competitor draws a trial below a scale, at the rate of its ceiling. Return the highest, and its owner."""
    highest, winner = NEVER, 0
    for competitor, ceiling in enumerate(ceilings):
        trial = log_t - exponential(rng) / ceiling if ceiling > 0.0 else NEVER
        if trial > highest:
            highest, winner = trial, competitor
    return highest, winner


def is_accepted(density: float, ceiling: float, rng: State) -> bool:
    if density > ceiling:
        raise ValueError("a density is above its ceiling")
    return uniform(rng) * ceiling < density


def running(born: Born, log_t: float) -> Row:
    return row_at(born.couplings, log_t, NOMINAL)


def any_flavour(rng: State) -> int:
    return 1 + int(FLAVOURS * uniform(rng))
