"""The events of a HepMC3 ASCII file (arXiv:1912.08005), compiled.

Particles 1 and 2 are the beams. Then comes each boson with its Born pair, then the rows of the batch or of its record.
"""

from typing import NamedTuple

from nnlops_gen.base.arrays import Array, Codes
from nnlops_gen.base.events import Bosons, Record
from nnlops_gen.base.particles import ANTICOLOUR, COLOUR, ELECTRON_CODE, GLUON
from nnlops_gen.base.systems import Particles
from nnlops_gen.compiled.jit import jitable, kernel
from nnlops_gen.formats.hepmc.born_pair import born_parton
from nnlops_gen.formats.numbers import (
    FIELD,
    FIRST_COLOUR_TAG,
    as_text,
    put_digits,
    put_float,
    put_int,
    put_momentum,
    put_text,
    wide,
)
from nnlops_gen.formats.raw_bytes import Text
from nnlops_gen.formulae.rows import is_parton, load
from nnlops_gen.formulae.vectors import Momentum, combine

FIRST_PARENT, LAST_PARENT = range(2)
FINAL, BEAM, BOSON, BORN_PARTON = 1, 4, 22, 23  # statuses; the last two are Pythia's for the same things
_FIRST_BOSON, _BEAM_VERTEX = 3, 1

# Each line is written with the line break before it.
_EVENT = as_text("E")
_UNITS_THEN_WEIGHTS = as_text("\nU GEV MM\nW")
_ATTRIBUTE = as_text("\nA")
_FLOW1, _FLOW2 = as_text(" flow1"), as_text(" flow2")
_PARTICLE = as_text("\nP")
_VERTEX = as_text("\nV")
_OPEN_PARENTS, _COMMA, _CLOSE_PARENTS = as_text(" 0 ["), as_text(","), as_text("]")
_BEAMS_MEET = as_text("\nV -1 0 [1,2]")
_POSITION = as_text(" @")
_END = as_text("\n")
_TEXT_PER_LINE = 16  # no constant above, nor those of any one line together, is longer


class Heading(NamedTuple):
    """All that comes before the rows of each event."""

    first_event: int
    weights: Array
    scales: Array
    cross_section_then_scale: Text
    fixed_beams: Text  # their two lines, for a batch with no `beams`
    beams: Array
    bosons: Bosons
    quark_masses: Array  # by PDG code


class _Line(NamedTuple):
    """The numbers of a particle's line that come before its momentum."""

    particle: int
    vertex: int
    pdg: int


def size_bound(heading: Heading, rows: Particles, record: Record | None) -> int:
    """Return a size that the text cannot exceed."""

    def line(numbers: int) -> int:
        return _TEXT_PER_LINE + FIELD * numbers

    constants = len(heading.cross_section_then_scale) + len(heading.fixed_beams)
    hard_process = (2 + 3 * len(heading.bosons.pdg)) * (line(9) + line(3))
    per_event = constants + line(3) + line(heading.weights.shape[1]) + line(1) + hard_process
    size = len(heading.weights) * per_event + len(rows.pdg) * (line(9) + 2 * line(2))
    if record:  # at worst, each particle has a vertex of its own
        parents = record.parents[:, LAST_PARENT] - record.parents[:, FIRST_PARENT] + 1
        size += len(parents) * line(5) + FIELD * int(parents.sum())
    return size


@jitable
def _put_heading(out: Text, at: int, heading: Heading, event: int, vertices: int, particles: int) -> int:
    at = put_text(out, at, _EVENT)
    for number in (heading.first_event + event, vertices, particles):
        at = put_int(out, at, number)
    at = put_text(out, at, _UNITS_THEN_WEIGHTS)
    for weight in range(heading.weights.shape[1]):
        at = put_float(out, at, heading.weights[event, weight])
    at = put_text(out, at, heading.cross_section_then_scale)
    return put_float(out, at, heading.scales[event])


@jitable
def _put_flows(out: Text, at: int, colours: Codes, first: int, stop: int, first_id: int) -> int:
    for side in (COLOUR, ANTICOLOUR):
        for row in range(first, stop):
            if colours[row, side]:
                at = put_int(out, put_text(out, at, _ATTRIBUTE), row - first + first_id)
                at = put_text(out, at, _FLOW1) if side == COLOUR else put_text(out, at, _FLOW2)
                at = put_int(out, at, colours[row, side] + FIRST_COLOUR_TAG)
    return at


@jitable
def _put_particle(out: Text, at: int, line: _Line, momentum: Momentum, mass: float, status: int) -> int:
    at = put_text(out, at, _PARTICLE)
    for number in (line.particle, -line.vertex, line.pdg):
        at = put_int(out, at, number)
    return put_int(out, put_float(out, put_momentum(out, at, momentum), mass), status)


