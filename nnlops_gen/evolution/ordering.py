"""Systems that go through a shower together end in any order. Their particles are put in order afterwards."""

from typing import NamedTuple

import numpy as np

from nnlops_gen.base.arrays import Integers
from nnlops_gen.base.particles import ANTICOLOUR, COLOUR
from nnlops_gen.base.systems import Particles, empty_particles
from nnlops_gen.compiled.jit import jitable, kernel
from nnlops_gen.compiled.records import as_index
from nnlops_gen.formulae.rows import load, store


class Unordered(NamedTuple):
    rows: Particles  # its groups are in the order in which the systems ended
    systems: Integers  # of each group
    ended: Integers  # one number: the groups so far


def room_for(systems: int, rows: int) -> Unordered:
    return Unordered(empty_particles(systems, rows), np.empty(systems, np.int64), np.zeros(1, np.int64))


@jitable
def has_room(unordered: Unordered, count: int) -> bool:
    return unordered.rows.offsets[unordered.ended[0]] + count <= len(unordered.rows.pdg)


@jitable
def claim_rows(unordered: Unordered, system: int, count: int) -> int:
    """Return the first of so many rows for a system."""
    group, offsets = unordered.ended[0], unordered.rows.offsets
    unordered.systems[group], unordered.ended[0], offsets[group + 1] = system, group + 1, offsets[group] + count
    return offsets[group]


@kernel
def _copy_in_order(rows: Particles, systems: Integers, out: Particles) -> None:
    for group in range(len(systems)):
        out.offsets[systems[group] + 1] = rows.offsets[group + 1] - rows.offsets[group]
    for system in range(len(systems)):
        out.offsets[system + 1] += out.offsets[system]
    for group in range(len(systems)):  # reading in order is faster than writing in order
        to = as_index(out.offsets[systems[group]])
        for row in range(as_index(rows.offsets[group]), rows.offsets[group + 1]):
            p, mass, pdg = load(rows.momenta, row), rows.masses[row], rows.pdg[row]
            colour, anticolour = rows.colours[row, COLOUR], rows.colours[row, ANTICOLOUR]
            store(out.momenta, to, p)
            out.masses[to] = mass
            out.pdg[to] = pdg
            out.colours[to, COLOUR] = colour
            out.colours[to, ANTICOLOUR] = anticolour
            to += 1


def in_order(unordered: Unordered) -> Particles:
    """Return the particles by system."""
    if unordered.ended[0] != len(unordered.systems):
        raise RuntimeError("a system was lost between the stations of a shower")
    particles = empty_particles(len(unordered.systems), unordered.rows.offsets[-1])
    _copy_in_order(unordered.rows, unordered.systems, particles)
    return particles
