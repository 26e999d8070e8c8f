"""The two kinds of output: a stream, and a file that gets its name only when it is whole."""

import errno
import fcntl
import json
import logging
import os
import sys
import zlib
from contextlib import suppress
from io import FileIO
from typing import Protocol

from nnlops_gen.base.errors import RunError
from nnlops_gen.formats.files import Data
from nnlops_gen.run.chunks import Chunk, FileContent
from nnlops_gen.run.destination import Destination
from nnlops_gen.run.plan import describe_job, require_same_job
from nnlops_gen.run.summary import Tally

_PIPE_BYTES = 1 << 20  # the most that Linux grants by default
_log = logging.getLogger(__name__)


class Sink(Protocol):
    tally: Tally  # of the events that it holds

    def write(self, chunk: Chunk) -> None: ...

    def finish(self) -> None:
        """End an output that has all its events."""

    def abandon(self, orderly: bool) -> str:
        """End an output early, and say what became of its events. Only a signal's stop is orderly."""


def reserve_standard_output() -> int:
    """Return a descriptor of standard output, and send all else that is printed, even from C++, to standard error."""
    if sys.stdout is None:
        raise RunError("standard output is closed")
    sys.stdout.flush()
    reserved = os.dup(1)
    os.dup2(2, 1)
    return reserved


def _write_all(file: FileIO, data: Data) -> None:
    view = memoryview(data)
    while view:
        view = view[os.write(file.fileno(), view) :]


class StreamSink:
    """Standard output, a FIFO or a device, given as a path or a descriptor."""

    def __init__(self, target: str | int, content: FileContent) -> None:
        self.tally = Tally()
        self._header, self._footer = content.header(), content.footer()
        self._file = FileIO(target, "w")
        os.set_blocking(self._file.fileno(), True)
        with suppress(OSError, AttributeError):
            fcntl.fcntl(self._file, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)

    def write(self, chunk: Chunk) -> None:
        # Rivet tells the format from its first read, so the header goes out together with the first events.
        _write_all(self._file, chunk.data if self.tally.events else self._header + chunk.data)
        self.tally += chunk.tally

    def finish(self) -> None:
        _write_all(self._file, self._footer)
        self._file.close()

    def abandon(self, orderly: bool) -> str:
        # After a failure the closing tag is left out, as that is all that tells the reader.
        with suppress(OSError), self._file:
            if orderly and self.tally.events:
                self.finish()
        return f"{self.tally.events:,} events were sent"


class PartialFile:
    """Events grow in PATH.partial, which is renamed to PATH at the end.

    PATH.resume is a journal in JSON lines: the job's description, then the size, checksum and tally of the header
    and of each chunk. A resumed run keeps the chunks that still match it, so it needs nothing to have been synced.
    """

    def __init__(self, destination: Destination, content: FileContent, resume: bool) -> None:
        self.tally = Tally()
        self._size = 0  # up to the end of the last whole chunk
        self._final, self._path = destination.file, destination.beside(".partial")
        self._journal_path = destination.beside(".resume")
        self._header, self._footer = content.header(), content.footer()
        info = content.info
        plan = describe_job(info.card, info.events, **{"output.format": content.format})
        self._file = FileIO(self._path, "a+")
        try:
            self._lock()
            journal_size = self._recover(plan) if resume else 0
        except BaseException:
            self._file.close()
            raise
        if not self.tally.events and os.fstat(self._file.fileno()).st_size:
            _log.info(f"Starting again over {self._path.name}" + ("." if resume else ", as --resume was not given."))
        self._file.truncate(self._size)
        self._journal = FileIO(self._journal_path, "a")
        self._journal.truncate(journal_size)
        self._unwritten_plan = b"" if journal_size else plan

    def _lock(self) -> None:
        try:
            fcntl.lockf(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            # The other job may have renamed the file between our opening and our locking it.
            taken = not os.path.samestat(os.fstat(self._file.fileno()), self._path.stat())
        except OSError as error:
            taken = error.errno in (errno.EACCES, errno.EAGAIN, errno.ENOENT)  # else the file system has no locks
        if taken:
            raise RunError(f"another job is writing {self._final}: give each job its own output path")

    def _recover(self, plan: bytes) -> int:
        """Take over the intact chunks of an earlier run, and return the length of the journal that describes them."""
        size = os.fstat(self._file.fileno()).st_size
        if not (size and self._journal_path.exists()):
            return 0
        with self._journal_path.open("rb") as journal:
            require_same_job(journal.readline(), plan, self._journal_path, "run without --resume to start again")
            length = journal.tell()
            with suppress(ValueError, KeyError, TypeError):  # a line that was cut short
                for line in journal:
                    entry = json.loads(line)
                    if not (line.endswith(b"\n") and 0 < entry["size"] <= size - self._size):
                        break
                    if zlib.crc32(os.pread(self._file.fileno(), entry["size"], self._size)) != entry["crc32"]:
                        break
                    self.tally += Tally.from_json(entry)
                    self._size += entry["size"]
                    length += len(line)
        return length

    def write(self, chunk: Chunk) -> None:
        if not self._size:
            _write_all(self._journal, self._unwritten_plan)
            self._append(Chunk(self._header, zlib.crc32(self._header), Tally()))
        self._append(chunk)

    def _append(self, chunk: Chunk) -> None:
        _write_all(self._file, chunk.data)
        entry = {"size": len(chunk.data), "crc32": chunk.checksum, **chunk.tally.to_json()}
        _write_all(self._journal, json.dumps(entry).encode() + b"\n")
        self._size += len(chunk.data)
        self.tally += chunk.tally

    def finish(self) -> None:
        _write_all(self._file, self._footer)
        os.fsync(self._file.fileno())  # network file systems may report a full disk only now
        self._path.replace(self._final)
        self._journal_path.unlink(missing_ok=True)
        self._journal.close()
        self._file.close()

    def abandon(self, orderly: bool) -> str:
        with suppress(OSError), self._file, self._journal:
            if self.tally.events:
                self._file.truncate(self._size)
                _write_all(self._file, self._footer)
            else:
                self._journal_path.unlink()
                self._path.unlink()
        if not self.tally.events:
            return "no event was written"
        return f"{self.tally.events:,} events are kept in {self._path.name}, and --resume continues from there"
