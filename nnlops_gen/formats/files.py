"""The one way in which files are opened for reading, and the compression of any text."""

import codecs
import io
import lzma
import os
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from isal import isal_zlib

from nnlops_gen.base.errors import RunError
from nnlops_gen.base.packing import MOST_LAYERS, ZIP_MARK, compression_of, is_tar
from nnlops_gen.formats.encodings import foreign_encoding, without_declaration

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

PathLike = str | os.PathLike[str]
Data = bytes | memoryview

_PIECE = 1 << 18
_FIRST_LOOK = 512  # a tar header
_NOT_TEXT = {
    ZIP_MARK: "a zip archive: unpack it with `unzip`, and name the file inside",
    b"PAR1": "a Parquet file, which is for awkward.from_parquet: this command reads HepMC, LHE or YODA text",
    b"root\0": "a ROOT file: this command reads HepMC, LHE or YODA text",
    b"\x89HDF": "an HDF5 file: this command reads HepMC, LHE or YODA text",
}
_CORRUPT: Any = (OSError, zlib.error, isal_zlib.error, lzma.LZMAError, zstd.ZstdError)


class Damaged(Exception):
    """A compressed stream is cut or corrupt. Its reader knows the line at which that happened."""


class _Pieces(io.RawIOBase):
    """A stream of the pieces that an iterator yields. It has no name, so xopen goes by its content."""

    def __init__(self, pieces: Iterator[bytes]) -> None:
        self._pieces, self._left = filter(None, pieces), memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._left = self._left or memoryview(next(self._pieces, b""))
        size = min(len(buffer), len(self._left))
        buffer[:size], self._left = self._left[:size], self._left[size:]
        return size


def _pieces(stream: Any, compression: str = "") -> Iterator[bytes]:
    """Yield what a stream has, without waiting for a pipe to fill a whole buffer."""
    try:
        while piece := stream.read1(_PIECE):
            yield piece
    except EOFError:
        raise Damaged(f"the file is truncated: its {compression} stream ends early") from None
    except _CORRUPT as error:
        if getattr(error, "errno", None):  # of the disk, and not of the content
            raise
        raise Damaged(f"the {compression} stream is damaged ({error})") from None


def _with_start(pieces: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    """Return the first bytes, and all the pieces again."""
    start = b""
    while len(start) < _FIRST_LOOK and (piece := next(pieces, b"")):
        start += piece

    def again() -> Iterator[bytes]:
        yield start
        yield from pieces

    return start[:_FIRST_LOOK], again()


def _as_plain_text(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """Undo what an editor may have done: another encoding than UTF-8, a byte-order mark, or lines that end in CR alone.

    An XML declaration is dropped, as it would not fit a copy of this text.
    """
    start, pieces = _with_start(pieces)
    if encoding := foreign_encoding(start):
        start, pieces = _with_start(text.encode() for text in codecs.iterdecode(pieces, encoding, "replace"))
    first = without_declaration(next(pieces).removeprefix(codecs.BOM_UTF8))
    lacks_line_feeds = b"\r" in start[:-1] and b"\n" not in start
    yield first.replace(b"\r", b"\n") if lacks_line_feeds else first
    yield from (piece.replace(b"\r", b"\n") for piece in pieces) if lacks_line_feeds else pieces


def _unpacked(pieces: Iterator[bytes], name: str, stack: ExitStack) -> Iterator[bytes]:
    from xopen import xopen

    for _ in range(MOST_LAYERS + 1):
        start, pieces = _with_start(pieces)
        if not (compression := compression_of(start)):
            break
        source = io.BufferedReader(_Pieces(pieces))
        pieces = _pieces(stack.enter_context(xopen(source, "rb", threads=0, format=compression)), compression)
    if is_tar(start):
        raise RunError(f"{name} is a tar archive: unpack it with `tar xf`, and name the file inside")
    for mark, what in _NOT_TEXT.items():
        if start.startswith(mark):
            raise RunError(f"{name} is {what}")
    yield from filter(None, _as_plain_text(pieces))


def input_name(path: PathLike) -> str:
    return "standard input" if path == "-" else os.fspath(path)


@contextmanager
def open_input(path: PathLike) -> Iterator[Iterator[bytes]]:
    """Give the text of a file, a FIFO or "-" for standard input, in pieces. Reading them may raise `Damaged`.

    Gzip, bzip2, xz and zstd are known by their first bytes, whatever the name.
    """
    with ExitStack() as stack:
        try:
            stream = sys.stdin.buffer if path == "-" else stack.enter_context(open(path, "rb"))
        except OSError as error:
            raise RunError(f"{path}: {error.strerror}") from None
        yield _unpacked(_pieces(stream), input_name(path), stack)


# Digits compress little better at higher levels, and zstd's worse.
_LEVEL = 1
_GZIP_CONTAINER = 31  # zlib's wbits
_PRIMER = 16  # bytes


def _gzip(text: Data) -> bytes:
    # Given a long start, ISA-L's output depends on where its state lies in memory, for about one address in 4000.
    # After a short one that is flushed, it does not.
    packer, view = isal_zlib.compressobj(_LEVEL, isal_zlib.DEFLATED, _GZIP_CONTAINER), memoryview(text)
    start = packer.compress(view[:_PRIMER]) + packer.flush(isal_zlib.Z_SYNC_FLUSH)
    return b"".join([start, packer.compress(view[_PRIMER:]), packer.flush()])


def _zstd(text: Data) -> bytes:
    keys = zstd.CompressionParameter
    return zstd.compress(text, options={keys.compression_level: _LEVEL, keys.checksum_flag: 1})


COMPRESSORS: dict[str, Callable[[Data], bytes]] = {".gz": _gzip, ".zst": _zstd}


def compressed(text: Data, suffix: str) -> Data:
    """Return a whole gzip member or zstd frame, or for no suffix the text itself. Joined, such pieces are a file."""
    return COMPRESSORS[suffix](text) if suffix else text
