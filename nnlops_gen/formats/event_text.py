"""An event file as its header, the text of each event, and its footer, read once and at constant memory.

The libraries that parse events take a cut file for a whole one, so it is here that cuts are found.
"""

import hashlib
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import NamedTuple

from nnlops_gen.base.errors import RunError
from nnlops_gen.formats.files import Damaged, PathLike, input_name, open_input
from nnlops_gen.formats.headers import PREFIX

_BLOCK = 1 << 20
_LONGEST = 1 << 26  # of a header, an event or a footer
_FIRST_LOOK = 1 << 16  # programs print their banners before the events that they send to standard output
_INIT_NUMBERS = re.compile(rb"<init\b[^<>]*+>[^<#]*")
_FORTRAN_EXPONENT = re.compile(rb"(?<=[\d.])(?:[dD](?=[-+]?\d)|(?=[-+]\d{3}\b))")
_OUR_RUN = PREFIX.encode() + b"run"
_OTHER_FILES = {
    b"BEGIN YODA": "it holds YODA histograms",
    b"HepMC::IO_Ascii-START": "it is in the IO_Ascii format of HepMC 1",
    b"HepMC::IO_ExtendedAscii-START": "it is in the IO_ExtendedAscii format of HepMC 1",
    b"version https://git-lfs": "it is a Git LFS pointer: run `git lfs pull`",
    b"<html": "it is a web page, as a failed download leaves",
}


class _Syntax(NamedTuple):
    opening: bytes
    last_of_header: bytes
    event_start: re.Pattern[bytes]  # group 1 is where the event starts
    frame_word: bytes  # in the opening and the closing tag, and in no event
    closing: bytes


def _hepmc_syntax(name: bytes) -> _Syntax:
    opening, closing = (b"HepMC::%s-%s_EVENT_LISTING" % (name, word) for word in (b"START", b"END"))
    return _Syntax(opening, opening, re.compile(rb"\n[ \t]*(E)[ \t]"), b"HepMC::", closing)


_SYNTAXES = {
    "hepmc3": _hepmc_syntax(b"Asciiv3"),
    "hepmc2": _hepmc_syntax(b"IO_GenEvent"),
    "lhe": _Syntax(
        b"<LesHouchesEvents", b"</init>", re.compile(rb"(<)event[\s>]"), b"LesHouchesEvents", b"</LesHouchesEvents>"
    ),
}


class Block(NamedTuple):
    """The texts of consecutive events. Each runs up to the start of the next, so joined they lose no byte."""

    events: list[bytes]
    file_name: str
    events_before: int
    first_line: int
    preamble: bytes = b""  # where a further HepMC listing starts with these events: its header

    def error(self, index: int, cause: str, offset: int = 0) -> RunError:
        """Return the error for a fault in one of these events, at an offset into its text."""
        line = self.first_line + b"".join([*self.events[:index], self.events[index][:offset]]).count(b"\n")
        return RunError(f"{self.file_name}, line {line}, event {self.events_before + index + 1} of the file: {cause}")


def with_c_exponents(numbers: bytes) -> bytes:
    """Return 1.2E+02 for Fortran's 1.2D+02, and 1.2E-102 for its 1.2-102, so that other programs can read a copy."""
    return _FORTRAN_EXPONENT.sub(b"E", numbers)


def quoted(line: bytes) -> str:
    """Return the start of a line, fit for a message."""
    return repr(line.split(b"\n", 1)[0].strip()[:200])[1:]


