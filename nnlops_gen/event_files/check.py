"""Whether an event file is whole and sane. The reader finds cuts and bad numbers; the physics is checked here."""

from collections import Counter
from collections.abc import Callable, Iterator

import numpy as np

from nnlops_gen.base.arrays import Array, Integers, Mask
from nnlops_gen.base.errors import RunError
from nnlops_gen.base.particles import ENERGY, GLUON
from nnlops_gen.formats.event_text import Block
from nnlops_gen.formats.headers import RunMetadata
from nnlops_gen.formats.listing import BEAM, FINAL, INCOMING, Listing
from nnlops_gen.formats.reading import EventFile, open_events

# Relative to the total energy. The looser one is where Pythia rejects an event (Check:epTolErr).
_OUR_PARTONS, _ANY_OTHER = 1e-10, 1e-4
_TOP = 6
_IN_A_STRING = 11  # our status for the partons that are hadronised

Fault = tuple[int, str]  # the event's index in its block, and the cause


def require_all_events(name: str, count: int, run: RunMetadata) -> None:
    """Refuse a file of ours that has its closing tag, but not the events that its header announces."""
    if count != run.count:
        hint = "; if the run was interrupted, `run --resume` finishes it" if count < run.count else ""
        raise RunError(f"{name}: it holds {count} events, but its header announces {run.count}{hint}")


def _event_sums(listing: Listing, owners: Integers, chosen: Mask) -> Array:
    events, rows = len(listing.weights), np.flatnonzero(chosen)
    return np.column_stack([np.bincount(owners[rows], column, events) for column in listing.momenta[rows].T])


def _unpaired_tags(owners: Integers, colours: Integers) -> Iterator[Fault]:
    """Yield the tags that are not used just once as a colour and once as an anticolour in their event."""
    rows, sides = np.nonzero(colours)
    tags = colours[rows, sides].astype(np.int64)
    names, which = np.unique((owners[rows] << 32) + (tags + 2**31), return_inverse=True)
    uses = np.bincount(2 * which + sides, minlength=2 * len(names)).reshape(-1, 2)
    for name in names[(uses != 1).any(axis=1)].tolist():
        yield name >> 32, f"colour tag {name % 2**32 - 2**31} does not join one colour to one anticolour"


