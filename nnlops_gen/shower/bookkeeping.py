"""The stations of the plain shower between its searches: a system's start, its branchings and photons, and its end."""

from nnlops_gen.base.particles import ANTICOLOUR, COLOUR, GLUON, PHOTON
from nnlops_gen.compiled.elementary import exp, log
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.compiled.records import as_index
from nnlops_gen.compiled.rng import Stream
from nnlops_gen.compiled.scanning import BLOCK, clear_block
from nnlops_gen.compiled.stations import DONE
from nnlops_gen.evolution.heavy_pairs import give_mass
from nnlops_gen.evolution.ordering import claim_rows, has_room
from nnlops_gen.evolution.photons import NEVER, Photon, next_photon_trial, radiator_of, try_photon
from nnlops_gen.formulae.masses import mass2, pair_velocity
from nnlops_gen.formulae.massive_maps import emit_from_pair
from nnlops_gen.formulae.tables import read
from nnlops_gen.formulae.vectors import Momentum, invariant
from nnlops_gen.shower.clock import time_at
from nnlops_gen.shower.matched_tree import postpone_tree
from nnlops_gen.shower.partons import (
    NOBODY,
    Partons,
    antenna_of,
    create,
    invariant_of,
    join_mates,
    load,
    momentum,
    move,
    store,
)
from nnlops_gen.shower.rest_frame import bring_to_rest
from nnlops_gen.shower.spin_tree import grow, note
from nnlops_gen.shower.state import (
    BAD_COLOUR,
    BEGIN,
    BEGUN,
    DRAW,
    END,
    MOST_STALE,
    OUT_OF_PARTONS,
    OUT_OF_ROWS,
    REFRESH,
    SUM_RATES,
    Event,
    PlainContext,
)
from nnlops_gen.shower.trials import start_dice
from nnlops_gen.shower.variations import start_probes


@jitable
def _draw_photon_trial(event: Event, context: PlainContext, n: int, log_t: float) -> None:
    if context.partons[event.slot, n].mate != NOBODY:
        is_open = event.log_range > 0.0  # else the trials' rate would be negative
        trial = next_photon_trial(log_t, event.log_range, event.dice.random) if is_open else NEVER
        context.photon_trials[event.slot, n] = trial


@jitable
def _next_radiator(event: Event, context: PlainContext) -> tuple[int, float]:
    """Return the quark with the hardest photon trial above the cutoff, or NOBODY; and that ln p_T^2."""
    partons, trials = context.partons[event.slot], context.photon_trials[event.slot]
    radiator, log_t = NOBODY, context.setup.couplings.log_cutoff
    for n in range(event.count if context.setup.photons else 0):
        if partons[n].mate != NOBODY and trials[n] > log_t:
            radiator, log_t = n, trials[n]
    return radiator, log_t


@jitable
def _mark_stale(event: Event, n: int) -> None:
    event.stale[event.stales] = max(n, 0)
    event.stales += n != NOBODY


@jitable
def begin(event: Event, context: PlainContext) -> int:
    """Load the next system that nobody has begun."""
    starts, tally, partons, search = context.starts, context.results.tally, context.partons[event.slot], event.search
    event.system = system = tally[BEGUN]
    if system == len(starts.scales):
        return DONE
    tally[BEGUN] += 1
    if not load(partons, starts.rows, system):
        tally[BAD_COLOUR] = 1 + system
        return DONE
    number, mass = starts.events[system], starts.masses[system]
    start_dice(event.dice, starts.seed, number, starts.first_stream + Stream.SHOWER.value)
    if context.setup.probe_rate > 0.0:
        start_dice(event.probe_dice, starts.seed, number, starts.first_stream + Stream.SHOWER_VARIATIONS.value)
    event.count = starts.rows.offsets[system + 1] - starts.rows.offsets[system]
    event.scale2, event.stales = starts.scales[system] ** 2, event.count
    move(event.total, Momentum(0.0, 0.0, 0.0, mass))
    search.time = time_at(context.setup.clock, event.scale2)
    for n in range(MOST_STALE):
        event.stale[n] = n
    if context.setup.photons:
        event.log_range = 2.0 * log(mass) - context.setup.couplings.log_cutoff
        for n in range(event.count):
            _draw_photon_trial(event, context, n, log(event.scale2))
    if not search.time > 0.0:
        return END
    event.nodes, event.known_nodes = postpone_tree(partons, as_index(event.count)), 0
    return REFRESH


