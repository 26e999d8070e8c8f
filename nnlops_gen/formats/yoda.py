"""YODA's text format, as blocks of annotations and rows of numbers."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from nnlops_gen.base.arrays import Array
from nnlops_gen.base.errors import RunError
from nnlops_gen.formats.files import Damaged, open_input
from nnlops_gen.formats.files import PathLike as PathLike

_BEGIN = re.compile(r"#? ?BEGIN YODA_(\S+?)(?:_V(\d{1,9}))?(?:\s+(.*))?")
_END = re.compile(r"#? ?END YODA_")
_ANNOTATION = re.compile(r"([A-Za-z_][\w()]*)\s*[:=]\s*(.*)")
_ROW_LABELS = ("Total", "Underflow", "Overflow")
_LONGEST_LINE = 1 << 24
_BLANKS = " \t\r\f\xa0\ufeff\x1a"  # with the marks that Windows puts at the start and the end of a file


@dataclass
class YodaObject:
    """One object of a YODA file. Its rows are parsed only when they are asked for."""

    kind: str  # such as HISTO1D, or BINNEDESTIMATE<I> in YODA 2
    version: int
    path: str
    place: str  # the file and the line, for messages
    annotations: dict[str, str] = field(default_factory=dict)
    lines: list[str] = field(default_factory=list)

    def rows(self, columns: int | None = None, label: str | None = None) -> Array:
        """Return the rows that start with a label such as Overflow, or else the plain rows."""
        if label:
            rows = [line.split()[2:] for line in self.lines if line.startswith(label)]
        else:
            rows = [line.replace("---", "0").split() for line in self.lines if not line.startswith(_ROW_LABELS)]
        if len({len(row) for row in rows}) != 1 or columns not in (None, len(rows[0])):
            raise self.error("its rows are missing, or have the wrong number of columns")
        try:
            return np.array(rows, np.float64)
        except ValueError as error:
            raise self.error(str(error)) from None

    def listed(self, name: str) -> list[str]:
        """Return the entries of an annotation such as Edges(A1): [0.0, 0.1] or ErrorLabels: ["stat", ""]."""
        entries = re.findall(r'"((?:[^"\\]|\\.)*)"|([^\s,\[\]]+)', self.annotations.get(name, ""))
        return [quoted or bare for quoted, bare in entries]

    def error(self, cause: str) -> RunError:
        return RunError(f"{self.place}: {self.path} cannot be read: {cause}")


def _numbered_lines(path: PathLike) -> Iterator[tuple[int, str]]:
    number, rest = 0, b""
    with open_input(path) as pieces:
        try:
            for piece in pieces:
                *lines, rest = (rest + piece).split(b"\n")
                yield from enumerate((line.decode("utf-8", "replace").strip(_BLANKS) for line in lines), number + 1)
                number += len(lines)
                if len(rest) > _LONGEST_LINE:
                    raise RunError(f"{path}, line {number + 1}: not YODA: it is over {_LONGEST_LINE >> 20} MB long")
        except Damaged as error:
            raise RunError(f"{path}, line {number + 1}: {error}") from None
    if rest:
        yield number + 1, rest.decode("utf-8", "replace").strip(_BLANKS)


def read_blocks(path: PathLike) -> dict[str, YodaObject]:
    """Return the objects of a plain or compressed YODA file by their paths."""
    blocks: dict[str, YodaObject] = {}
    block, in_header, number = None, False, 0
    for number, line in _numbered_lines(path):
        if begin := _BEGIN.fullmatch(line):
            if block:
                raise RunError(f"{path}, line {number}: truncated: {block.path} has no END")
            name = begin[3] or f"(no path, line {number})"
            if name in blocks:
                raise RunError(
                    f"{path}, line {number}: {name} is there twice: keep the files apart, or join them with "
                    "`nnlops-gen merge` if they are ours, and with rivet-merge if they are Rivet's"
                )
            block = blocks[name] = YodaObject(begin[1].upper(), int(begin[2] or 1), name, f"{path}, line {number}")
            in_header = block.version > 1
        elif _END.match(line):
            block = None
        elif not line or line.startswith("#"):
            continue
        elif block is None:
            raise RunError(f"{path}, line {number}: not YODA: expected BEGIN YODA_..., found {line[:40]!r}")
        elif line == "---":
            in_header = False
        elif annotation := _ANNOTATION.fullmatch(line):
            block.annotations[annotation[1]] = annotation[2]
        elif not in_header:
            block.lines.append(line)
    if block:
        raise RunError(f"{path}, line {number}: truncated: the file ends inside {block.path}")
    if not blocks:
        raise RunError(f"{path}: not YODA: the file holds no object")
    return blocks


def format_block(kind: str, path: str, annotations: dict[str, str], rows: Iterable[Iterable[object]]) -> str:
    """Return an object of a kind such as Histo1D in layout V2, which Rivet 3 writes and Rivet 4 also reads."""
    tag = f"YODA_{kind.upper()}_V2"
    header = [f"{key}: {value}" for key, value in {"Path": path, "Title": "~", "Type": kind, **annotations}.items()]
    body = ["\t".join(map(str, row)) for row in rows]
    return "\n".join([f"BEGIN {tag} {path}", *header, "---", *body, f"END {tag}", "", ""])
