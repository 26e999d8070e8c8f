"""HepMC3 (arXiv:1912.08005) and HepMC2 text, a block of events at a time. The tests compare it with pyhepmc."""

import logging
import math
import re
from abc import ABC, abstractmethod

import numpy as np

from nnlops_gen.base.arrays import Array, Codes, Integers, Mask
from nnlops_gen.formats.cross_section import Statement, is_placeholder
from nnlops_gen.formats.event_text import Block, EventText
from nnlops_gen.formats.limits import too_many_weights
from nnlops_gen.formats.listing import DECAYED, Lines, Listing, without_comments
from nnlops_gen.formats.weights import NOMINAL
from nnlops_gen.formats.words import Words, are_whole, key

_PIECE = re.compile(r"^(?:A|HepMC::IO_GenEvent-COMMENT) (\S+) (.*?)\r?$", re.MULTILINE)
_NAMES_3 = re.compile(r"^[ \t]*W[ \t](.*)", re.MULTILINE)
_NAMES_2 = re.compile(rb'\n[ \t]*N[ \t]+\d+((?:\s+"[^"]*")*)')
_SAME_CROSS_SECTION = 0.2
_log = logging.getLogger(__name__)


def _unescaped(text: str) -> str:
    return re.sub(r"\\(.)", lambda escape: escape[1].replace("|", "\n"), text)


def header_pieces(header: bytes) -> dict[str, str]:
    """Return the named pieces of text in a header."""
    return {name: _unescaped(text) for name, text in _PIECE.findall(header.decode(errors="replace"))}


def renumbered(event: bytes, number: int) -> bytes:
    """Return an event with another number."""
    return b"E %d %s" % (number, event.split(None, 2)[-1])


class HepmcParser(ABC):
    """The `Parser` of both versions, as far as they are alike."""

    energy: float | None = None
    # The columns of a P line: its integers, PDG code, first of px, py, pz, E, m, and status.
    _INTEGERS: tuple[int, ...]
    _PDG: int
    _MOMENTUM: int
    _STATUS: int

    def __init__(self, text: EventText) -> None:
        self.weight_names: list[str] = []
        self.weight_notes: dict[str, str] = {}
        self._name = text.name
        self._header = text.header
        self._first_names: list[str] = []  # as the file has them, even if they do not fit its weights
        # For each listing, its events so far and the last cross sections that it stated, as (value, error) by weight.
        self._counts: list[int] = []
        self._stated: list[Array] = []

    @abstractmethod
    def _parts(self, block: Block) -> list[bytes]: ...

    @abstractmethod
    def _well_formed(self, words: Words) -> Mask:
        """Say which lines other than U have the form of their kind."""

    @abstractmethod
    def _require_counts(self, lines: Lines, particles: Integers) -> None: ...

    @abstractmethod
    def _read_vertices(self, lines: Lines, particles: Integers, with_parents: bool) -> Integers | None:
        """Refuse faulty vertices. If asked, return the row in its event of each particle's only parent, or -1."""

    @abstractmethod
    def _weights(self, lines: Lines) -> tuple[Integers, Integers]:
        """Return for each event the word at which its weights start, and their number."""

    @abstractmethod
    def _names(self, text: bytes, count: int) -> list[str]:
        """Return the names of the weights in a header or an event."""

    @abstractmethod
    def _colours(self, lines: Lines, particles: Integers) -> Codes: ...

    @abstractmethod
    def _origins(self, words: Words, particles: Integers) -> Array:
        """Return the vertex, a negative number, under which each particle is listed; in HepMC3, or its parent."""

    @abstractmethod
    def _cross_sections(self, words: Words) -> Array | None:
        """Return the last (value, error) for each weight that has one."""

    def parse(self, block: Block) -> Listing:
        lines = Lines(block, self._parts(block))
        words = lines.words
        in_mev = words.has(1, b"MEV")
        units = words.has(0, b"U") & (in_mev | words.has(1, b"GEV"))
        lines.refuse(np.flatnonzero(~(units | self._well_formed(words))))
        particles = np.flatnonzero(words.has(0, b"P"))
        table = words.columns(particles, 0, max(self._INTEGERS) + 1)
        lines.refuse(particles[~are_whole(table[:, self._INTEGERS])])
        numbers = words.column(lines.bounds[:-1], 1)
        lines.refuse(lines.bounds[:-1][~(np.abs(numbers) < 2**53)])
        self._require_counts(lines, particles)
        parents = self._read_vertices(lines, particles, bool((table[:, self._STATUS] == DECAYED).any()))
        to_gev = np.where(lines.count(units & in_mev), 1e-3, 1.0)[lines.owners[particles]]
        weights = self._read_weights(lines)
        self._note_cross_sections(block, words)
        return Listing(
            offsets=np.searchsorted(particles, lines.bounds),
            momenta=table[:, self._MOMENTUM : self._MOMENTUM + 4] * to_gev[:, None],
            masses=table[:, self._MOMENTUM + 4] * to_gev,
            pdg=table[:, self._PDG].astype(np.int32),
            status=table[:, self._STATUS].astype(np.int32),
            colours=self._colours(lines, particles),
            weights=weights,
            numbers=numbers.astype(np.int64),
            parents=parents,
            from_beams=self._origins(words, particles) == -1,
        )

    def _read_weights(self, lines: Lines) -> Array:
        block, (firsts, counts) = lines.block, self._weights(lines)
        if not self.weight_names:
            count = max(int(counts[0]), 1)
            if cause := too_many_weights(count):
                raise block.error(0, cause)
            names = self._names(self._header + block.events[0], count)
            if names and len(names) != count:
                _log.warning(f"nnlops-gen: warning: {self._name}: {len(names)} names for {count} weights are not used")
            self.weight_names = names if len(names) == count else [NOMINAL, *map(str, range(1, count))]
            self._first_names = names
        count = len(self.weight_names)
        if block.preamble and self._names(block.preamble + block.events[0], count) != self._first_names:
            raise block.error(0, "a second listing starts, with other weights than the first: keep the files apart")
        lines.require_equal(np.full(len(counts), count), np.maximum(counts, 1), "it has {1} weights, not {0}")
        weights = lines.words.values.take(firsts[:, None] + np.arange(count), mode="clip")
        return np.where(counts[:, None] > 0, weights, 1.0)

    def _note_cross_sections(self, block: Block, words: Words) -> None:
        if block.preamble or not self._counts:
            self._counts.append(0)
            self._stated.append(np.zeros((1, 2)))
        self._counts[-1] += len(block.events)
        if (stated := self._cross_sections(words)) is not None:
            self._stated[-1] = stated

    def statement(self, weight: int) -> Statement:
        """A cross section that is missing for a weight is the first one. Joined listings count by their events."""
        pairs = [stated[weight if weight < len(stated) else 0] for stated in self._stated]
        if not pairs or any(is_placeholder(*pair) for pair in pairs):
            return Statement()
        values = [float(value) for value, _ in pairs]
        if not math.isclose(min(values), max(values), rel_tol=_SAME_CROSS_SECTION):
            return Statement(doubt=f"its joined listings state from {min(values):.6g} to {max(values):.6g} pb")
        return Statement(float(np.average(values, weights=self._counts)) if len(values) > 1 else values[0])


