"""Event files as arrays: HepMC3, HepMC2 and LHE, ours or another generator's, at constant memory."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np

from nnlops_gen.base.arrays import Array, Codes, Integers, Mask
from nnlops_gen.base.errors import CardError
from nnlops_gen.formats.cross_section import CrossSection, WeightSums, decide
from nnlops_gen.formats.event_text import Block, EventText, open_text
from nnlops_gen.formats.files import PathLike
from nnlops_gen.formats.headers import RunMetadata
from nnlops_gen.formats.hepmc import reader as hepmc
from nnlops_gen.formats.lhe import reader as lhe
from nnlops_gen.formats.listing import FINAL, Listing, Parser
from nnlops_gen.formats.origins import read_origin
from nnlops_gen.formats.weights import NOMINAL, choose_weights

LARGEST_GROUP = 1000  # of sub-events
_LARGEST = 1e100  # of a weight or a momentum, so that its square is finite
_SAMPLE = 20  # events, at least, on which weights are compared
_PARSERS: dict[str, Callable[[EventText], Parser]] = {
    "hepmc3": hepmc.Hepmc3Parser,
    "hepmc2": hepmc.Hepmc2Parser,
    "lhe": lhe.LheParser,
}


class Choices(NamedTuple):
    """What the user says where another generator's file is ambiguous."""

    nominal: str | None = None
    variations: Sequence[str] = ()  # shell patterns
    cross_section: str | float | None = None  # "stated", "weights", or the value in pb
    sub_events: bool | None = None  # whether events with one number, or of one <eventgroup>, are correlated


@dataclass
class FinalStates:
    """The final particles of some events, as in `Batch`. Event i owns rows offsets[i]:offsets[i + 1]."""

    offsets: Integers
    momenta: Array  # (particles, 4): px, py, pz, E in GeV
    pdg: Codes
    weights: Array  # (events, weights): nominal first
    continues: Mask  # which events are NLO sub-events of the one before
    listing: Listing | None = None  # the same events with all their particles

    def __len__(self) -> int:
        return len(self.weights)


class ReadBlock(NamedTuple):
    block: Block
    listing: Listing  # with the nominal weight first, then the variations
    continues: Mask


def read_metadata(text: EventText) -> RunMetadata | None:
    """Return what the header says of our runs, or None for the file of another generator."""
    return read_origin((lhe if text.format == "lhe" else hepmc).header_pieces(text.header), text.name)


