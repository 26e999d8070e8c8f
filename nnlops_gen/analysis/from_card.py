"""The histograms of a card's events, with no file between, on this machine or on a cluster."""

import io
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from functools import partial
from typing import NamedTuple

import numpy as np

from nnlops_gen.analysis.histograms import Histograms
from nnlops_gen.analysis.identified import Chains, decay_chains, undecayed
from nnlops_gen.analysis.measure import measure
from nnlops_gen.analysis.measure_lep import measure_lep
from nnlops_gen.analysis.result import Result, write_result
from nnlops_gen.analysis.selection import Finals
from nnlops_gen.base.events import Batch, Record
from nnlops_gen.card.schema import Card
from nnlops_gen.formats.finite import require_finite
from nnlops_gen.formats.headers import EventRange, RunMetadata
from nnlops_gen.generator import Generator
from nnlops_gen.run.cluster import require_available
from nnlops_gen.run.destination import Destination
from nnlops_gen.run.parallel import batch_starts, map_batches
from nnlops_gen.run.shards import Shard, ShardFolder, cut_into_shards, on_one_core
from nnlops_gen.run.summary import Tally

Progress = Callable[[int], object]
_SUFFIX = ".npz"


class Part(NamedTuple):
    """What is kept of some events."""

    histograms: Histograms
    tally: Tally


class Analysed(NamedTuple):
    result: Result
    tally: Tally


def record_chains(record: Record) -> Chains:
    first, last = record.parents.T
    return decay_chains(record.offsets, record.momenta, record.pdg, record.status, np.where(first == last, first, -1))


def analyse_batch(batch: Batch, lep: bool = False) -> Part:
    require_finite(batch)
    histograms, particles = Histograms(batch.weights.shape[1], lep), Finals(batch.offsets, batch.momenta, batch.pdg)
    chains = None
    if lep:
        chains = undecayed(*particles) if batch.record is None else record_chains(batch.record)
    if batch.radiative is not None:  # the beams' photons are no part of the shapes
        particles = particles.without(batch.radiative)
    if chains:
        histograms.add(measure_lep(*particles, chains), batch.weights)
    else:
        histograms.fill(*measure(*particles), batch.weights)
    return Part(histograms, Tally.of(batch))


def _make_task(lep: bool, card: Card) -> Callable[[Batch], Part]:
    return partial(analyse_batch, lep=lep)


def _total(parts: Iterable[Part]) -> Part:
    parts = iter(parts)
    histograms, tally = next(parts)
    for part in parts:
        histograms += part.histograms
        tally += part.tally
    return Part(histograms, tally)


def _outcome(card: Card, events: range, total: Part) -> Analysed:
    generator = Generator(card)
    names, sigmas = tuple(generator.weight_names), tuple(generator.cross_sections)
    run = RunMetadata(card, names, sigmas, generator.unit, (EventRange(card.run.seed, events.start, events.stop),))
    return Analysed(Result(total.histograms, names, sigmas, card.process.energy, run), total.tally)


def analyse_card(card: Card, events: range, progress: Progress = lambda events: None, lep: bool = False) -> Analysed:
    """Generate and analyse on the cores of this machine."""
    with closing(map_batches(card, events, partial(_make_task, lep))) as parts:

        def parts_of(shard: Shard) -> Iterator[Part]:
            for _ in batch_starts(card, shard.events):
                part = next(parts)
                progress(part.histograms.events)
                yield part

        # Added up shard by shard, as on a cluster, so that even the rounding is the same.
        return _outcome(
            card, events, _total(_total(parts_of(shard)) for shard in cut_into_shards(card, events, _SUFFIX))
        )


def _store_shard(card: Card, lep: bool, folder: ShardFolder, shard: Shard) -> None:
    histograms, tally = _total(map_batches(card, shard.events, partial(_make_task, lep)))
    data = io.BytesIO()
    np.savez(data, histograms.totals, *map(histograms.sums, histograms.bookings))
    folder.store(shard, [data.getvalue()], tally.to_json)


def _load_shard(lep: bool, folder: ShardFolder, shard: Shard) -> Part:
    totals, *sums = np.load(io.BytesIO(b"".join(folder.blocks(shard)))).values()
    histograms = Histograms(len(totals), lep)
    histograms.totals[...] = totals
    for name, stored in zip(histograms.bookings, sums, strict=True):
        histograms.sums(name)[...] = stored
    return Part(histograms, Tally.from_json(folder.notes(shard)))


def write_from_cluster(
    card: Card, events: range, destination: Destination, progress: Progress, lep: bool = False
) -> Analysed:
    """Have a cluster analyse shards, kept in PATH.shards until their sum has been written."""
    require_available(card.cluster)
    shards, folder = cut_into_shards(card, events, _SUFFIX), ShardFolder(destination.beside(".shards"))
    folder.prepare(card, events, shards, **{"output.format": destination.format + " with --lep" * lep})
    with folder.kept_on_failure():
        folder.complete(card, shards, partial(_store_shard, on_one_core(card), lep, folder), progress)
        outcome = _outcome(card, events, _total(_load_shard(lep, folder, shard) for shard in shards))
        write_result(outcome.result, destination.path)
        return outcome