@jitable
def _put_vertex(out: Text, at: int, vertex: int, first_parent: int, last_parent: int) -> int:
    at = put_text(out, put_int(out, put_text(out, at, _VERTEX), -vertex), _OPEN_PARENTS)
    for parent in range(first_parent, last_parent):
        at = put_text(out, put_digits(out, at, parent), _COMMA)
    return put_text(out, put_digits(out, at, last_parent), _CLOSE_PARENTS)


@jitable
def _put_beams(out: Text, at: int, heading: Heading, event: int) -> int:
    if len(heading.beams):
        for side in range(2):
            line = _Line(side + 1, 0, ELECTRON_CODE * (1 - 2 * side))
            at = _put_particle(out, at, line, load(heading.beams[event], side), 0.0, BEAM)
    else:
        at = put_text(out, at, heading.fixed_beams)
    return put_text(out, at, _BEAMS_MEET)


@jitable
def _put_bosons(out: Text, at: int, heading: Heading, event: int, rows: Particles) -> int:
    """Write each boson, its Born pair if that is one of partons, and the vertices at which these end."""
    bosons, particle, vertex, first = heading.bosons, _FIRST_BOSON, _BEAM_VERTEX, rows.offsets[event]
    for i in range(len(bosons.pdg)):
        momentum, mass = load(bosons.momenta[event], i), bosons.masses[event, i]
        flavour, stop = wide(bosons.flavours[event, i]), first + bosons.sizes[event, i]
        at = _put_particle(out, at, _Line(particle, _BEAM_VERTEX, wide(bosons.pdg[i])), momentum, mass, BOSON)
        at = _put_vertex(out, at, vertex + 1, particle, particle)
        particle, vertex = particle + 1, vertex + 1
        if is_parton(flavour):
            parton_mass = heading.quark_masses[flavour]
            parton = born_parton(rows, first, stop, momentum, mass, parton_mass)
            for side in range(2):
                at = _put_particle(out, at, _Line(particle + side, vertex, flavour), parton, parton_mass, BORN_PARTON)
                parton, flavour = combine(1.0, momentum, -1.0, parton), flavour if flavour == GLUON else -flavour
            at = _put_vertex(out, at, vertex + 1, particle, particle + 1)
            particle, vertex = particle + 2, vertex + 1
        first = stop
    return at


@jitable
def _opens_vertex(parents: Codes, row: int) -> bool:
    """Say whether a particle is the first child of a vertex of the record."""
    return parents[row, FIRST_PARENT] >= 0 and parents[row, FIRST_PARENT] != parents[row - 1, FIRST_PARENT]


@jitable
def _put_origin(out: Text, at: int, record: Record, row: int, vertex: int, first_id: int) -> int:
    """Write the production vertex of a particle."""
    at = _put_vertex(
        out, at, vertex, record.parents[row, FIRST_PARENT] + first_id, record.parents[row, LAST_PARENT] + first_id
    )
    position = load(record.positions, row)
    if position != (0.0, 0.0, 0.0, 0.0):
        at = put_momentum(out, put_text(out, at, _POSITION), position)
    return at


@kernel
def format_events(out: Text, heading: Heading, rows: Particles, record: Record | None) -> int:
    """Write the events, and return the size of their text. With a record, the rows are its own."""
    at, bosons = 0, len(heading.bosons.pdg)
    for event in range(len(heading.weights)):
        first, stop, pairs = rows.offsets[event], rows.offsets[event + 1], 0
        for i in range(bosons):
            pairs += is_parton(heading.bosons.flavours[event, i])
        first_id = _FIRST_BOSON + bosons + 2 * pairs
        vertices = last_vertex = _BEAM_VERTEX + bosons + pairs
        if record is not None:
            for row in range(first, stop):
                vertices += _opens_vertex(record.parents, row)
        at = _put_heading(out, at, heading, event, vertices, first_id - 1 + stop - first)
        at = _put_flows(out, at, rows.colours, first, stop, first_id)
        at = _put_bosons(out, _put_beams(out, at, heading, event), heading, event, rows)
        boson, boson_stop, vertex, status = 0, first, _BEAM_VERTEX, FINAL
        for row in range(first, stop):
            if row == boson_stop and boson < bosons:
                vertex += 1 + is_parton(heading.bosons.flavours[event, boson])
                boson, boson_stop = boson + 1, boson_stop + heading.bosons.sizes[event, boson]
            elif row == boson_stop:
                vertex = _BEAM_VERTEX
            if record is not None:
                status = record.status[row]
                if _opens_vertex(record.parents, row):
                    vertex = last_vertex = last_vertex + 1
                    at = _put_origin(out, at, record, row, vertex, first_id)
            line = _Line(row - first + first_id, vertex, wide(rows.pdg[row]))
            at = _put_particle(out, at, line, load(rows.momenta, row), rows.masses[row], status)
        at = put_text(out, at, _END)
    return at
