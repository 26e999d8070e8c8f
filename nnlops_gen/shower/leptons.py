"""Decays to two leptons, and their photons.

Photons are ordered in x, their energy over half the mass of the pair that emits them. The pair that is left emits the
next, from the same x down. The density is that of formulae/lepton_photons.py, so the first order in alpha is right at
any angle, and in the collinear limit the emissions sum the leading logarithms of the lepton's mass.
"""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from nnlops_gen.base.arrays import Array, Integers
from nnlops_gen.base.events import VIOLATIONS
from nnlops_gen.base.particles import ANTICOLOUR, COLOUR, ENERGY, LAST_LEPTON, PHOTON, PZ
from nnlops_gen.base.systems import (
    ISOTROPIC,
    SCALAR_TO_LEPTONS,
    Decays,
    Particles,
    Systems,
    empty_particles,
    used_rows,
)
from nnlops_gen.card.schema import Card
from nnlops_gen.compiled.jit import jitable, kernel
from nnlops_gen.compiled.rng import State, Stream, draw_phase, exponential, first_stream, new_state, start, uniform
from nnlops_gen.evolution.axes import direction_at, draw_born_quark
from nnlops_gen.formulae.electroweak import ALPHA_0, LEPTON_MASSES
from nnlops_gen.formulae.lepton_photons import LARGEST_DENSITY, Emission, emission_at, photon_density
from nnlops_gen.formulae.masses import QuarkPair
from nnlops_gen.formulae.rotations import Rotation, axis_to_z, rotation_of
from nnlops_gen.formulae.rows import load, store
from nnlops_gen.formulae.vectors import Momentum, boost, combine

SMALLEST_X = 1e-4  # 4.6 MeV in the decay of a Z
_MASSES = np.array([LEPTON_MASSES.get(code, 0.0) for code in range(LAST_LEPTON + 1)])
_ROUNDING = 1.0 + 1e-12  # a soft photon reaches its overestimate
_OUT_OF_ROWS = -1


class _Given(NamedTuple):
    """As in `Systems`."""

    seed: int
    stream: int
    scalar: bool
    events: Integers
    masses: Array
    vector_share: Array


class _PairFrame(NamedTuple):
    """The axes of a pair's rest frame, as four-vectors in that of the system. The lepton is along z."""

    x: Momentum
    y: Momentum
    z: Momentum
    t: Momentum


class _PhotonTrial(NamedTuple):
    x: float
    u: float
    v: float
    bound: float  # on `photon_density`


@jitable
def _own_frame() -> _PairFrame:
    x, y = Momentum(1.0, 0.0, 0.0, 0.0), Momentum(0.0, 1.0, 0.0, 0.0)
    return _PairFrame(x, y, Momentum(0.0, 0.0, 1.0, 0.0), Momentum(0.0, 0.0, 0.0, 1.0))


@jitable
def _in_system(frame: _PairFrame, unit: float, p: Momentum) -> Momentum:
    """Return a momentum that is given in a pair's frame, in units of so many GeV."""
    return combine(unit, combine(p.px, frame.x, p.py, frame.y), unit, combine(p.pz, frame.z, p.e, frame.t))


@jitable
def _frame_after(frame: _PairFrame, emission: Emission, rotation: Rotation) -> _PairFrame:
    """Return the frame of the pair that is left. Boosts are only ever made out of it, which keeps their digits."""
    own, pair, mass = _own_frame(), emission.pair, emission.mass
    return _PairFrame(
        _in_system(frame, 1.0, axis_to_z(boost(own.x, pair, mass), rotation)),
        _in_system(frame, 1.0, axis_to_z(boost(own.y, pair, mass), rotation)),
        _in_system(frame, 1.0, axis_to_z(boost(own.z, pair, mass), rotation)),
        _in_system(frame, 1.0, axis_to_z(boost(own.t, pair, mass), rotation)),
    )


@jitable
def _draw_orientation(emission: Emission, rng: State) -> Rotation:
    """Return the turn to the axis of the pair before, which keeps the Born distribution as a first gluon's does."""
    lepton = boost(emission.lepton, emission.pair, emission.mass)
    antilepton = boost(emission.antilepton, emission.pair, emission.mass)
    return rotation_of(draw_born_quark((lepton, emission.photon, antilepton), rng), draw_phase(rng))


@jitable
def _range_towards(r: float) -> float:
    """Return the integral of the overestimate's shape over |y|, on the side of a lepton of this squared mass.

    It is 1 up to where phase space has ended. Towards a neutrino it is exp(-2 |y|), which is above the charge factor.
    """
    return -math.log(r) if r > 0.0 else 0.5


@jitable
def _next_trial(pair: QuarkPair, x: float, rng: State) -> _PhotonTrial:
    to_lepton, to_antilepton = _range_towards(pair.quark2), _range_towards(pair.antiquark2)
    x *= math.exp(-exponential(rng) * 2.0 * math.pi / (ALPHA_0 * LARGEST_DENSITY * (to_lepton + to_antilepton)))
    y, shape = uniform(rng) * (to_lepton + to_antilepton) - to_lepton, 1.0
    if (pair.quark2 if y < 0.0 else pair.antiquark2) == 0.0:
        shape = uniform(rng)
        y = math.copysign(0.5 * math.log(shape), y)
    ratio = math.exp(y)
    return _PhotonTrial(x, x * ratio / (1.0 + ratio), x / (1.0 + ratio), LARGEST_DENSITY * shape)


@jitable
def _begin(given: _Given, system: int, rng: State) -> Rotation:
    """Start a system's random numbers. The first are always for its turn, so that photons leave that as it is."""
    start(rng, given.seed, given.events[system], given.stream)
    return rotation_of(direction_at((uniform(rng), uniform(rng))), draw_phase(rng))


