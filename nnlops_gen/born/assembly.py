"""Joining the decays of an event's systems, and its other particles, into a `Batch` in the laboratory.

An event lists the products of each boson in turn, then an undecayed Higgs boson, then the photons of the beams.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from nnlops_gen.base.arrays import Array, Codes, Integers, Mask
from nnlops_gen.base.events import Batch, Bosons
from nnlops_gen.base.particles import ANTICOLOUR, COLOUR, ENERGY, PZ
from nnlops_gen.base.systems import Collisions, Decays, Particles, Systems, empty_particles
from nnlops_gen.compiled.jit import kernel
from nnlops_gen.formulae.electroweak import LEPTON_MASSES
from nnlops_gen.formulae.rotations import rotation_of, z_to_axis
from nnlops_gen.formulae.rows import load, store
from nnlops_gen.formulae.vectors import Momentum, boost


@kernel
def _transform(particles: Particles, masses: Array, momenta: Array, axes: Array, out: Array) -> None:
    for i in range(len(masses)):
        system = load(momenta, i)
        rotation = rotation_of(Momentum(axes[i, 0], axes[i, 1], axes[i, 2], 1.0), complex(1.0))
        for row in range(particles.offsets[i], particles.offsets[i + 1]):
            store(out, row, boost(z_to_axis(load(particles.momenta, row), rotation), system, masses[i]))


def in_laboratory(systems: Systems, particles: Particles) -> Particles:
    """Return the products of some systems, turned from +z to each one's axis and boosted to its momentum."""
    if systems.momenta is None:
        return particles
    axes = np.tile([0.0, 0.0, 1.0], (len(systems.masses), 1)) if systems.axes is None else systems.axes
    momenta = np.empty_like(particles.momenta)
    _transform(particles, systems.masses, systems.momenta, axes, momenta)
    return particles._replace(momenta=momenta)


def _lepton_pairs(systems: Systems) -> Particles:
    """Return pairs in their rest frames, with the lepton along +z."""
    pdg = systems.flavours.ravel()
    masses = np.array([LEPTON_MASSES.get(code, 0.0) for code in range(pdg.max(initial=0) + 1)])[abs(pdg)]
    momenta = np.zeros((len(pdg), 4))
    momenta[:, ENERGY] = np.repeat(0.5 * systems.masses, 2)
    momenta[:, PZ] = np.sign(pdg) * np.sqrt(momenta[:, ENERGY] ** 2 - masses**2)
    return Particles(2 * np.arange(len(systems.masses) + 1), momenta, masses, pdg, np.zeros((len(pdg), 2), np.int32))


class _Products(NamedTuple):
    """Some particles of some events, which count from the batch's first."""

    events: Integers
    particles: Particles


@kernel
def _append(part: _Products, out: Particles, filled: Integers, last_tags: Codes) -> None:
    """Put each group after the `filled` rows of its event, with colour tags above those that are there."""
    source = part.particles
    for i in range(len(part.events)):
        event = part.events[i]
        to, shift = out.offsets[event] + filled[event], last_tags[event]
        for row in range(source.offsets[i], source.offsets[i + 1]):
            store(out.momenta, to, load(source.momenta, row))
            out.masses[to], out.pdg[to] = source.masses[row], source.pdg[row]
            for side in (COLOUR, ANTICOLOUR):
                out.colours[to, side] = source.colours[row, side] + shift * (source.colours[row, side] != 0)
            last_tags[event] = max(last_tags[event], out.colours[to, COLOUR])
            to += 1
        filled[event] = to - out.offsets[event]


def _joined(parts: list[_Products], count: int) -> Particles:
    if len(parts) == 1:
        return parts[0].particles
    sizes = np.zeros(count, np.int64)
    for part in parts:
        sizes[part.events] += np.diff(part.particles.offsets)
    out = empty_particles(count, int(sizes.sum()))
    np.cumsum(sizes, out=out.offsets[1:])
    filled, last_tags = np.zeros(count, np.int64), np.zeros(count, np.int32)
    for part in parts:
        _append(part, out, filled, last_tags)
    return out


def assemble(collisions: Collisions, decays: list[Decays]) -> Batch:
    """Return the events, given the decays of each of `collisions.systems`."""
    count, bosons = len(collisions.weights), collisions.bosons
    weights, counters = collisions.weights.copy(), Counter(collisions.counters)
    sizes, scales = np.zeros((count, len(bosons)), np.int32), np.zeros((count, len(bosons)))
    matched_partons = np.zeros(count, np.int32)
    parts: list[_Products] = []

    def add(systems: Systems, particles: Particles) -> Integers | slice:
        parts.append(_Products(systems.events - collisions.first_event, in_laboratory(systems, particles)))
        events = slice(None) if len(systems.events) == count else parts[-1].events
        sizes[events, systems.slot] = np.diff(particles.offsets)
        return events

    if collisions.lepton_pairs:
        add(collisions.lepton_pairs, _lepton_pairs(collisions.lepton_pairs))
    for systems, decay in zip(collisions.systems, decays, strict=True):
        events = add(systems, decay.particles)
        weights[events, 1:] *= decay.ratios
        scales[events, systems.slot], matched_partons[events] = decay.scales, decay.matched_partons
        counters.update(decay.counters)
    parts += [_Products(np.arange(count), rest) for rest in (collisions.undecayed, collisions.photons) if rest]
    particles = _joined(parts, count)
    return Batch(
        first_event=collisions.first_event,
        offsets=particles.offsets,
        momenta=particles.momenta,
        pdg=particles.pdg,
        colours=particles.colours,
        weights=weights,
        scales=np.maximum(scales[:, 0], scales[:, -1]),
        born_pdg=bosons[0].flavours,
        matched_partons=matched_partons,
        counters=counters,
        masses=particles.masses,
        beams=collisions.beams,
        radiative=_last_rows(particles.offsets, np.diff(collisions.photons.offsets)) if collisions.photons else None,
        bosons=Bosons(
            pdg=np.array([boson.pdg for boson in bosons], np.int32),
            momenta=np.stack([boson.momenta for boson in bosons], axis=1),
            masses=np.stack([boson.masses for boson in bosons], axis=1),
            flavours=np.stack([boson.flavours for boson in bosons], axis=1),
            helicities=np.stack([np.zeros(count, np.int32) + boson.helicities for boson in bosons], axis=1),
            scales=scales,
            sizes=sizes,
        ),
    )


def _last_rows(offsets: Integers, counts: Integers) -> Mask:
    """Mark the last so many rows of each event."""
    lengths = np.column_stack([np.diff(offsets) - counts, counts])
    return np.repeat(np.tile([False, True], len(counts)), lengths.ravel())
