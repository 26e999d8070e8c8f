"""The histograms of an event file or a pipe."""

import hashlib
import logging
import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from nnlops_gen.analysis.histograms import ENTRIES, SUM_W, SUM_W2, Histograms
from nnlops_gen.analysis.identified import Chains, decay_chains
from nnlops_gen.analysis.measure import measure
from nnlops_gen.analysis.measure_lep import measure_lep
from nnlops_gen.analysis.result import Result
from nnlops_gen.analysis.selection import Finals, select_events
from nnlops_gen.analysis.sub_events import filled_by_group, in_whole_groups
from nnlops_gen.base.arrays import Mask
from nnlops_gen.base.errors import RunError
from nnlops_gen.base.particles import ENERGY, PHOTON, PX, PY, PZ
from nnlops_gen.formats.headers import RunMetadata
from nnlops_gen.formats.limits import MOST_ANALYSED_PARTICLES, MOST_ANALYSED_WEIGHTS
from nnlops_gen.formats.listing import FINAL, Listing
from nnlops_gen.formats.reading import Choices, EventFile, FinalStates, open_events
from nnlops_gen.formats.weights import listed

_log = logging.getLogger(__name__)


def _have_shapes(batch: FinalStates) -> Mask:
    """Say in which events a final particle moves."""
    p = batch.momenta
    moving = np.flatnonzero(((p[:, PX] != 0.0) | (p[:, PY] != 0.0) | (p[:, PZ] != 0.0)) & (p[:, ENERGY] > 0.0))
    return np.diff(np.searchsorted(moving, batch.offsets)) > 0


def _without_beam_photons(batch: FinalStates) -> FinalStates:
    listing = batch.listing
    assert listing is not None and listing.from_beams is not None
    from_beams = listing.from_beams[listing.status == FINAL] & (batch.pdg == PHOTON)
    return replace(batch, **Finals(batch.offsets, batch.momenta, batch.pdg).without(from_beams)._asdict())


def _chains(listing: Listing, kept: Mask) -> Chains:
    parents = np.full(len(listing.pdg), -1) if listing.parents is None else listing.parents
    offsets, rows = select_events(listing.offsets, kept)
    return decay_chains(offsets, listing.momenta[rows], listing.pdg[rows], listing.status[rows], parents[rows])


class _Filler:
    """Every event counts in the normalisation, though one with no shapes fills no bin."""

    def __init__(self, weights: int, lep: bool) -> None:
        self.histograms, self.energy, self.fingerprint = Histograms(weights, lep), 0.0, ""
        self.shapeless = 0  # events that have a weight, but no shapes
        self.has_decays = False

    def add(self, batch: FinalStates) -> None:
        totals, kept = self.histograms.totals.copy(), _have_shapes(batch)
        self.shapeless += int(batch.weights[~kept].any(axis=1).sum())
        if kept.any():
            self._fill(batch, kept)
        by_group = np.add.reduceat(batch.weights, np.flatnonzero(~batch.continues))
        totals[:, SUM_W] += by_group.sum(axis=0)
        totals[:, SUM_W2] += (by_group**2).sum(axis=0)
        totals[:, ENTRIES] += len(by_group)
        self.histograms.totals[...] = totals

    def _fill(self, batch: FinalStates, kept: Mask) -> None:
        offsets, momenta, pdg, weights = batch.offsets, batch.momenta, batch.pdg, batch.weights
        if not kept.all():
            offsets, rows = select_events(offsets, kept)
            momenta, pdg, weights = momenta[rows], pdg[rows], weights[kept]
        if self.histograms.lep:
            assert batch.listing is not None
            self.has_decays |= batch.listing.parents is not None
            self.histograms.add(measure_lep(offsets, momenta, pdg, _chains(batch.listing, kept)), weights)
        elif batch.continues.any():
            values, eec = measure(offsets, momenta, pdg)
            self.histograms += filled_by_group(values, eec, weights, np.cumsum(~batch.continues, dtype=np.int64)[kept])
        else:
            self.histograms.fill(*measure(offsets, momenta, pdg), weights)
        self.energy = max(self.energy, float(np.add.reduceat(momenta[:, ENERGY], offsets[:-1]).max()))
        self.fingerprint = self.fingerprint or hashlib.sha256(momenta[: offsets[1]].tobytes()).hexdigest()[:16]


