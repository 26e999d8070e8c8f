"""Adding up the histograms of samples of any sizes."""

import json
import math
import os
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from nnlops_gen.analysis.histograms import SUM_W
from nnlops_gen.analysis.result import Result, from_blocks, write_result, yoda_destination
from nnlops_gen.base.errors import RunError
from nnlops_gen.card.text import physics_settings
from nnlops_gen.formats.headers import PREFIX, EventRange, joined, require_distinct
from nnlops_gen.formats.origins import read_origin, warn_of_missing_events
from nnlops_gen.formats.yoda import PathLike, read_blocks

# Other generators' files do not say what was generated. Their estimates can only show that it was not the same.
_SAME_ENERGY, _SAME_CROSS_SECTION = 0.01, 0.2


def _settings(result: Result) -> dict[str, Any]:
    if result.run is None:
        known = math.isfinite(result.cross_sections[0])
        settings = {"the generator": "another", "the cross section": "known" if known else "unknown"}
    else:
        settings = {"the generator": f"nnlops-gen {result.run.version}", **physics_settings(result.run.card)}
    return {**settings, "the list of weights": list(result.weight_names), "analyse --lep": result.histograms.lep}


def _require_same_physics(result: Result, name: str, first: Result, first_name: str) -> None:
    expected = _settings(first)
    differences = [
        (key, value, expected.get(key)) for key, value in _settings(result).items() if value != expected.get(key)
    ]
    for key, value, other, tolerance in (
        ("the energy", result.energy, first.energy, _SAME_ENERGY),
        (
            "the cross section",
            result.cross_sections[0],
            first.cross_sections[0],
            1e-9 if first.run else _SAME_CROSS_SECTION,
        ),
    ):
        if abs(value - other) > tolerance * other:
            differences.append((key, value, other))
    if differences:
        key, found, wanted = differences[0]
        raise RunError(f"{name}: {key} is {found}, but {wanted} in {first_name}")


def combine(named_results: Iterable[tuple[str, Result]]) -> Result:
    """Return the sum of results, each given with the name of its file. The first one is added to in place."""
    total, first_name = None, ""
    ranges: list[tuple[EventRange, str]] = []
    fingerprints: dict[str, str] = {}
    for name, result in named_results:
        if total is None:
            total, first_name = result, name
        else:
            _require_same_physics(result, name, total, first_name)
            total.histograms += result.histograms
        ranges += [(part, name) for part in result.run.ranges] if result.run else []
        for fingerprint in result.fingerprints:
            if fingerprint in fingerprints:
                raise RunError(f"{name}: a repeated seed: its first event is also in {fingerprints[fingerprint]}")
            fingerprints[fingerprint] = name
    if total is None:
        raise RunError("there is nothing to merge")
    if total.run:
        require_distinct(ranges)
        return replace(total, run=replace(total.run, ranges=joined(sorted(part for part, _ in ranges))))
    means = total.histograms.totals[:, SUM_W] / total.histograms.events
    sigmas = np.where(np.isfinite(total.cross_sections), means, np.nan)
    return replace(total, cross_sections=tuple(sigmas.tolist()), fingerprints=tuple(fingerprints))


def merge_yoda(paths: Iterable[PathLike], output: PathLike) -> Result:
    """Write the YODA file that one analysis of all the events would have given, and return what it holds."""
    yoda_destination(output)
    runs = []

    def read(path: PathLike) -> tuple[str, Result]:
        name, blocks = os.fspath(path), read_blocks(path)
        result = from_blocks(blocks, name)
        if result.run:
            notes = next(block.annotations for block in blocks.values() if PREFIX + "run" in block.annotations)
            result.run = read_origin({key: json.loads(notes[key]) for key in notes if key.startswith(PREFIX)}, name)
            runs.append(result.run)
        return name, result

    total = combine(map(read, paths))
    write_result(total, output)
    warn_of_missing_events(filter(None, runs))
    return total