class EventText:
    """An open event file. `footer` and `count` are complete once `blocks()` has ended."""

    def __init__(self, pieces: Iterator[bytes], name: str) -> None:
        self.name, self.footer, self.count = name, b"", 0
        self._pieces, self._pending, self._line = pieces, b"", 1
        self._damage, self._preamble = "", b""
        self._first_events: set[bytes] = set()  # the digest of that of each listing
        self.format = self._detect_format()
        self._syntax = _SYNTAXES[self.format]
        self.header = self._read_header()
        self._is_ours = _OUR_RUN in self.header
        if self.format == "lhe":
            self.header = _INIT_NUMBERS.sub(lambda init: with_c_exponents(init[0]), self.header)

    def _error(self, cause: str, offset: int) -> RunError:
        line = self._line + self._pending.count(b"\n", 0, offset)
        return RunError(f"{self.name}, line {line}: {cause}")

    def _read_more(self, size: int = _BLOCK) -> bool:
        """Add to the pending text, and say whether there was more. Damage is told after the text before it is used."""
        if len(self._pending) > _LONGEST:
            raise self._error(f"over {_LONGEST >> 20} MB follow with no new event", 0)
        # A long text is doubled, since callers search all of it each time.
        parts, size = [], max(size, min(len(self._pending), _LONGEST - len(self._pending)))
        try:
            while size > 0 and not self._damage and (part := next(self._pieces, b"")):
                parts.append(part)
                size -= len(part)
        except Damaged as error:
            self._damage = str(error)
        if self._damage and not parts:
            raise self._error(f"{self._damage}, after {self.count} whole events", len(self._pending))
        self._pending = b"".join([self._pending, *parts])
        return bool(parts)

    def _take(self, size: int) -> bytes:
        taken, self._pending = self._pending[:size], self._pending[size:]
        self._line += taken.count(b"\n")
        return taken

    def _detect_format(self) -> str:
        self._read_more(_FIRST_LOOK)
        start = self._pending
        if places := {start.find(s.opening): format for format, s in _SYNTAXES.items() if s.opening in start}:
            return places[min(places)]
        if not start.strip():
            raise RunError(f"{self.name}: the file is empty")
        known = (what for magic, what in _OTHER_FILES.items() if magic in start[:1000])
        raise self._error(f"not a HepMC3, HepMC2 or LHE file: {next(known, f'it starts with {quoted(start)}')}", 0)

    def _read_header(self) -> bytes:
        while True:
            last = self._pending.find(self._syntax.last_of_header)
            if last >= 0 and (event := self._syntax.event_start.search(self._pending, last)):
                return self._take(event.start(1))
            if not self._read_more():
                break
        if last < 0 or not self._pending.rstrip().endswith(self._syntax.closing):
            raise self._error("the file is truncated: it ends before its first event", len(self._pending))
        return self._take(self._pending.rindex(self._syntax.closing))

    def _take_events(self, ends: list[int]) -> Block:
        events = [self._pending[start:end] for start, end in pairwise([0, *ends])]
        block = Block(events, self.name, self.count, self._line, self._preamble)
        if self._preamble or not self.count:
            if (digest := hashlib.sha256(events[0].strip()).digest()) in self._first_events:
                raise block.error(0, "a repeated seed: a further listing starts with the same event as an earlier one")
            self._first_events.add(digest)
        self._preamble = b""
        self._take(ends[-1])
        self.count += len(events)
        return block

    def blocks(self) -> Iterator[Block]:
        """Yield all events, about a megabyte at a time. The last comes only once the file is known to be whole."""
        syntax = self._syntax
        while True:
            frame = self._pending.find(syntax.frame_word)
            starts = syntax.event_start.finditer(self._pending, 1, frame if frame >= 0 else len(self._pending))
            if ends := [match.start(1) for match in starts]:
                yield self._take_events(ends)
            if frame < 0 and self._read_more():
                continue
            end, next_listing = self._find_closing_tag()
            if end:
                yield self._take_events([end])
            if not next_listing:
                break
            self._preamble = self._take(next_listing - end)
        self.footer = self._take(len(self._pending))

    def _find_closing_tag(self) -> tuple[int, int]:
        """Return where the last event of a listing ends, and where the first of the next starts, or 0 at the end."""
        syntax = self._syntax
        while len(self._pending) < _LONGEST // 16 and self._read_more():
            pass
        end, opening = self._pending.find(syntax.closing), self._pending.find(syntax.opening)
        event = syntax.event_start.search(self._pending, end) if end >= 0 else None
        if opening >= 0 and (end < 0 or opening < end):
            raise self._error("two files were joined here, and the first is truncated", opening)
        if end < 0:
            cause = f"the file is truncated: it ends in event {self.count + 1}, without {syntax.closing.decode()}"
            raise self._error(cause, len(self._pending))
        if event:
            if remedy := self._remedy_for_joining(self._pending[end : event.start(1)]):
                raise self._error(f"two files were joined here: {remedy}", end)
            return end, event.start(1)
        if opening >= 0 and not self._pending.rstrip().endswith(syntax.closing):
            raise self._error("two files were joined here, and the second is truncated", opening)
        while self._read_more():  # the checksum of a compressed file comes last
            pass
        return end, 0

    def _remedy_for_joining(self, between: bytes) -> str | None:
        """Return None where reading can go on: from one HepMC listing of another generator to the next."""
        if self._is_ours or _OUR_RUN in between:
            return "use `nnlops-gen merge` for that"
        if self.format == "lhe":
            return "each has its own <init>, so name them one by one; `csplit -z FILE '/<LesHouches/' '{*}'` parts them"
        return None if self._syntax.opening in between else "they have different formats, so name them one by one"


@contextmanager
def open_text(path: PathLike) -> Iterator[EventText]:
    """Open an event file and read its header."""
    with open_input(path) as pieces:
        yield EventText(pieces, input_name(path))