def _last_pairs(words: Words, lines: Mask, first: int, skipped: tuple[int, ...] = ()) -> Array | None:
    """Return the numbers of the last of these lines as pairs, from the column `first` on."""
    for line in np.flatnonzero(lines)[::-1]:
        numbers = words.values[words.firsts[line] + first : words.firsts[line] + words.sizes[line]]
        if math.isfinite(numbers[0]):
            numbers = np.delete(numbers, [column for column in skipped if column < len(numbers)])
            return np.append(numbers, [0.0] * (len(numbers) % 2)).reshape(-1, 2)
    return None


def _looked_up(keys: Array, values: Integers, wanted: Array) -> Integers:
    """Return the value of each wanted key, or -1 unless it occurs just once."""
    order = np.argsort(keys, kind="stable")
    first, stop = (np.searchsorted(keys[order], wanted, side) for side in ("left", "right"))
    return np.where(stop - first == 1, np.append(values[order], -1)[first], -1)


def _vertex_parents(words: Words) -> tuple[Integers, Array]:
    """Return, for each parent that a vertex of HepMC3 lists, the vertex's line and the parent's number."""
    vertices = np.flatnonzero(words.has(0, b"V"))
    columns, which = words.spans(vertices, 3, words.sizes[vertices] - 3 - 5 * (words.texts[vertices] - 1))
    return vertices[which], words.values[columns]


