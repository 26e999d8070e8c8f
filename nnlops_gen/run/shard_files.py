"""An event file made on a cluster: workers write whole event files as shards, which are then joined."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import BinaryIO

from nnlops_gen.formats.files import Data
from nnlops_gen.run.chunks import FileContent
from nnlops_gen.run.cluster import require_available
from nnlops_gen.run.destination import Destination
from nnlops_gen.run.job import Outcome, Progress
from nnlops_gen.run.shards import Shard, ShardFolder, cut_into_shards, on_one_core, whole_file
from nnlops_gen.run.summary import Tally


def write_on_cluster(content: FileContent, destination: Destination, progress: Progress) -> Outcome:
    """Write the same bytes as `write_events`, with PATH.shards as the folder of finished shards."""
    card, events = content.info.card, content.info.events
    require_available(card.cluster)
    header, footer = content.header(), content.footer()
    folder = ShardFolder(destination.beside(".shards"))
    shards = cut_into_shards(card, events, f".{content.format}{content.compression}")
    folder.prepare(card, events, shards, **{"output.format": content.format})
    with folder.kept_on_failure():
        folder.complete(card, shards, partial(_write_shard, content, folder), progress)
        with whole_file(destination.file, folder.path) as joined:
            joined.write(header)
            for shard in shards:
                _copy_events(folder, shard, joined)
            joined.write(footer)
        # No rate: the wait for the workers, and their compiling, cannot be told from their work.
        return Outcome(sum((Tally.from_json(folder.notes(shard)) for shard in shards), Tally()), None)


def _write_shard(whole: FileContent, folder: ShardFolder, shard: Shard) -> None:
    content = replace(whole, info=replace(whole.info, card=on_one_core(whole.info.card), events=shard.events))
    header, tally, size = content.header(), Tally(), 0

    def pieces() -> Iterator[Data]:
        nonlocal tally, size
        yield header
        for chunk in content.chunks():
            tally, size = tally + chunk.tally, size + len(chunk.data)
            yield chunk.data
        yield content.footer()

    folder.store(shard, pieces(), lambda: {"event_bytes": [len(header), len(header) + size], **tally.to_json()})


def _copy_events(folder: ShardFolder, shard: Shard, joined: BinaryIO) -> None:
    start, stop = folder.notes(shard)["event_bytes"]
    for block in folder.blocks(shard):
        joined.write(memoryview(block)[max(start, 0) : max(stop, 0)])
        start, stop = start - len(block), stop - len(block)