@jitable
def _write(out: Particles, row: int, pdg: int, p: Momentum) -> None:
    store(out.momenta, row, p)
    out.pdg[row], out.masses[row] = pdg, 0.0 if pdg == PHOTON else _MASSES[abs(pdg)]
    out.colours[row, COLOUR] = out.colours[row, ANTICOLOUR] = 0


@jitable
def _radiate_one(given: _Given, system: int, bare: Particles, out: Particles, rng: State) -> int:
    """Write a system's particles. Return the number of violated overestimates, or _OUT_OF_ROWS."""
    first, flavours = out.offsets[system], (int(bare.pdg[2 * system]), int(bare.pdg[2 * system + 1]))
    m_l, m_lbar = bare.masses[2 * system], bare.masses[2 * system + 1]
    lepton, antilepton = load(bare.momenta, 2 * system), load(bare.momenta, 2 * system + 1)
    frame, mass, x, row, violations = _own_frame(), given.masses[system], 1.0, first + 2, 0
    while m_l + m_lbar > 0.0 and row < len(out.pdg):
        pair = QuarkPair((m_l / mass) ** 2, (m_lbar / mass) ** 2, given.vector_share[system], given.scalar)
        x, u, v, bound = _next_trial(pair, x, rng)
        if x < SMALLEST_X:
            break
        density = photon_density(flavours, pair, u, v)
        violations += density > bound * _ROUNDING
        if uniform(rng) * bound < density:
            emission = emission_at(pair, u, v)
            rotation = _draw_orientation(emission, rng)
            _write(out, row, PHOTON, _in_system(frame, mass, axis_to_z(emission.photon, rotation)))
            frame = _frame_after(frame, emission, rotation)
            lepton, antilepton = _in_system(frame, mass, emission.lepton), _in_system(frame, mass, emission.antilepton)
            mass, row = mass * emission.mass, row + 1
    if row >= len(out.pdg):
        return _OUT_OF_ROWS
    _write(out, first, flavours[0], lepton)
    _write(out, first + 1, flavours[1], antilepton)
    out.offsets[system + 1] = row
    return violations


@kernel
def _radiate(given: _Given, bare: Particles, out: Particles, rng: State) -> int:
    """As `_radiate_one`, for all systems."""
    violations = 0
    for system in range(len(given.events)):
        _begin(given, system, rng)
        outcome = _radiate_one(given, system, bare, out, rng)
        if outcome == _OUT_OF_ROWS:
            return _OUT_OF_ROWS
        violations += outcome
    return violations


@kernel
def _turn_at_random(given: _Given, particles: Particles, rng: State) -> None:
    for system in range(len(given.events)):
        rotation = _begin(given, system, rng)
        for row in range(particles.offsets[system], particles.offsets[system + 1]):
            store(particles.momenta, row, axis_to_z(load(particles.momenta, row), rotation))


def _bare_pairs(systems: Systems) -> Particles:
    """Return pairs in their rest frames, with the lepton along +z."""
    count, pdg = len(systems.masses), systems.flavours.astype(np.int32).ravel()
    masses = _MASSES[abs(pdg)]
    m_l, m_lbar = masses[0::2], masses[1::2]
    if not np.all(np.isfinite(systems.masses) & (systems.masses > m_l + m_lbar)):
        raise ValueError("the mass of a system is not a number above those of its two leptons")
    half, shift = 0.5 * systems.masses, 0.5 * (m_l**2 - m_lbar**2) / systems.masses
    momenta = np.zeros((len(pdg), 4))
    momenta[0::2, ENERGY], momenta[1::2, ENERGY] = half + shift, half - shift
    momenta[0::2, PZ] = np.sqrt((half + shift) ** 2 - m_l**2)
    momenta[1::2, PZ] = -momenta[0::2, PZ]
    return Particles(2 * np.arange(count + 1), momenta, masses, pdg, np.zeros((len(pdg), 2), np.int32))


def _with_photons(given: _Given, bare: Particles) -> tuple[Particles, int]:
    """Return the particles and the number of violated overestimates."""
    count, rows_per_system = len(given.events), 4  # a first guess
    while True:
        out = empty_particles(count, count * rows_per_system)
        if (violations := _radiate(given, bare, out, new_state())) != _OUT_OF_ROWS:
            return used_rows(out), violations
        rows_per_system *= 2


class LeptonShower:
    def __init__(self, card: Card, variations: int) -> None:
        self._photons, self._seed, self._variations = card.shower.lepton_photons, card.run.seed, variations

    def evolve(self, systems: Systems) -> Decays:
        """Return the lepton, the antilepton and the photons of each system, at rest and with its axis along +z."""
        count, particles, violations = len(systems.masses), _bare_pairs(systems), 0
        given = _Given(
            self._seed,
            first_stream(systems.slot, 0) + Stream.LEPTON_PHOTONS.value,
            systems.process == SCALAR_TO_LEPTONS,
            np.ascontiguousarray(systems.events, np.int64),
            np.ascontiguousarray(systems.masses, np.float64),
            np.ascontiguousarray(systems.vector_share, np.float64),
        )
        if self._photons:
            particles, violations = _with_photons(given, particles)
        if systems.alignment == ISOTROPIC:
            _turn_at_random(given, particles, new_state())
        zeros, counters = np.zeros(count), +Counter({VIOLATIONS: violations})
        return Decays(particles, np.ones((count, self._variations)), zeros, zeros, np.zeros(count, np.int32), counters)