class Hepmc3Parser(HepmcParser):
    _INTEGERS, _PDG, _MOMENTUM, _STATUS = (1, 2, 3, 9), 3, 4, 9

    def _parts(self, block: Block) -> list[bytes]:
        return list(map(without_comments, block.events))

    def _well_formed(self, words: Words) -> Mask:
        sizes, numeric = words.sizes, words.texts == 1
        # A position is "@ x y z t" at the end of the line.
        placed = (words.texts == 2) & (words.keys.take(words.firsts + sizes - 5, mode="clip") == key(b"@"))
        attribute, cross_section = words.has(0, b"A") & (sizes > 2), words.has(2, b"GenCrossSection")
        flow = words.has(2, b"flow1") | words.has(2, b"flow2")
        return (
            (words.has(0, b"P") & numeric & (sizes == 10))
            | (words.has(0, b"V") & ((numeric & (sizes >= 3)) | (placed & (sizes >= 8))))
            | (words.has(0, b"E") & ((numeric & (sizes == 4)) | (placed & (sizes == 9))))
            | (words.has(0, b"W") & numeric)
            | (attribute & ~cross_section & ~flow & (words.keys.take(words.firsts + 1, mode="clip") == 0))
            | (attribute & flow & (words.texts == 2) & (sizes == 4))
            | (attribute & cross_section & (words.texts == 2) & (sizes > 3))
        )

    def _require_counts(self, lines: Lines, particles: Integers) -> None:
        words, found, owners = lines.words, lines.count(particles), lines.owners[particles]
        lines.require_equal(words.column(lines.bounds[:-1], 3), found, "it declares {:.0f} particles, and {} follow")
        positions = np.arange(len(particles)) - (np.cumsum(found) - found)[owners] + 1
        lines.refuse(particles[words.column(particles, 1) != positions], "its particles are not numbered 1, 2, 3, ...")

    def _read_vertices(self, lines: Lines, particles: Integers, with_parents: bool) -> Integers | None:
        words, found, owners = lines.words, lines.count(particles), lines.owners[particles]
        listers, listed = _vertex_parents(words)
        absent = (listed < 1) | (listed > found[lines.owners[listers]])
        lines.refuse(listers[absent], "a vertex has a parent that is not in the event")
        # A particle comes from a particle, or, with a negative number, from a vertex that has a line.
        vertices, parents = np.flatnonzero(words.has(0, b"V")), self._origins(words, particles)
        known = np.sort(np.append(lines.owners[vertices] * 2.0**32 - words.column(vertices, 1), np.inf))
        wanted = owners * 2.0**32 - parents
        absent = np.where(parents < 0, known[np.searchsorted(known, wanted)] != wanted, parents > found[owners])
        lines.refuse(particles[absent], "a particle comes from a vertex or a parent that is not in the event")
        if not with_parents:
            return None
        keys = lines.owners[listers] * 2.0**32 - words.column(listers, 1)
        rows = _looked_up(keys, listed.astype(np.int64) - 1, wanted)
        return np.where(parents < 0, rows, parents.astype(np.int64) - 1)

    def _weights(self, lines: Lines) -> tuple[Integers, Integers]:
        chosen = np.flatnonzero(lines.words.has(0, b"W"))
        firsts, counts = np.zeros((2, len(lines.block.events)), np.int64)
        firsts[lines.owners[chosen]] = lines.words.firsts[chosen] + 1
        np.add.at(counts, lines.owners[chosen], lines.words.sizes[chosen] - 1)
        return firsts, counts

    def _names(self, text: bytes, count: int) -> list[str]:
        line = _NAMES_3.search(re.split(rb"(?m)^[ \t]*E[ \t]", text)[0].decode(errors="replace"))
        names = _unescaped(line[1].rstrip()) if line else ""
        # The library writes a name on each line, but splits at any blank when it reads.
        return names.split("\n") if line and names.count("\n") + 1 == count else names.split()

    def _colours(self, lines: Lines, particles: Integers) -> Codes:
        words, colours = lines.words, np.zeros((len(particles), 2), np.int32)
        offsets = np.searchsorted(particles, lines.bounds)
        for side, name in enumerate((b"flow1", b"flow2")):
            flows = np.flatnonzero(words.has(2, name))
            owners, table = lines.owners[flows], words.columns(flows, 1, 3)[:, ::2]
            lines.refuse(flows[~are_whole(table)])
            rows = offsets[owners] + table[:, 0].astype(np.int64) - 1
            lines.refuse(flows[(rows < offsets[owners]) | (rows >= offsets[owners + 1])], "a colour has no particle")
            colours[rows, side] = table[:, 1]
        return colours

    def _origins(self, words: Words, particles: Integers) -> Array:
        return words.column(particles, 2)

    def _cross_sections(self, words: Words) -> Array | None:
        return _last_pairs(words, words.has(2, b"GenCrossSection"), 3, skipped=(2, 3))  # two counts of events