def _within_limits(file: EventFile) -> Iterator[FinalStates]:
    before = 0
    for batch in file:
        if (sizes := np.diff(batch.offsets)).max() > MOST_ANALYSED_PARTICLES:
            raise RunError(
                f"{file.name}, event {before + sizes.argmax() + 1} of the file: it has {sizes.max():,} final "
                f"particles, and the limit of `analyse` is {MOST_ANALYSED_PARTICLES:,}"
            )
        before += len(batch)
        yield batch


def _cut_to(run: RunMetadata, events: int) -> RunMetadata:
    """Return the origin of the first events alone, which is all that an interrupted run holds."""
    ranges = []
    for part in run.ranges:
        if events > 0:
            ranges.append(part._replace(stop=min(part.stop, part.first + events)))
        events -= part.stop - part.first
    return replace(run, ranges=tuple(ranges))


def _say_what_was_taken(file: EventFile, shapeless: int) -> None:
    if (sigma := file.decide_cross_section()).value is not None:
        _log.info(f"{file.name}: the cross section is {sigma.value:.6g} pb: {sigma.source}")
    if file.left_out:
        _log.info(f"{file.name}: not taken as variations: the weights {listed(file.left_out)}")
    if file.sub_events:
        _log.info(f"{file.name}: its {file.count:,} events are NLO sub-events of {file.count - file.sub_events:,}")
    empty = (
        f"{shapeless:,} events have a weight but no final particle that moves: they count in the normalisation alone"
    )
    for doubt in [*file.doubts, *[empty] * bool(shapeless)]:
        _log.warning(f"nnlops-gen: warning: {file.name}: {doubt}")


def analyse_file(
    path: str,
    progress: Callable[[int], object] = lambda events: None,
    choices: Choices | None = None,
    lep: bool = False,
) -> Result:
    with open_events(path, choices) as file:
        names, run = tuple(file.weight_names), file.run
        if len(names) > MOST_ANALYSED_WEIGHTS:
            raise RunError(
                f"{file.name}: it has {len(names):,} weights, and the limit of `analyse` is {MOST_ANALYSED_WEIGHTS:,}; "
                "choose some with --variations"
            )
        filler, batches = _Filler(len(names), lep), _within_limits(file)
        for batch in batches if run or lep else in_whole_groups(batches, file.name):
            if lep and batch.continues.any():
                raise RunError(
                    f"{file.name}: --lep takes no NLO sub-events; if these are independent, give --no-sub-events"
                )
            filler.add(_without_beam_photons(batch) if run and run.card.beams.isr else batch)
            progress(len(batch))
    histograms = filler.histograms
    if not histograms.events:
        raise RunError(f"{file.name} holds no events")
    if not filler.fingerprint:
        raise RunError(f"{file.name}, event 1 of the file: no final particle moves, here or in any later event")
    if lep and not filler.has_decays:
        _log.warning(f"nnlops-gen: warning: {file.name} shows no decays, so unstable hadrons cannot be counted")
    if run:
        return Result(histograms, names, run.cross_sections, run.card.process.energy, _cut_to(run, histograms.events))
    sums = histograms.totals[:, SUM_W].copy()
    if sums[0] <= 0.0:
        raise RunError(f"{file.name}: the nominal weights add up to {sums[0]:g}, so nothing can be normalised")
    _say_what_was_taken(file, filler.shapeless)
    # Other generators normalise their weights in many ways. Ours is needed to merge samples of unequal sizes.
    sigma = file.cross_section or math.nan
    if math.isfinite(sigma):
        histograms.scale_weights(sigma * histograms.events / sums[0])
    sigmas, energy = tuple((sigma * sums / sums[0]).tolist()), file.parser.energy or filler.energy
    return Result(histograms, names, sigmas, energy, None, (filler.fingerprint,))
