"""The histograms of a sample with all that is known of its origin, and their YODA file."""

import json
import math
import os
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from nnlops_gen.analysis.booking import ANALYSIS, LATER_BOOKINGS
from nnlops_gen.analysis.histograms import ENTRIES, SUM_W, SUM_W2, WEIGHT_POWERS, Histograms
from nnlops_gen.base.arrays import Array
from nnlops_gen.base.errors import CardError, RunError
from nnlops_gen.base.version import __version__
from nnlops_gen.card.schema import Output
from nnlops_gen.formats.finite import require_finite_cross_sections
from nnlops_gen.formats.headers import PREFIX, RunMetadata, from_pieces
from nnlops_gen.formats.yoda import PathLike, YodaObject, format_block, read_blocks
from nnlops_gen.run.destination import Destination, find_destination
from nnlops_gen.run.whole_files import write_whole

FORMAT_VERSION = 1
_COUNTER, _CROSS_SECTION, _ANALYSIS_PIECE = "/_EVTCOUNT", "/_XSEC", PREFIX + "analysis"
_COUNTED = [SUM_W, SUM_W2, ENTRIES]
_SUM_NAMES = ("sumw", "sumw2", "sumwx", "sumwx2", "numEntries")
_EMPTY_BIN = "\t".join(["0.0"] * len(_SUM_NAMES))


@dataclass
class Result:
    histograms: Histograms
    weight_names: tuple[str, ...]
    cross_sections: tuple[float, ...]  # one per weight; nan if the events did not say
    energy: float  # sqrt(s) in GeV
    run: RunMetadata | None = None  # for our own events
    fingerprints: tuple[str, ...] = ()  # for other events: one per file, to notice a file that comes twice

    @property
    def cross_section_text(self) -> str:
        sigma, unit = self.cross_sections[0], self.run.unit if self.run else "pb"
        return f"{sigma:.6g} {unit}" if math.isfinite(sigma) else "no cross section given"


def _suffixes(weight_names: tuple[str, ...]) -> list[str]:
    """Return what Rivet adds to a path for each weight."""
    safe = [re.sub(r"[^\w=.+-]", "_", name, flags=re.ASCII) for name in weight_names]
    uses = Counter(safe)
    return ["", *(f"[{name}]" if uses[name] == 1 else f"[{name}_{i}]" for i, name in enumerate(safe) if i)]


def _annotations(result: Result) -> dict[str, str]:
    analysis = {
        "format": FORMAT_VERSION,
        "weight_names": result.weight_names,
        "cross_sections": result.cross_sections,
        "energy": result.energy,
        "fingerprints": result.fingerprints,
        **({"lep": True} if result.histograms.lep else {}),
    }
    pieces = {_ANALYSIS_PIECE: json.dumps(analysis), **(result.run.to_pieces() if result.run else {})}
    return {name: json.dumps(text) for name, text in pieces.items()}  # a JSON string is also a YAML string


def _bin_rows(edges: list[str], sums: Array) -> list[list[object]]:
    """Empty bins share their text: a few events with many weights have millions of them."""
    rows: list[list[object]] = [[pair, _EMPTY_BIN] for pair in edges]
    for i in np.flatnonzero(sums.any(axis=1)).tolist():
        rows[i][1:] = sums[i].tolist()
    return rows


def _blocks(result: Result) -> Iterator[str]:
    histograms = result.histograms
    edges = {
        name: [f"{low}\t{high}" for low, high in pairwise(histograms.edges(name).tolist())]
        for name in histograms.bookings
    }
    for weight, suffix in enumerate(_suffixes(result.weight_names)):
        totals, sigma = histograms.totals[weight], result.cross_sections[weight]
        counter = [["# sumW", "sumW2", "numEntries"], totals[_COUNTED].tolist()]
        yield format_block("Counter", _COUNTER + suffix, {} if weight else _annotations(result), counter)
        if math.isfinite(sigma):
            yield format_block("Scatter1D", _CROSS_SECTION + suffix, {}, [["# xval", "xerr-", "xerr+"], [sigma, 0, 0]])
        scale = 1.0 / (totals[SUM_W] or 1.0)
        for name in histograms.bookings:
            with np.errstate(over="ignore", invalid="ignore"):
                sums = histograms.sums(name)[:, weight] * scale**WEIGHT_POWERS
            if not (np.isfinite(sums).all() and np.isfinite(totals).all()):
                raise RunError(f"the histogram {name}{suffix} has a sum that is not finite")
            rows = [
                ["# ID", "ID", *_SUM_NAMES],
                ["Total", "Total", *sums.sum(axis=0).tolist()],
                ["Underflow", "Underflow", *sums[0].tolist()],
                ["Overflow", "Overflow", *sums[-1].tolist()],
                ["# xlow", "xhigh", *_SUM_NAMES],
                *_bin_rows(edges[name], sums[1:-1]),
            ]
            yield format_block("Histo1D", f"{ANALYSIS}/{name}{suffix}", {"ScaledBy": str(scale)}, rows)


