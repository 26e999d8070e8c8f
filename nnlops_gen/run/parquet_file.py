"""Writing a run as Parquet. Such a file is nothing without its footer, so it is written whole or not at all."""

from collections.abc import Iterator
from contextlib import closing
from typing import Any

from nnlops_gen.base.errors import CardError, RunError
from nnlops_gen.base.events import Batch
from nnlops_gen.formats.writing import RunInfo
from nnlops_gen.run.destination import Destination
from nnlops_gen.run.job import Outcome, Progress
from nnlops_gen.run.parallel import keep_batches, map_batches
from nnlops_gen.run.rate import RateClock
from nnlops_gen.run.summary import Tally
from nnlops_gen.run.whole_files import write_whole

_USE_SHARDS = "cut the run with --shard I/N: awkward reads the files together"


def require_possible(destination: Destination, resume: bool, on_cluster: bool) -> None:
    """Refuse what Parquet cannot do, before any work."""
    if destination.is_stream:
        raise CardError(f"Parquet is read from its end, so it needs a file, and cannot go to {destination}")
    if destination.compression:
        raise CardError(f"Parquet is compressed within: leave out the {destination.compression} of {destination}")
    if resume or on_cluster:
        raise CardError(f"{'--resume' if resume else 'a Dask run'} is not for Parquet; {_USE_SHARDS}")
    try:
        import pyarrow.parquet  # noqa: F401
    except ImportError:
        raise RunError("Parquet needs pyarrow: run pip install pyarrow awkward") from None


def write_parquet(info: RunInfo, destination: Destination, progress: Progress) -> Outcome:
    from nnlops_gen.formats.parquet import file_pieces, to_table

    total, clock = Tally(), RateClock(0)

    def tables(batches: Iterator[Batch]) -> Iterator[Any]:
        nonlocal total
        for batch in batches:
            total += Tally.of(batch)
            yield to_table(batch)
            progress(len(batch))
            clock.mark(total.events)

    with closing(map_batches(info.card, info.events, keep_batches, clock=clock)) as batches:
        write_whole(destination, file_pieces(info.metadata, tables(batches)))
    return Outcome(total, clock.rate)
