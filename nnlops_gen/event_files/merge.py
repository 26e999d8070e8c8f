"""Joining our event files. The mean weight is the cross section, so files of any sizes join with weights unchanged."""

import math
import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple

from nnlops_gen.base.errors import CardError, RunError
from nnlops_gen.card.text import physics_settings
from nnlops_gen.event_files.check import require_all_events
from nnlops_gen.formats.event_text import open_text
from nnlops_gen.formats.files import Damaged, open_input
from nnlops_gen.formats.headers import RunMetadata, joined, require_distinct
from nnlops_gen.formats.hepmc.reader import renumbered
from nnlops_gen.formats.origins import warn_of_missing_events
from nnlops_gen.formats.reading import read_metadata
from nnlops_gen.formats.writing import WRITERS, Writer
from nnlops_gen.run.whole_files import output_destination, write_whole

_SAME_CROSS_SECTION = 1e-9  # machines may round differently


class _Input(NamedTuple):
    path: str
    format: str
    run: RunMetadata

    def settings(self) -> dict[str, Any]:
        """Return all that must be the same in every input."""
        return {"the format": self.format, **physics_settings(self.run.card)}


def holds_histograms(path: str) -> bool:
    """Say whether a file is YODA text."""
    _require_regular(path)
    with open_input(path) as pieces:
        try:
            return b"BEGIN YODA" in next(pieces, b"")
        except Damaged:  # for the proper reader to explain
            return ".yoda" in path.lower()


def _require_regular(path: str) -> None:
    if path == "-" or (os.path.exists(path) and not os.path.isfile(path)):
        raise CardError(f"{path} is not a regular file: merge reads every header before it reads the events")


def _read_input(path: str) -> _Input:
    _require_regular(path)
    with open_text(path) as text:
        if (run := read_metadata(text)) is None:
            raise RunError(f"{path}: its header is not from `nnlops-gen run`, so its seed and settings are unknown")
        return _Input(path, text.format, run)


def _require_same_physics(first: _Input, other: _Input) -> None:
    expected, found = first.settings(), other.settings()
    if other.run.version != first.run.version:
        releases = f"the version is {other.run.version}, but {first.run.version} in {first.path}"
        raise RunError(f"{other.path}: {releases}, and events of different releases are not one sample")
    for key, value in found.items():
        if value != expected.get(key):
            raise RunError(f"{other.path}: {key} is {value}, but {expected.get(key)} in {first.path}")
    sigmas = zip(first.run.cross_sections, other.run.cross_sections, strict=False)
    same = all(math.isclose(a, b, rel_tol=_SAME_CROSS_SECTION) for a, b in sigmas)
    if not same or first.run.weight_names != other.run.weight_names:
        raise RunError(f"{other.path}: its weights or cross sections are not those of {first.path}")


class Merger:
    """Inputs whose headers allow them to be joined, in the order of seed and first event."""

    def __init__(self, paths: Sequence[str]) -> None:
        inputs = [_read_input(path) for path in paths]
        for other in inputs[1:]:
            _require_same_physics(inputs[0], other)
        require_distinct((part, item.path) for item in inputs for part in item.run.ranges)
        self._inputs = sorted(inputs, key=lambda item: item.run.ranges)
        ranges = joined(part for item in self._inputs for part in item.run.ranges)
        self.run = replace(self._inputs[0].run, ranges=ranges)

    def write(self, output: str, progress: Callable[[int], object] = lambda events: None) -> None:
        """Write the merged file, which for all the shards of a run is the very file of the unbroken run."""
        format = self._inputs[0].format
        write_whole(output_destination(output, format), self._pieces(WRITERS[format](self.run), progress))
        warn_of_missing_events(item.run for item in self._inputs)

    def _pieces(self, writer: Writer, progress: Callable[[int], object]) -> Iterator[bytes]:
        yield writer.header()
        number = self.run.numbers.start
        for path, format, run in self._inputs:
            with open_text(path) as text:
                if read_metadata(text) != run:
                    raise RunError(f"{path}: it was replaced during the merge")
                for block in text.blocks():
                    yield b"".join(block.events if format == "lhe" else map(renumbered, block.events, count(number)))
                    number += len(block.events)
                    progress(len(block.events))
            require_all_events(path, text.count, run)
        yield writer.footer()
