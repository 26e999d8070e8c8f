"""The Born kinematics of e+e- -> Z H, Z -> f fbar, with the spin correlations of the Z."""

import math
from typing import NamedTuple

import numpy as np

from nnlops_gen.base.arrays import Array, Codes
from nnlops_gen.base.particles import LAST_LEPTON
from nnlops_gen.card.keys import LIGHTEST_SYSTEM
from nnlops_gen.card.schema import Card
from nnlops_gen.compiled.jit import jitable, kernel
from nnlops_gen.compiled.rng import State, Stream, draw_direction, new_state, start, uniform
from nnlops_gen.formulae.electroweak import LEFT, z_couplings
from nnlops_gen.formulae.higgsstrahlung import LARGEST_PHASE_SPACE_FACTOR, kallen, phase_space_factor
from nnlops_gen.formulae.rotations import along
from nnlops_gen.formulae.rows import direction, load, store, to_rest
from nnlops_gen.formulae.vectors import Momentum, boost, combine, dot
from nnlops_gen.processes.ee_zh.rates import electron_weights
from nnlops_gen.processes.interface import Frames


class ZhModel(NamedTuple):
    z_mass: float
    z_width: float
    higgs_mass: float
    left_electrons: float  # the share of the rate
    left_fermions: Array  # the same for the Z's decay, by PDG code


class FermionPair(NamedTuple):
    """In the collision's rest frame."""

    momentum: Momentum
    mass: float
    fermion: Momentum  # massless
    helicity: int  # as in `ZhPoints`


class ZhPoints(NamedTuple):
    """In the laboratory. With fusion, the fermion pair stands for the Z."""

    z_masses: Array
    z_momenta: Array
    axes: Array  # the fermion's direction in the rest frame of the Z
    helicities: Codes  # the fermion's, -1 or 1; but 0 unless the antifermion has the opposite one
    higgs_momenta: Array
    higgs_lots: Array  # a uniform number, which chooses the decay of the H


def zh_model(card: Card) -> ZhModel:
    ew, electrons = card.electroweak, electron_weights(card)
    fermions = np.square([z_couplings(pdg, ew.sin2_theta_w) for pdg in range(LAST_LEPTON + 1)])
    return ZhModel(
        z_mass=float(ew.z_mass),
        z_width=float(ew.z_width),
        higgs_mass=float(card.zh.higgs_mass),
        left_electrons=float(electrons[LEFT] / electrons.sum()),
        left_fermions=fermions[:, LEFT] / fermions.sum(axis=1),
    )


@jitable
def _draw_z_mass(model: ZhModel, energy: float, rng: State) -> float:
    """Draw from the Breit-Wigner, and keep with the phase-space factor."""
    s, pole, width = energy * energy, model.z_mass**2, model.z_mass * model.z_width
    least, most, higgs = LIGHTEST_SYSTEM**2, (energy - model.higgs_mass) ** 2, model.higgs_mass**2 / s
    low, high = math.atan((least - pole) / width), math.atan((most - pole) / width)
    largest_kallen = kallen(least / s, higgs)
    bound = min(math.sqrt(largest_kallen) * (largest_kallen + 12.0 * most / s), LARGEST_PHASE_SPACE_FACTOR)
    while True:
        mass2 = pole + width * math.tan(low + (high - low) * uniform(rng))
        if uniform(rng) * bound <= phase_space_factor(mass2 / s, higgs):
            return max(math.sqrt(mass2), LIGHTEST_SYSTEM)  # against rounding


@jitable
def _isotropic(size: float, energy: float, rng: State) -> Momentum:
    polar, turn = draw_direction(rng)
    return along(polar, turn, size, energy)


@jitable
def _draw_directions(
    energy: float, mass: float, higgs_mass: float, electron: Momentum, same: bool, rng: State
) -> tuple[Momentum, Momentum]:
    """Return the Z and its massless fermion in the collision's rest frame. The electron has unit energy."""
    s, positron = energy * energy, Momentum(-electron.px, -electron.py, -electron.pz, 1.0)
    size = 0.5 * energy * math.sqrt(kallen(mass * mass / s, higgs_mass**2 / s))
    z_energy = math.sqrt(size * size + mass * mass)
    with_fermion, with_antifermion = (positron, electron) if same else (electron, positron)
    while True:
        z = _isotropic(size, z_energy, rng)
        fermion = boost(_isotropic(0.5 * mass, 0.5 * mass, rng), z, mass)
        if uniform(rng) * z_energy**2 < dot(with_fermion, fermion) * dot(
            with_antifermion, combine(1.0, z, -1.0, fermion)
        ):
            return z, fermion


@jitable
def draw_z(model: ZhModel, pdg: int, energy: float, electron: Momentum, rng: State) -> tuple[FermionPair, bool]:
    """Return the Z, and whether its fermion has the chirality of the electron, which has unit energy."""
    mass = _draw_z_mass(model, energy, rng)
    left = uniform(rng) < model.left_fermions[pdg]
    same = left == (uniform(rng) < model.left_electrons)
    z, fermion = _draw_directions(energy, mass, model.higgs_mass, electron, same, rng)
    return FermionPair(z, mass, fermion, -1 if left else 1), same


@jitable
def begin_event(frames: Frames, event: int, rng: State) -> Momentum:
    """Start the event's random numbers, and return its electron with unit energy."""
    start(rng, frames.seed, frames.first_event + event, Stream.BOSONS.value)
    return Momentum(frames.axes[event, 0], frames.axes[event, 1], frames.axes[event, 2], 1.0)


@jitable
def finish_event(frames: Frames, event: int, pair: FermionPair, out: ZhPoints, rng: State) -> None:
    """Store the pair and the H that recoils against it."""
    energy, system = frames.masses[event], load(frames.momenta, event)
    z, fermion = boost(pair.momentum, system, energy), boost(pair.fermion, system, energy)
    out.z_masses[event], out.helicities[event] = pair.mass, pair.helicity
    store(out.z_momenta, event, z)
    store(out.higgs_momenta, event, combine(1.0, system, -1.0, z))
    out.axes[event, 0], out.axes[event, 1], out.axes[event, 2] = direction(to_rest(fermion, z, pair.mass))
    out.higgs_lots[event] = uniform(rng)


@kernel
def _fill(model: ZhModel, frames: Frames, pdg: Codes, out: ZhPoints, rng: State) -> None:
    for event in range(len(pdg)):
        electron = begin_event(frames, event, rng)
        pair, _ = draw_z(model, pdg[event], frames.masses[event], electron, rng)
        finish_event(frames, event, pair, out, rng)


def empty_points(n: int) -> ZhPoints:
    return ZhPoints(
        np.empty(n), np.empty((n, 4)), np.empty((n, 3)), np.empty(n, np.int32), np.empty((n, 4)), np.empty(n)
    )


def draw_zh(model: ZhModel, frames: Frames, pdg: Codes) -> ZhPoints:
    """Draw a point for each flavour of the Z's decay."""
    out = empty_points(len(pdg))
    _fill(model, frames, pdg, out, new_state())
    return out
