"""Unweighted events of e+e- -> two bosons: the masses and the angle, then the flavours, then the fermions' angles."""

from typing import NamedTuple

import numpy as np

from nnlops_gen.base.arrays import Array
from nnlops_gen.compiled.jit import jitable, kernel
from nnlops_gen.compiled.rng import State, Stream, draw_phase, new_state, start, uniform
from nnlops_gen.formulae.boson_decays import LineTerms, line_density, line_terms
from nnlops_gen.formulae.boson_pairs import HalfAngle, TwoBosons, two_bosons
from nnlops_gen.formulae.electroweak import LEFT, RIGHT
from nnlops_gen.formulae.rotations import Rotation, rotation_of
from nnlops_gen.formulae.rows import load
from nnlops_gen.formulae.vectors import Momentum
from nnlops_gen.processes.boson_pairs.decays import (
    FIRST,
    SECOND,
    DecayedPairs,
    PairPlacement,
    draw_fermions,
    empty_pairs,
    store_pair,
)
from nnlops_gen.processes.boson_pairs.masses import MassLimits, draw_masses, masses_density
from nnlops_gen.processes.boson_pairs.production import (
    NOMINAL,
    PairModel,
    at_angle,
    both_densities,
    helicity_of,
    mass_factor,
    production_tensor,
    transfer_range,
)
from nnlops_gen.processes.interface import Frames


class PairEvents(NamedTuple):
    pairs: DecayedPairs
    ratios: Array  # (events, weights)
    loads: Array  # each event's weight over its bound: above 1 is a violation


@jitable
def _draw_point(model: PairModel, energy: float, bound: float, rng: State) -> tuple[TwoBosons, HalfAngle, int, float]:
    """Return the bosons, their angle, the electron's chirality, and the point's weight over the bound."""
    limits = MassLimits(energy, model.min_mass, model.min_mass)
    while True:
        heavy, light = draw_masses(model.line, limits, rng)
        k = two_bosons(energy, heavy, light)
        first, second = line_terms(model.line, heavy * heavy), line_terms(model.line, light * light)
        angle, left, right = at_angle(model, k, transfer_range(model, k), uniform(rng))
        left *= both_densities(model, LEFT, first, second)
        right *= both_densities(model, RIGHT, first, second)
        chance = mass_factor(model, k) * (left + right) / (bound * masses_density(model.line, limits, heavy, light))
        if uniform(rng) < chance:
            break
    if uniform(rng) < 0.5:
        k = two_bosons(energy, light, heavy)
    if not model.is_charged and uniform(rng) < 0.5:
        angle = HalfAngle(angle.cos, angle.sin)
    return k, angle, LEFT if uniform(rng) * (left + right) < left else RIGHT, chance


@jitable
def _of_decay(strengths: Array, decay: int, terms: LineTerms) -> float:
    """Return B of one decay."""
    return line_density(strengths[decay, LEFT], terms) + line_density(strengths[decay, RIGHT], terms)


@jitable
def _draw_index(shares: Array, rng: State) -> int:
    total = 0.0
    for share in shares:
        total += share
    chosen, running = uniform(rng) * total, 0.0
    for index in range(len(shares)):
        running += shares[index]
        if chosen <= running:
            break
    return index


@jitable
def _draw_decays(
    model: PairModel, electron: int, terms: tuple[LineTerms, LineTerms], work: Array, rng: State
) -> tuple[int, int]:
    """Draw two allowed decays by B_1 B_2."""
    strengths, count = model.strengths[NOMINAL, electron], len(model.allowed)
    for second in range(count):
        work[SECOND, second] = _of_decay(strengths, second, terms[SECOND])
    for first in range(count):
        partners = 0.0
        for second in range(count):
            partners += model.allowed[first, second] * work[SECOND, second]
        work[FIRST, first] = partners * _of_decay(strengths, first, terms[FIRST])
    first = _draw_index(work[FIRST], rng)
    for second in range(count):
        work[SECOND, second] *= model.allowed[first, second]
    return first, _draw_index(work[SECOND], rng)


@jitable
def _fill_flavours(
    model: PairModel, k: TwoBosons, electron: int, out: PairEvents, event: int, work: Array, rng: State
) -> None:
    """Draw each boson's decay and chirality. A variation's weight is its ratio of their B_1 B_2."""
    terms = line_terms(model.line, k.m1**2), line_terms(model.line, k.m2**2)
    decays = _draw_decays(model, electron, terms, work, rng)
    for i in range(2):
        decay, nominal = decays[i], model.strengths[NOMINAL, electron]
        both = _of_decay(nominal, decay, terms[i])
        chirality = LEFT if uniform(rng) * both < line_density(nominal[decay, LEFT], terms[i]) else RIGHT
        out.pairs.decays[i, event], out.pairs.helicities[i, event] = decay, helicity_of(chirality)
        out.pairs.vector_shares[i, event] = line_density(model.vector_strengths[electron, decay], terms[i]) / both
        own = line_density(nominal[decay, chirality], terms[i])
        for weight in range(1, len(model.strengths)):
            out.ratios[event, weight] *= (
                line_density(model.strengths[weight, electron, decay, chirality], terms[i]) / own
            )


@kernel
def _fill(model: PairModel, frames: Frames, bounds: Array, out: PairEvents, work: Array, rng: State) -> None:
    seed, first_event, energies, momenta, axes = frames
    for event in range(len(energies)):
        start(rng, seed, first_event + event, Stream.BOSONS.value)
        k, angle, electron, out.loads[event] = _draw_point(model, energies[event], bounds[event], rng)
        _fill_flavours(model, k, electron, out, event, work, rng)
        helicities = out.pairs.helicities[FIRST, event], out.pairs.helicities[SECOND, event]
        fermions = draw_fermions(k, production_tensor(model, k, angle, helicity_of(electron)), helicities, rng)
        # The tilt brings the electron to +z, and the turn from there to its axis.
        tilt = Rotation(complex(1.0), complex(angle.cos, -angle.sin) * complex(angle.cos, -angle.sin), complex(1.0))
        turn = rotation_of(Momentum(axes[event, 0], axes[event, 1], axes[event, 2], 1.0), draw_phase(rng))
        store_pair(out.pairs, event, k, fermions, PairPlacement(tilt, turn, load(momenta, event), k.energy))


def draw_pairs(model: PairModel, frames: Frames, bounds: Array) -> PairEvents:
    count = len(bounds)
    out = PairEvents(empty_pairs(count), np.ones((count, len(model.strengths))), np.empty(count))
    _fill(model, frames, bounds, out, np.empty((2, len(model.allowed))), new_state())
    return out
