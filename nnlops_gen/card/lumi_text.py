"""From the bytes of a GuineaPig lumi file to the two energies of each collision.

GuineaPig writes one collision a line, in 6 to 17 columns of which the first two are the energies in GeV
(trac.lal.in2p3.fr/GuineaPig/wiki/LumieeFormat). Users then compress it, cut it down, or pass it through a spreadsheet.
"""

import io
import math
import re
from array import array
from collections.abc import Iterator

import numpy as np

from nnlops_gen.base.arrays import Array, Integers
from nnlops_gen.base.packing import MOST_LAYERS, ZIP_MARK, compression_of, is_tar
from nnlops_gen.base.wide_text import wide_encoding
from nnlops_gen.card.rules import Refused, shown

MOST_LINES = 2_500_000
MOST_BYTES = 300_000_000  # as it is stored, and as text
TOO_LARGE = (
    f"is above the limit of {MOST_LINES:,} lines or {MOST_BYTES // 10**6} MB of text; "
    "take a random part of it with `shuf -n 1000000`"
)

_MOST_TITLES, _LONGEST_LINE = 100, 10_000
_BINARY = re.compile(r"[\x00-\x08\x0e-\x19]")
_COMMENT = re.compile(r"(?<!\w)(#(?!N/A|[A-Z/0]+!)|!|%|//).*")  # but not a spreadsheet's #DIV/0!
_ADDED_MARKS = re.compile('[\ufeff\x1a"]')
_PARTED_BY_BLANKS = re.compile(r"[^,\s]\s+[^,\s]")
_STARTS_AS_NUMBER = re.compile(r"[-+\u2212]?(\.?\d|nan\b|inf(inity)?\b)|\*+$", re.IGNORECASE)


def _unpacked(data: bytes) -> bytes:
    for _ in range(MOST_LAYERS):
        if compression_of(data) and len(data) <= MOST_BYTES:
            from xopen import xopen

            try:
                with xopen(io.BufferedReader(io.BytesIO(data)), "rb", threads=0) as stream:  # type: ignore[type-var]
                    data = stream.read(MOST_BYTES + 1)
            except MemoryError:
                raise
            except Exception as error:  # each compression has its own
                raise Refused(f"is compressed, and is cut short or damaged ({error})") from None
    if data.startswith(ZIP_MARK) or is_tar(data):
        raise Refused("is a zip or tar archive, or a workbook: name the text file inside, or save it as text")
    return data


def _lines(data: bytes) -> Iterator[str]:
    data = _unpacked(data)
    if len(data) > MOST_BYTES or (data.count(b"\n") or data.count(b"\r")) > MOST_LINES:
        raise Refused(TOO_LARGE)
    encoding = wide_encoding(data) or "utf-8"
    if _BINARY.search(data[:4096].decode(encoding, "replace")):
        raise Refused("is a binary file, not GuineaPig's text")
    return io.TextIOWrapper(io.BytesIO(data), encoding, "replace", newline="\n" if b"\n" in data else "\r")


def _fields(line: str) -> list[str]:
    """Return the columns of a line in any spelling. Where commas do not part the columns, they are decimal ones."""
    line = _COMMENT.sub("", _ADDED_MARKS.sub("", line)).strip()
    if ";" in line:
        fields = line.replace(",", ".").split(";")
    elif "," in line and not _PARTED_BY_BLANKS.search(line):
        fields = line.split(",")
    else:
        return [field.removesuffix(",").replace(",", ".") for field in line.split()]
    while fields and not fields[-1].strip():
        fields.pop()
    return [field.strip() for field in fields]


def _no_energy(field: str, line: int) -> Refused:
    return Refused(f"has {shown(field)} in line {line}, which is no energy; a comment starts with #")


def _energy(field: str, line: int) -> float:
    try:
        energy = float(field.lower().replace("d", "e"))  # Fortran's 1.25D+02
    except ValueError:
        raise _no_energy(field, line) from None
    if -math.inf < energy < 0.0:
        raise Refused(
            f"has the negative energy {energy:g} in line {line}. GuineaPig so marks a particle of the other beam's "
            "charge, which we cannot collide: keep the other lines with awk '$1 > 0 && $2 > 0'"
        )
    if not 0.0 < energy < math.inf:
        raise Refused(f"has {shown(field)} in line {line}, where an energy must be positive and finite")
    return energy


def _require_columns(found: int, expected: int, line: int) -> None:
    if found < expected:
        raise Refused(f"has {found} of {expected} columns in line {line}: was it cut short?")
    if found > expected:
        raise Refused(f"has {found} columns in line {line}, and {expected} in the lines before")


def read_collisions(data: bytes) -> tuple[Array, Integers]:
    """Return the energies, of shape (collisions, 2), and the line of each. A refusal continues the file's name."""
    energies, numbers, columns = array("d"), array("q"), 0
    titles: dict[int, list[str]] = {}  # by line
    for number, line in enumerate(_lines(data), 1):
        if len(line) > _LONGEST_LINE:
            raise Refused(f"has more than {_LONGEST_LINE:,} characters in line {number}, and so is no lumi file")
        try:  # the quick way, for a line as GuineaPig wrote it
            fields = line.split()
            first, second = float(fields[0]), float(fields[1])
            is_plain = len(fields) == columns and 0.0 < first < math.inf and 0.0 < second < math.inf
        except (ValueError, IndexError):
            is_plain = False
        if not is_plain:
            if not (fields := _fields(line)) or fields in titles.values():  # joined files repeat their titles
                continue
            if not columns and len(titles) < _MOST_TITLES and not _STARTS_AS_NUMBER.match(fields[0]):
                titles[number] = fields
                continue
            pair = [_energy(field, number) for field in fields[:2]]
            columns = columns or max(len(fields), 2)
            _require_columns(len(fields), columns, number)
            first, second = pair
        energies.append(first)
        energies.append(second)
        numbers.append(number)
    if not numbers:
        start = " ".join(next(iter(titles.values()), []))
        raise Refused(f"has no line of numbers: it starts with {shown(start)}" if titles else "is empty")
    for number, (word, *others) in titles.items():
        if len(others) + 1 >= columns and all(map(_STARTS_AS_NUMBER.match, others)):  # a damaged collision, not a title
            raise _no_energy(word, number)
    return np.array(energies).reshape(-1, 2), np.array(numbers)