class EventFile:
    """An open event file, to be iterated once. Any fault in it raises a RunError that names the cause and the place."""

    def __init__(self, text: EventText, choices: Choices) -> None:
        self.name, self.format, self._text, self._choices = text.name, text.format, text, choices
        self.run = read_metadata(text)
        if self.run and choices != Choices():
            raise CardError(f"{self.name} is from nnlops-gen: only another generator's weights need to be chosen")
        self.unit = self.run.unit if self.run else "pb"
        self.parser = _PARSERS[text.format](text)
        self._doubts: list[str] = []
        parsed = ((block, self.parser.parse(block)) for block in text.blocks())
        first = self._look_ahead(parsed)

        # Only the first event tells the names of the weights in every format.
        names = self.parser.weight_names or (list(self.run.weight_names) if self.run else [NOMINAL])
        sample = np.vstack([np.empty((0, len(names))), *(listing.weights for _, listing in first)])
        self._weights = choose_weights(names, self.parser.weight_notes, sample, choices.nominal, choices.variations)
        self.weight_names = [NOMINAL, *(names[i] for i in self._weights.used[1:])]
        self.left_out = self._weights.left_out
        self.sub_events = 0  # so far, beyond the first of each group
        self._sums, self._nominal_total, self._last_number = WeightSums(), 0.0, None
        self.parts: Iterator[ReadBlock] = (self._interpret(*pair) for pair in chain(first, parsed))

    def _look_ahead(self, parsed: Iterator[tuple[Block, Listing]]) -> list[tuple[Block, Listing]]:
        """Read until it is clear whether equal event numbers mark sub-events: some programs never set them."""
        first, numbers = [], set()
        for block, listing in parsed:
            first.append((block, listing))
            numbers |= set(listing.numbers.tolist())
            if (len(numbers) > 1 and self.count >= _SAMPLE) or self.count > LARGEST_GROUP:
                break
        self._groups = self._choices.sub_events
        if self._groups is None:
            self._groups = not self.run and (self.format == "lhe" or len(numbers) > 1)
            listings = 1 + sum(bool(block.preamble) for block, _ in first)
            if not (self._groups or self.run) and self.count > listings:
                self._doubts.append(
                    f"its events all have the number {numbers.pop()}, and were taken as independent; "
                    "if they are NLO sub-events of one event, give --sub-events"
                )
        return first

    @property
    def count(self) -> int:
        """The number of events read so far."""
        return self._text.count

    def _interpret(self, block: Block, listing: Listing) -> ReadBlock:
        weights, choice = listing.weights, self._weights
        used = np.ascontiguousarray(weights[:, choice.used])
        trials = listing.trials if choice.trials is None else weights[:, choice.trials]
        by_event = np.column_stack([used, weights[:, choice.stated], *([] if trials is None else [trials])])
        sane = np.abs(by_event).max(axis=1) < _LARGEST
        if not np.abs(listing.momenta).max(initial=0.0) + np.abs(listing.masses).max(initial=0.0) < _LARGEST:
            sane[listing.owners[~(np.abs(listing.momenta).max(axis=1) + np.abs(listing.masses) < _LARGEST)]] = False
        if not sane.all():
            raise block.error(int(sane.argmin()), f"a number is not finite, or is above {_LARGEST:g}")
        continues = np.zeros(len(weights), bool)
        if self._groups:
            continues[1:] = np.diff(listing.numbers) == 0
            continues[0] = not block.preamble and listing.numbers[0] == self._last_number
            self._last_number = listing.numbers[-1]
            self.sub_events += int(continues.sum())
        self._sums.add(weights[:, choice.stated], 1.0 - continues, trials)
        self._nominal_total += float(used[:, 0].sum())
        return ReadBlock(block, listing._replace(weights=used), continues)

    def decide_cross_section(self) -> CrossSection:
        """Return the nominal cross section in `unit`. In another generator's file it may change to the end."""
        wanted, choice = self._choices.cross_section, self._weights
        if self.run:
            return CrossSection(self.run.cross_sections[0])
        if isinstance(wanted, float):
            return CrossSection(wanted, "as given")
        found = decide(self.parser.statement(choice.stated), self._sums, wanted)
        if found.value is None or choice.stated == choice.used[0] or not self._sums.total:
            return found
        source = f"{found.source}, scaled by the sum of the chosen weight"
        return found._replace(value=found.value * self._nominal_total / self._sums.total, source=source)

    @property
    def cross_section(self) -> float | None:
        return self.decide_cross_section().value

    @property
    def doubts(self) -> list[str]:
        """All that was assumed about the events read so far, each with the option that chooses otherwise."""
        return list(filter(None, [*self._weights.doubts, *self._doubts, self.decide_cross_section().doubt]))

    def __iter__(self) -> Iterator[FinalStates]:
        for _, listing, continues in self.parts:
            rows = np.flatnonzero(listing.status == FINAL)
            offsets = np.searchsorted(rows, listing.offsets)
            yield FinalStates(offsets, listing.momenta[rows], listing.pdg[rows], listing.weights, continues, listing)
        if self.run and self.count != self.run.count:  # what an interrupted run keeps is still a fair sample
            logging.getLogger(__name__).warning(
                "%s holds %d events, though its header announces %d", self.name, self.count, self.run.count
            )


@contextmanager
def open_events(path: PathLike, choices: Choices | None = None) -> Iterator[EventFile]:
    """Open an event file, a FIFO or "-" for standard input, plain or compressed."""
    with open_text(path) as text:
        yield EventFile(text, choices or Choices())
