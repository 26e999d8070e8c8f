"""What the parser of each format gives: what the file says, with nothing yet decided about its meaning."""

import re
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from nnlops_gen.base.arrays import Array, Codes, Integers, Mask
from nnlops_gen.base.events import event_of_each
from nnlops_gen.formats.cross_section import Statement
from nnlops_gen.formats.event_text import Block, quoted
from nnlops_gen.formats.words import Words, split_words

FINAL, DECAYED, INCOMING = 1, 2, 4  # HepMC's statuses, to which those of LHE are translated
BEAM = -9  # in LHE, a beam before it radiated
_COMMENT = re.compile(rb"#.*")


class Listing(NamedTuple):
    """All the particles of some events. Event i owns rows offsets[i]:offsets[i + 1]."""

    offsets: Integers
    momenta: Array  # (particles, 4): px, py, pz, E in GeV
    masses: Array
    pdg: Codes
    status: Codes
    colours: Codes  # (particles, 2): colour and anticolour tags; 0 for none
    weights: Array  # (events, weights)
    numbers: Integers  # of the events; in LHE, which has none, a count that stands still within an <eventgroup>
    trials: Array | None = None  # the attempts that each event took, if the file says
    parents: Integers | None = None  # in HepMC with decays: the row in its event of a particle's only parent, or -1
    from_beams: Mask | None = None  # in our own files, the particles that come straight from the beams

    @property
    def owners(self) -> Integers:
        """The event of each particle."""
        return event_of_each(self.offsets)


class Parser(Protocol):
    """Turns the text of one file into numbers."""

    weight_names: list[str]  # in the file's order; known after the first block
    weight_notes: dict[str, str]  # what the header says of each
    energy: float | None  # of both beams, if the header says

    def parse(self, block: Block) -> Listing: ...

    def statement(self, weight: int) -> Statement:
        """Return what the file, as far as it has been read, says of a weight's cross section."""


def without_comments(text: bytes) -> bytes:
    """Return a text with blanks for its comments, so that every offset stays."""
    return _COMMENT.sub(lambda comment: b" " * len(comment[0]), text) if b"#" in text else text


def bad_line(line: bytes) -> str:
    """Return what to say of a line that does not have its form."""
    text = quoted(line)
    if re.search(r"\b(nan|inf)", text, re.IGNORECASE):
        return f"a number is not finite in {text}"
    hints = {r"\d,\d+(?![\d,]*\])": "a comma in a number", r"\\x[89a-f]": "a character that is not ASCII"}
    hints[r"\*\*\*"] = "a number that overflowed its Fortran format"
    hint = next((f", which has {hint}" for pattern, hint in hints.items() if re.search(pattern, text)), "")
    return f"malformed line {text}{hint}"


class Lines:
    """The words of one part of each event's text, and errors that name their place."""

    def __init__(self, block: Block, parts: Sequence[bytes], places: Sequence[int] | None = None) -> None:
        """Each part ends in a line feed, and lies at its place in its event, or else at the start."""
        self.block, self._parts, self._places = block, parts, places
        self.words: Words = split_words(b"".join(parts))
        self._starts = np.cumsum([0, *map(len, parts)])
        self.bounds = np.searchsorted(self.words.starts, self._starts)  # part i owns lines bounds[i]:bounds[i + 1]
        self.owners = event_of_each(self.bounds)

    def count(self, lines: Integers | Mask) -> Integers:
        """Return how many of these lines each event has."""
        return np.bincount(self.owners[lines], minlength=len(self._parts))

    def refuse(self, lines: Integers, cause: str = "") -> None:
        """Raise for the first of these lines, if there is one. With no cause, it is malformed."""
        if len(lines):
            index = int(self.owners[lines[0]])
            offset = int(self.words.starts[lines[0]] - self._starts[index])
            place = offset + (self._places[index] if self._places else 0)
            raise self.block.error(index, cause or bad_line(self._parts[index][offset:]), place)

    def require_equal(self, declared: Array | Integers, found: Integers, cause: str) -> None:
        """Raise for the first event whose two numbers differ, with both put into the cause."""
        for index in np.flatnonzero(declared != found):
            raise self.block.error(int(index), cause.format(declared[index], found[index]))