class Hepmc2Parser(HepmcParser):
    _INTEGERS, _PDG, _MOMENTUM, _STATUS = (1, 2, 8, 11, 12), 2, 3, 8
    _VERTICES, _RANDOM_STATES = 8, 11  # columns of an E line; the weights follow the random states
    _END_VERTEX = 11
    _FLOWS = 12  # the column of a P line that counts the pairs after it

    def _parts(self, block: Block) -> list[bytes]:
        """Every event repeats the names of the weights, which may be long, and have line breaks in them."""
        line = next(filter(None, map(_NAMES_2.search, block.events)), None)
        if line is None:
            return list(map(without_comments, block.events))
        if self.weight_names and self._names(line[0], 0) != self._first_names and not block.preamble:
            raise block.error(0, "its weights have other names than those of the first event")
        blanks = b"\n".ljust(len(line[0]))
        return [without_comments(event.replace(line[0], blanks)) for event in block.events]

    def _well_formed(self, words: Words) -> Mask:
        sizes, numeric = words.sizes, words.texts == 1

        def counted(column: int | Integers) -> Integers:
            values = words.values.take(words.firsts + column, mode="clip")
            return np.where((values >= 0) & (values < 2**31), values, -1).astype(np.int64)

        weights_at = self._RANDOM_STATES + 1 + counted(self._RANDOM_STATES)
        return (
            (
                words.has(0, b"P")
                & numeric
                & (sizes > self._FLOWS)
                & (sizes == self._FLOWS + 1 + 2 * counted(self._FLOWS))
            )
            | (words.has(0, b"V") & numeric & (sizes >= 10) & (counted(7) >= 0) & (counted(8) >= 0))
            | (words.has(0, b"E") & numeric & (sizes > 12) & (sizes == weights_at + 1 + counted(weights_at)))
            | (words.has(0, b"C") & numeric & (sizes > 1))
            | words.has(0, b"H")
            | words.has(0, b"F")
            | words.has(0, b"N")
        )

    def _require_counts(self, lines: Lines, particles: Integers) -> None:
        words = lines.words
        lines.refuse(np.flatnonzero(words.has(0, b"N")), "its weights have other names than those of the first event")
        vertices = np.flatnonzero(words.has(0, b"V"))
        declared = words.column(lines.bounds[:-1], self._VERTICES)
        lines.require_equal(declared, lines.count(vertices), "it declares {:.0f} vertices, and {} follow")

    def _read_vertices(self, lines: Lines, particles: Integers, with_parents: bool) -> Integers | None:
        words, vertices = lines.words, np.flatnonzero(lines.words.has(0, b"V"))
        vertex = np.searchsorted(vertices, particles) - 1
        strays = np.append(lines.owners[vertices], -1)[vertex] != lines.owners[particles]
        lines.refuse(particles[strays], "a particle comes before the first vertex")
        expected, found = words.columns(vertices, 7, 2).sum(axis=1), np.bincount(vertex, minlength=len(vertices))
        for i in np.flatnonzero(expected != found):
            lines.refuse(vertices[i:], f"a vertex declares {expected[i]:.0f} particles, and {found[i]} follow")
        return self._parents(lines, particles) if with_parents else None

    def _weights(self, lines: Lines) -> tuple[Integers, Integers]:
        words, events = lines.words, lines.bounds[:-1]
        before = self._RANDOM_STATES + 2 + words.column(events, self._RANDOM_STATES).astype(np.int64)
        return words.firsts[events] + before, words.sizes[events] - before

    def _names(self, text: bytes, count: int) -> list[str]:
        line = _NAMES_2.search(text)
        return [" ".join(name.split()) for name in line[1].decode(errors="replace").split('"')[1::2]] if line else []

    def _colours(self, lines: Lines, particles: Integers) -> Codes:
        words, colours = lines.words, np.zeros((len(particles), 2), np.int32)
        columns, rows = words.spans(particles, self._FLOWS + 1, words.sizes[particles] - self._FLOWS - 1)
        flows, rows = words.values[columns].reshape(-1, 2), rows[::2]
        lines.refuse(particles[rows[~are_whole(flows)]])
        for side in range(2):
            chosen = flows[:, 0] == side + 1
            colours[rows[chosen], side] = flows[chosen, 1]
        return colours

    def _origins(self, words: Words, particles: Integers) -> Array:
        vertices = np.flatnonzero(words.has(0, b"V"))
        return words.column(vertices, 1)[np.searchsorted(vertices, particles) - 1]

    def _parents(self, lines: Lines, particles: Integers) -> Integers:
        """A particle follows the vertex that it comes from, unless it has none and ends there."""
        words, owners = lines.words, lines.owners[particles]
        origins = owners * 2.0**32 - self._origins(words, particles)
        ends = owners * 2.0**32 - words.column(particles, self._END_VERTEX)
        rows = np.arange(len(particles)) - np.searchsorted(particles, lines.bounds)[owners]
        return np.where(origins == ends, -1, _looked_up(ends, rows, origins))

    def _cross_sections(self, words: Words) -> Array | None:
        return _last_pairs(words, words.has(0, b"C"), 1)
