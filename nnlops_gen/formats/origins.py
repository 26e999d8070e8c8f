"""What must be kept, and what must be said, when files of ours are joined."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from nnlops_gen.base.version import __version__
from nnlops_gen.formats.headers import PREFIX, RunMetadata, from_pieces

_CARD = PREFIX + "card"
_MOST_NAMED = 5


@dataclass(frozen=True)
class _OtherRelease(RunMetadata):
    """Its card is written back as it was read: today's further keys and their defaults do not describe its events."""

    stored_card: str = ""

    def to_pieces(self) -> dict[str, str]:
        return super().to_pieces() | {_CARD: self.stored_card}


def read_origin(pieces: Mapping[str, str], file_name: str) -> RunMetadata | None:
    """Return what the pieces of a header say of our runs, or None for the file of another generator."""
    run = from_pieces(pieces, file_name)
    if run is None or run.version == __version__:
        return run
    return _OtherRelease(**vars(run), stored_card=pieces[_CARD])


def warn_of_missing_events(runs: Iterable[RunMetadata]) -> None:
    """Name the events of each seed's run that are in none of these parts of it."""
    parts: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
    for run in runs:
        for seed, first, stop in run.ranges:
            parts[seed].append((first, stop))
            if seed == run.card.run.seed:  # a merged file keeps the card of its first seed alone
                parts[seed].append((run.card.run.events, run.card.run.events))
    gaps, missing = [], 0
    for seed, ranges in sorted(parts.items()):
        reached = 0
        for first, stop in sorted(ranges):
            if first > reached:
                gaps.append(f"{reached} to {first - 1} of seed {seed}")
                missing += first - reached
            reached = max(reached, stop)
    if gaps:
        named = ", ".join(gaps[:_MOST_NAMED]) + (f" and {len(gaps) - _MOST_NAMED} more" * (len(gaps) > _MOST_NAMED))
        logging.getLogger(__name__).warning(
            f"nnlops-gen: warning: {missing:,} events of the run are missing from the inputs: events {named}. "
            "The others are still a fair sample."
        )
