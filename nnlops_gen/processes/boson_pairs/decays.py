"""The decays of two bosons with all their spin correlations, and their way into the laboratory and the event's tree."""

from typing import NamedTuple

import numpy as np

from nnlops_gen.base.arrays import Array, Codes, Integers
from nnlops_gen.base.systems import QUARK
from nnlops_gen.base.trees import Resonance, Spin
from nnlops_gen.compiled.jit import jitable
from nnlops_gen.compiled.rng import State, draw_direction, uniform
from nnlops_gen.formulae.boson_decays import (
    Polarisation,
    Tensor,
    after_first_decay,
    decay_current,
    projection,
    tensor_norm,
    vector_norm,
)
from nnlops_gen.formulae.boson_pairs import TwoBosons
from nnlops_gen.formulae.rotations import Rotation, along, z_to_axis
from nnlops_gen.formulae.rows import direction, store, to_rest
from nnlops_gen.formulae.spinors import abs2
from nnlops_gen.formulae.vectors import Momentum, boost, combine
from nnlops_gen.processes.boson_pairs.species import VectorBoson

FIRST, SECOND = range(2)


class DecayedPairs(NamedTuple):
    """By boson and then by event, in the laboratory."""

    masses: Array
    momenta: Array
    axes: Array  # the fermion's direction in the boson's rest frame
    decays: Codes  # places in `VectorBoson.decays`
    helicities: Codes  # the fermion's
    vector_shares: Array


class PairPlacement(NamedTuple):
    """From the frame of formulae/boson_pairs.py to the laboratory: two rotations in turn, and a boost."""

    tilt: Rotation
    turn: Rotation
    system: Momentum
    mass: float


def empty_pairs(count: int) -> DecayedPairs:
    shape = 2, count
    codes = np.empty(shape, np.int32), np.empty(shape, np.int32)
    return DecayedPairs(np.empty(shape), np.empty((*shape, 4)), np.empty((*shape, 3)), *codes, np.empty(shape))


@jitable
def half_of(mass: float, polar: complex, turn: complex) -> Momentum:
    """Return one of the two massless daughters of a particle at rest."""
    return along(polar, turn, 0.5 * mass, 0.5 * mass)


@jitable
def draw_first_fermion(mass: float, tensor: Tensor, h: int, rng: State) -> tuple[Momentum, Polarisation]:
    """Return the first boson's fermion in that boson's rest frame, and the state in which it leaves the second."""
    norm = tensor_norm(tensor)
    while True:
        polar, turn = draw_direction(rng)
        state = after_first_decay(decay_current(polar, turn, h), tensor)
        if uniform(rng) * norm <= vector_norm(state):
            return half_of(mass, polar, turn), state


@jitable
def draw_fermions(k: TwoBosons, tensor: Tensor, helicities: tuple[int, int], rng: State) -> tuple[Momentum, Momentum]:
    """Return each boson's fermion in that boson's rest frame.

    The currents are unit vectors, so neither chance can exceed 1, and each step keeps a third of its trials.
    """
    first, state = draw_first_fermion(k.m1, tensor, helicities[FIRST], rng)
    norm = vector_norm(state)
    while True:
        polar, turn = draw_direction(rng)
        if uniform(rng) * norm <= abs2(projection(decay_current(polar, turn, helicities[SECOND]), state)):
            return first, half_of(k.m2, polar, turn)


@jitable
def boson_momenta(k: TwoBosons) -> tuple[Momentum, Momentum]:
    return Momentum(0.0, 0.0, k.p, k.plus1 - k.p), Momentum(0.0, 0.0, -k.p, k.plus2 - k.p)


@jitable
def placed(p: Momentum, placement: PairPlacement) -> Momentum:
    return boost(z_to_axis(z_to_axis(p, placement.tilt), placement.turn), placement.system, placement.mass)


@jitable
def store_boson(out: DecayedPairs, i: int, event: int, mass: float, boson: Momentum, fermion: Momentum) -> None:
    """Fill in the mass, the momentum and the axis, from momenta in the laboratory."""
    out.masses[i, event] = mass
    out.axes[i, event, 0], out.axes[i, event, 1], out.axes[i, event, 2] = direction(to_rest(fermion, boson, mass))
    store(out.momenta[i], event, boson)


@jitable
def store_pair(
    out: DecayedPairs, event: int, k: TwoBosons, fermions: tuple[Momentum, Momentum], placement: PairPlacement
) -> None:
    bosons, masses = boson_momenta(k), (k.m1, k.m2)
    first = placed(bosons[FIRST], placement)
    in_laboratory = first, combine(1.0, placement.system, -1.0, first)
    for i in range(2):
        fermion = placed(boost(fermions[i], bosons[i], masses[i]), placement)
        store_boson(out, i, event, masses[i], in_laboratory[i], fermion)


def resonance_of(boson: VectorBoson, pairs: DecayedPairs, which: int, slot: int, events: Integers) -> Resonance:
    """Return the FIRST or the SECOND boson of some events."""
    spin = Spin(QUARK, pairs.axes[which], pairs.helicities[which], pairs.vector_shares[which])
    daughters = boson.daughters[which].take(pairs.decays[which], axis=0)
    return Resonance(slot, events, boson.pdg[which], pairs.momenta[which], pairs.masses[which], daughters, spin)