def yoda_destination(path: PathLike) -> Destination:
    """Return where a YODA file goes, or refuse it. Nothing is created."""
    name = os.fspath(path)
    if (
        (name == "-" or os.path.exists(name))
        and not os.path.isfile(name)
        or name.lower().endswith((".yoda", ".yoda.gz"))
    ):
        return find_destination(Output(name, "yoda"))
    raise CardError(
        f"histograms go to a file that ends in .yoda or .yoda.gz, or to - for standard output, not {name!r}"
    )


def write_result(result: Result, path: PathLike) -> None:
    """Write YODA, each histogram divided by its weight's sum over all events. A file gets its name when whole."""
    if result.run:
        require_finite_cross_sections(result.run)
    write_whole(yoda_destination(path), ["".join(_blocks(result)).encode()])


def is_ours(blocks: dict[str, YodaObject]) -> bool:
    return _COUNTER in blocks and _ANALYSIS_PIECE in blocks[_COUNTER].annotations


def _described(counter: YodaObject, file_name: str) -> Result:
    """Return a result with its origin, and with empty histograms."""
    try:
        pieces = {name: json.loads(text) for name, text in counter.annotations.items() if name.startswith(PREFIX)}
        analysis = json.loads(pieces[_ANALYSIS_PIECE])
        if analysis["format"] > FORMAT_VERSION:
            raise counter.error(f"format {analysis['format']} is too new for nnlops-gen {__version__}")
        names, sigmas = zip(*zip(analysis["weight_names"], analysis["cross_sections"], strict=True), strict=True)
        return Result(
            Histograms(len(names), bool(analysis.get("lep"))),
            tuple(map(str, names)),
            tuple(map(float, sigmas)),
            float(analysis["energy"]),
            from_pieces(pieces, file_name),
            tuple(map(str, analysis["fingerprints"])),
        )
    except (KeyError, TypeError, ValueError, RecursionError) as error:
        raise counter.error(f"its description is damaged ({error})") from None


def from_blocks(blocks: dict[str, YodaObject], file_name: str) -> Result:
    """Return the result in a YODA file that `write_result` made, which must be whole."""

    def block(path: str) -> YodaObject:
        if path not in blocks:
            raise RunError(f"{file_name}: truncated: {path} is missing")
        return blocks[path]

    if not is_ours(blocks):
        raise RunError(f"{file_name}: not written by nnlops-gen analyse; join Rivet's files with rivet-merge")
    result = _described(blocks[_COUNTER], file_name)
    histograms = result.histograms
    if not any(f"{ANALYSIS}/{name}" in blocks for name in LATER_BOOKINGS):
        histograms.drop(LATER_BOOKINGS)
    for weight, suffix in enumerate(_suffixes(result.weight_names)):
        counter = block(_COUNTER + suffix)
        histograms.totals[weight, _COUNTED] = counter.rows(len(_COUNTED))[0]
        if not (np.isfinite(histograms.totals[weight]).all() and histograms.events > 0):
            raise counter.error("it counts no events, or a number is not finite")
        for name, booking in histograms.bookings.items():
            found = block(f"{ANALYSIS}/{name}{suffix}")
            sums = np.vstack([found.rows(5, "Underflow"), found.rows(7)[:, 2:], found.rows(5, "Overflow")])
            if len(sums) != booking.bins + 2 or not np.isfinite(sums).all():
                raise found.error("bins are missing, or a number is not finite")
            histograms.sums(name)[:, weight] = sums * (histograms.totals[weight, SUM_W] or 1.0) ** WEIGHT_POWERS
    return result


def read_result(path: PathLike) -> Result:
    return from_blocks(read_blocks(path), os.fspath(path))
