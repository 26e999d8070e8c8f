"""A cluster run as shards, and the folder that keeps the finished ones until the run is complete."""

import json
import logging
import os
import secrets
import shutil
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from nnlops_gen.base.errors import Interrupted, RunError
from nnlops_gen.card.schema import Card
from nnlops_gen.formats.files import Data
from nnlops_gen.run.cluster import map_on_cluster
from nnlops_gen.run.parallel import batch_starts
from nnlops_gen.run.plan import describe_job, require_same_job
from nnlops_gen.run.signals import StopSignals

_BLOCK_BYTES = 1 << 23
_log = logging.getLogger(__name__)


class Shard(NamedTuple):
    name: str
    events: range


def cut_into_shards(card: Card, events: range, suffix: str) -> list[Shard]:
    """Cut between batches, so that the joined shards are the very bytes of a run on one machine."""
    starts = batch_starts(card, events)
    count = min(card.cluster.shards, len(starts))
    edges = [starts[index * len(starts) // count] for index in range(count)] + [events.stop]
    # A worker may deliver a shard long after its job was stopped, so the names differ from job to job.
    job = f"{zlib.crc32(describe_job(card, events, shards=count)):08x}"
    return [Shard(f"{index:05}-{job}{suffix}", range(edges[index], edges[index + 1])) for index in range(count)]


def on_one_core(card: Card) -> Card:
    """Return the card for a shard: Dask decides how many run on each machine."""
    return replace(card, run=replace(card.run, workers=1))


@contextmanager
def whole_file(path: Path, scratch: Path) -> Iterator[BinaryIO]:
    """Write in the scratch folder, and rename to the path on success. Two writers of one path do not collide."""
    temporary = scratch / f"{secrets.token_hex(8)}.partial"
    try:
        with temporary.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


@dataclass(frozen=True)
class ShardFolder:
    """plan.json describes the job. Beside each finished shard, NAME.json has its checksum and its notes."""

    path: Path

    def prepare(self, card: Card, events: range, shards: list[Shard], **details: object) -> None:
        """Make the folder, or check that it is of this job."""
        plan, plan_path = describe_job(card, events, shards=len(shards), **details), self.path / "plan.json"
        self.path.mkdir(exist_ok=True)
        if self._has_any():
            require_same_job(plan_path.read_bytes(), plan, plan_path, "remove that folder to start again")
        elif plan_path.exists() or not any(self.path.iterdir()):
            plan_path.write_bytes(plan)
        else:  # it would be deleted at the end
            raise RunError(f"{self.path} is in the way: it is not empty, and has no plan.json")

    def _has_any(self) -> bool:
        return any(self.path.glob("[0-9]*.json"))

    def store(self, shard: Shard, pieces: Iterable[Data], notes: Callable[[], dict[str, Any]] = dict) -> None:
        """Keep a shard, with the notes that are known once its pieces have all been made."""
        if not (self.path / "plan.json").exists():
            raise RunError(f"a worker cannot see {self.path}: the output must be on a shared file system")
        checksum = 0
        with whole_file(self.path / shard.name, self.path) as file:
            for piece in pieces:
                file.write(piece)
                checksum = zlib.crc32(piece, checksum)
        with whole_file(self.path / f"{shard.name}.json", self.path) as file:
            file.write(json.dumps({"crc32": checksum, **notes()}).encode())

    def notes(self, shard: Shard) -> dict[str, Any]:
        return json.loads((self.path / f"{shard.name}.json").read_bytes())

    def blocks(self, shard: Shard) -> Iterator[bytes]:
        """Yield a shard's bytes, and then raise if they are not those that were stored."""
        checksum = 0
        with (self.path / shard.name).open("rb") as file:
            while block := file.read(_BLOCK_BYTES):
                checksum = zlib.crc32(block, checksum)
                yield block
        if checksum != self.notes(shard)["crc32"]:
            raise RunError(f"{self.path / shard.name} is damaged")

    def has(self, shard: Shard) -> bool:
        try:
            return sum(map(len, self.blocks(shard))) > 0
        except (OSError, RunError, ValueError, KeyError, TypeError):
            return False

    def complete(
        self,
        card: Card,
        shards: list[Shard],
        work: Callable[[Shard], object],
        progress: Callable[[int], object],
    ) -> None:
        """Have the cluster do the missing shards."""
        missing = [shard for shard in shards if not self.has(shard)]
        events = sum(len(shard.events) for shard in missing)
        if len(missing) < len(shards):
            _log.info(f"Keeping {len(shards) - len(missing)} finished shards of {len(shards)}.")
            progress(shards[-1].events.stop - shards[0].events.start - events)
        with closing(map_on_cluster(card.cluster, work, missing)) as results:
            for shard, _ in results:
                progress(len(shard.events))

    @contextmanager
    def kept_on_failure(self) -> Iterator[None]:
        """Delete the folder at the end, unless a failure or a signal leaves finished shards in it."""
        with StopSignals() as stop:
            try:
                yield
            except BaseException as error:
                stop.defer()
                fate = f"finished shards are kept in {self.path.name}, and the same command does the rest"
                if not self._has_any():
                    fate = "no shard was finished"
                    shutil.rmtree(self.path, ignore_errors=True)
                if stop.received:
                    raise Interrupted(f"stopped by {stop.received.name}; {fate}", stop.received) from None
                if isinstance(error, OSError | RunError):
                    raise RunError(f"{error}; {fate}") from None
                raise
        shutil.rmtree(self.path, ignore_errors=True)
