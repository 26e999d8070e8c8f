"""Events as a Parquet table, one row an event, for awkward and other columnar tools. It needs pyarrow."""

import io
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from nnlops_gen.base.events import Batch
from nnlops_gen.base.particles import ANTICOLOUR, COLOUR, ENERGY, PX, PY, PZ
from nnlops_gen.formats.finite import require_finite, require_finite_cross_sections
from nnlops_gen.formats.headers import RunMetadata

_GROUP_BYTES = 1 << 24  # readers take a row group at a time, and the writer holds one in memory


def _required(name: str, kind: Any) -> Any:
    """Without nulls, awkward gives plain types, and not options."""
    return pa.field(name, kind, nullable=False)


_PARTICLE = pa.struct(
    [_required(name, pa.float64()) for name in ("px", "py", "pz", "E", "mass")]
    + [_required(name, pa.int32()) for name in ("pdg", "colour", "anticolour")]
)
_PARTICLES, _WEIGHTS = pa.list_(_required("item", _PARTICLE)), pa.list_(_required("item", pa.float64()))
_SCHEMA = pa.schema(
    [
        _required("event", pa.int64()),
        _required("weight", pa.float64()),
        _required("weights", _WEIGHTS),
        _required("scale", pa.float64()),
        _required("particles", _PARTICLES),
    ]
)


def to_table(batch: Batch) -> Any:
    """Return the final states of a batch as an Arrow table."""
    require_finite(batch)
    columns: list[Any] = [batch.momenta[:, column] for column in (PX, PY, PZ, ENERGY)]
    columns += [batch.masses, batch.pdg, batch.colours[:, COLOUR], batch.colours[:, ANTICOLOUR]]
    typed = [pa.array(column, field.type) for column, field in zip(columns, _PARTICLE, strict=True)]
    particles = pa.StructArray.from_arrays(typed, fields=list(_PARTICLE))
    weight_offsets = batch.weights.shape[1] * np.arange(len(batch) + 1)
    return pa.table(
        [
            batch.first_event + np.arange(len(batch)),
            batch.weights[:, 0],
            pa.ListArray.from_arrays(pa.array(weight_offsets, pa.int32()), batch.weights.ravel(), _WEIGHTS),
            batch.scales,
            pa.ListArray.from_arrays(pa.array(batch.offsets, pa.int32()), particles, _PARTICLES),
        ],
        schema=_SCHEMA,
    )


class _Collected(io.RawIOBase):
    def __init__(self) -> None:
        self._pieces: list[bytes] = []

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        self._pieces.append(bytes(data))
        return len(self._pieces[-1])

    def take(self) -> bytes:
        taken, self._pieces = self._pieces, []
        return b"".join(taken)


def file_pieces(run: RunMetadata, tables: Iterable[Any]) -> Iterator[bytes]:
    """Yield the bytes of a file with these tables. Its metadata are the entries of any other format's header."""
    require_finite_cross_sections(run)
    written, group = _Collected(), []
    integers = [f"particles.list.element.{name}" for name in ("pdg", "colour", "anticolour")]
    options = {"compression": "zstd", "use_dictionary": ["weight", *integers], "write_page_checksum": True}
    with pq.ParquetWriter(written, _SCHEMA.with_metadata(run.to_pieces()), **options) as writer:
        for table in tables:
            group.append(table)
            if sum(part.nbytes for part in group) >= _GROUP_BYTES:
                writer.write_table(pa.concat_tables(group))
                group = []
                yield written.take()
        if group:
            writer.write_table(pa.concat_tables(group))
    yield written.take()