class _Checker:
    """Each `*_faults` method yields the faults of a block, in the order of its events."""

    def __init__(self, file: EventFile) -> None:
        self.file, self.run = file, file.run
        self.hadronised = bool(self.run and self.run.card.shower.stop == "hadrons")
        self.tolerance = _OUR_PARTONS if self.run and not self.hadronised else _ANY_OTHER
        self.worst_imbalance = 0.0
        self.unchecked: Counter[str] = Counter()
        self._last_number, self._last_event = np.iinfo(np.int64).min, b""

    def check(self, block: Block, listing: Listing) -> None:
        owners = listing.owners
        final = _event_sums(listing, owners, listing.status == FINAL)
        initial = self._initial_state(listing, owners, final)
        kinds = [
            self.number_faults(block, listing.numbers),
            self.particle_faults(listing, owners, final),
            self.momentum_faults(_event_sums(listing, owners, initial), final),
            *self.colour_faults(listing, owners, initial),
        ]
        if faults := [fault for kind in kinds if (fault := next(kind, None))]:
            raise block.error(*min(faults, key=lambda fault: fault[0]))

    @staticmethod
    def _initial_state(listing: Listing, owners: Integers, final: Array) -> Mask:
        """Where LHE lists the beams, what they radiated may be in the final state, or be left out."""
        incoming, beams = listing.status == INCOMING, listing.status == BEAM
        if not beams.any():
            return incoming
        misses = [np.abs(_event_sums(listing, owners, rows) - final).max(axis=1) for rows in (beams, incoming)]
        return np.where((misses[0] < misses[1])[owners], beams, incoming)

    def number_faults(self, block: Block, numbers: Integers) -> Iterator[Fault]:
        if self.file.format == "lhe":  # has no event numbers
            return
        before = np.append(np.iinfo(np.int64).min if block.preamble else self._last_number, numbers[:-1])
        texts = [self._last_event, *block.events]
        self._last_number, self._last_event = numbers[-1], block.events[-1]
        due = numbers if self.run is None else self.run.numbers.start + block.events_before + np.arange(len(numbers))
        for index in np.flatnonzero((numbers <= before) | (numbers != due)).tolist():
            if numbers[index] < before[index] or (self.run and numbers[index] == before[index]):
                yield index, f"event numbers do not rise: {numbers[index]} follows {before[index]}"
            elif self.run:
                yield index, f"its number is {numbers[index]}, where the header announces {due[index]}"
            elif texts[index] == texts[index + 1]:  # else a sub-event, or the program sets no numbers
                yield index, "it is the same as the event before"

    def particle_faults(self, listing: Listing, owners: Integers, final: Array) -> Iterator[Fault]:
        px, py, pz, energy = listing.momenta.T
        wrong = energy < 0.0
        if self.run:  # other generators may state a mass that the momentum does not have
            excess = energy**2 - px**2 - py**2 - pz**2 - listing.masses**2
            wrong |= np.abs(excess) > self.tolerance * final[owners, ENERGY] ** 2
        for row in np.flatnonzero(wrong & (listing.status == FINAL)):
            cause = "has negative energy" if energy[row] < 0.0 else "has a momentum off its mass shell"
            yield int(owners[row]), f"particle {row - listing.offsets[owners[row]] + 1} {cause}"

    def momentum_faults(self, incoming: Array, final: Array) -> Iterator[Fault]:
        known = incoming[:, ENERGY] > 0.0
        self.unchecked["momentum, for want of incoming particles"] += int((~known).sum())
        imbalance = np.abs(final - incoming).max(axis=1) / np.where(known, incoming[:, ENERGY], np.inf)
        self.worst_imbalance = max(self.worst_imbalance, imbalance.max())
        for index in np.flatnonzero((imbalance > self.tolerance) | (~known & bool(self.run))):
            cause = f"momentum is not conserved, by {imbalance[index]:.1e} of the energy"
            yield int(index), cause if known[index] else "it has no incoming particles"

    def colour_faults(self, listing: Listing, owners: Integers, initial: Mask) -> list[Iterator[Fault]]:
        """Partons of other statuses are left out: a history may have many copies of each."""
        rows = np.flatnonzero(
            initial | (listing.status == FINAL) | (self.hadronised & (listing.status == _IN_A_STRING))
        )
        owners, pdg, colours = owners[rows], listing.pdg[rows], listing.colours[rows]
        partons = (pdg == GLUON) | ((pdg != 0) & (np.abs(pdg) <= _TOP))
        if not self.run:
            tagged = np.bincount(owners[colours.any(axis=1)], minlength=len(listing.weights))[owners] > 0
            self.unchecked["colour, for want of tags"] += len(np.unique(owners[partons & ~tagged]))
            partons &= tagged
        colour, anticolour = colours.T
        wrong = (
            ((colour != 0) != (pdg > 0)) | ((anticolour != 0) != ((pdg < 0) | (pdg == GLUON))) | (colour == anticolour)
        )
        wrong_tags = (
            (int(owners[i]), f"a parton with PDG code {pdg[i]} has the colour tags {colour[i]}, {anticolour[i]}")
            for i in np.flatnonzero(partons & wrong)
        )
        return [wrong_tags, _unpaired_tags(owners, np.where(initial[rows, None], colours[:, ::-1], colours))]


def check_file(path: str, progress: Callable[[int], object] = lambda events: None) -> str:
    """Return a description of a sound file. The first fault raises a RunError that names its cause and place."""
    with open_events(path) as file:
        checker, run = _Checker(file), file.run
        if run and tuple(file.weight_names) != run.weight_names:
            raise RunError(f"{file.name}: its weights are {file.weight_names}, not those that its header announces")
        for block, listing, _ in file.parts:
            checker.check(block, listing)
            progress(len(block.events))
    if run:
        require_all_events(file.name, file.count, run)
    if not file.count:
        raise RunError(f"{file.name}: it holds no events")
    facts = [f"{file.count} events", file.format, f"nnlops-gen {run.version}" if run else "another generator"]
    sigma = file.cross_section
    facts.append("no cross section given" if sigma is None else f"{sigma:.6g} {file.unit}")
    if (weights := len(file.parser.weight_names)) > 1:
        facts.append(f"{weights} weights")
    if file.sub_events:
        facts.append(f"NLO sub-events in {file.count - file.sub_events} groups")
    facts.append(f"momentum conserved to {checker.worst_imbalance:.0e}")
    gaps = [f"; not checked: {what}, in {count} events" for what, count in checker.unchecked.items() if count]
    doubts = [f"\n  for `analyse`: {doubt}" for doubt in file.doubts]
    return f"{file.name}: whole and sane ({', '.join(facts)}){''.join(gaps + doubts)}"