@jitable
def sum_rates(event: Event, context: PlainContext) -> int:
    """Sum up the partons' overestimates, and start a search that ends at the cutoff or at the next photon trial."""
    partons, setup, search = context.partons[event.slot], context.setup, event.search
    if event.count == len(partons):
        context.results.tally[OUT_OF_PARTONS] = True
        return DONE
    rate, quarks, (radiator, log_end) = 0.0, 0, _next_radiator(event, context)
    rates_before = context.rates_before[event.slot]
    clear_block(rates_before, (event.count - 1) // BLOCK * BLOCK)
    for n in range(event.count):
        parton = partons[n]
        rates_before[n] = rate
        rate += parton.rate[COLOUR] + parton.rate[ANTICOLOUR]
        quarks += parton.pdg < 0
    event.trial_rate, event.quarks, event.radiator = rate, quarks, radiator
    event.dice.time, event.dice.mean_wait = search.time, 1.0 / (rate * setup.clock.tick)
    if setup.probe_rate > 0.0:
        start_probes(event, setup.probe_rate)
    search.end = 0.0 if radiator == NOBODY else min(time_at(setup.clock, exp(log_end)), search.time)
    return DRAW


@jitable
def _finish_pair(event: Event, context: PlainContext, i: int, j: int) -> None:
    partons, search, setup = context.partons[event.slot], event.search, context.setup
    p_i, p_j = momentum(partons[i]), momentum(partons[j])
    velocity = pair_velocity(setup.heavy, search.flavour, invariant(p_i, p_j))
    p_i, p_j, isotropic = give_mass(p_i, p_j, velocity, event.dice.random)
    if isotropic:
        context.nodes[event.slot, event.nodes].velocity = 0.0
    move(partons[i], p_i)
    move(partons[j], p_j)
    partons[i].mass2 = partons[j].mass2 = mass2(setup.heavy, search.flavour)
    join_mates(partons, i, j)
    if setup.photons:
        _draw_photon_trial(event, context, j if search.side == COLOUR else i, read(setup.clock.log_pt2, search.time))


@jitable
def after_branching(event: Event, context: PlainContext) -> int:
    """Take in the branching that has just been applied to the partons."""
    partons, search = context.partons[event.slot], event.search
    i, j, side = search.emitter, event.count, search.side
    k, nodes = partons[j].partner[side], context.nodes[event.slot]
    note(nodes[event.nodes], partons[i], partons[j], partons[k], 1.0)
    if search.flavour != GLUON:
        _finish_pair(event, context, i, j)
    grow(nodes, event.nodes, partons[i], partons[j])
    event.nodes += 1
    move(event.total, momentum(search.total))
    event.count, event.scale2 = j + 1, read(context.setup.clock.pt2, search.time)
    event.stale[0], event.stale[1], event.stale[2], event.stales = i, j, k, 3
    _mark_stale(event, partons[i].partner[1 - side])
    _mark_stale(event, partons[k].partner[side])
    return REFRESH


@jitable
def _emit_photon(event: Event, partons: Partons, photon: Photon) -> None:
    j, quark = event.count, partons[event.radiator]
    antiquark = partons[quark.mate]
    p_i, p_j, p_k = emit_from_pair(antenna_of(quark, antiquark), photon.point)
    move(quark, p_i)
    move(antiquark, p_k)
    create(partons[j], PHOTON, p_j)
    event.count, event.scale2 = j + 1, exp(photon.log_t)
    event.stale[0], event.stale[1], event.stale[2], event.stales = event.radiator, quark.mate, j, 3
    _mark_stale(event, quark.partner[COLOUR])
    _mark_stale(event, antiquark.partner[ANTICOLOUR])


@jitable
def pause(event: Event, context: PlainContext) -> int:
    """A search has come to its end: try the photon that waits there, if one does."""
    if event.radiator == NOBODY:
        return END
    partons, search = context.partons[event.slot], event.search
    quark, search.time = partons[event.radiator], search.end
    mate = partons[quark.mate]
    radiator = radiator_of((quark.pdg, mate.pdg), invariant_of(quark, mate), (quark.mass2, mate.mass2), False)
    log_t = context.photon_trials[event.slot, event.radiator]
    photon = try_photon(radiator, log_t, event.log_range, event.dice.random)
    _draw_photon_trial(event, context, event.radiator, log_t)
    if photon.log_t == NEVER:
        return SUM_RATES
    _emit_photon(event, partons, photon)
    return REFRESH


@jitable
def end(event: Event, context: PlainContext) -> int:
    partons, particles, tally = context.partons[event.slot], context.results.particles, context.results.tally
    if not has_room(particles, event.count):
        tally[OUT_OF_ROWS] = True
        return DONE
    bring_to_rest(partons, event.count, momentum(event.total), context.starts.masses[event.system])
    store(partons, event.count, particles.rows, claim_rows(particles, event.system, event.count))
    return BEGIN
