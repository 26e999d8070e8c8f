"""An event file as a header, chunks of whole events and a footer. Workers format, compress and checksum the chunks."""

from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import Any, NamedTuple

from isal.isal_zlib import crc32  # the same as zlib's, and eight times as fast

from nnlops_gen.base.events import Batch
from nnlops_gen.card.schema import Card
from nnlops_gen.formats.files import Data, compressed
from nnlops_gen.formats.writing import RunInfo, make_writer
from nnlops_gen.run.parallel import map_batches
from nnlops_gen.run.rate import RateClock
from nnlops_gen.run.summary import Tally


class Chunk(NamedTuple):
    data: Data
    checksum: int
    tally: Tally

    def __reduce__(self) -> tuple[Any, ...]:
        """A view cannot go to another process."""
        return Chunk, (bytes(self.data), self.checksum, self.tally)


@dataclass(frozen=True)
class FileContent:
    """The bytes that a run is to write. Each piece is compressed on its own, so pieces can be joined."""

    info: RunInfo
    format: str
    compression: str  # its suffix, if any

    def header(self) -> bytes:
        return self._packed(make_writer(self.format, self.info).header())

    def footer(self) -> bytes:
        return self._packed(make_writer(self.format, self.info).footer())

    def chunks(self, skipped: int = 0, clock: RateClock | None = None) -> Generator[Chunk, None, None]:
        """Yield the events, from the end of the first `skipped` ones."""
        converts_in_python = self.format == "hepmc2"
        return map_batches(self.info.card, self.info.events[skipped:], self._make_task, converts_in_python, clock)

    def _packed(self, text: bytes) -> bytes:
        return bytes(compressed(text, self.compression))

    def _make_task(self, card: Card) -> Callable[[Batch], Chunk]:
        writer = make_writer(self.format, self.info)

        def to_chunk(batch: Batch) -> Chunk:
            data = writer.packed_events(batch, self.compression)
            return Chunk(data, crc32(data), Tally.of(batch))

        return to_chunk
