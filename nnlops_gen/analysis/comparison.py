"""YODA files set against a reference: what a plot shows, as numbers."""

import logging
import os
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from nnlops_gen.analysis.booking import ALL_BOOKINGS
from nnlops_gen.analysis.curves import (
    ChiSquared,
    Curve,
    bin_labels,
    chi_squared,
    covers,
    has_points,
    is_curve,
    read_curve,
    rebinned,
    splits_bins,
)
from nnlops_gen.analysis.references import Match, lep_matches, named_match, path_matches
from nnlops_gen.analysis.result import from_blocks, is_ours
from nnlops_gen.base.arrays import Array
from nnlops_gen.base.errors import CardError, RunError
from nnlops_gen.formats.weights import is_variation
from nnlops_gen.formats.yoda import PathLike, YodaObject, read_blocks

_log = logging.getLogger(__name__)


class Sample(NamedTuple):
    label: str
    file_name: str
    blocks: dict[str, YodaObject]
    energy: float | None  # known for our own files
    varied: dict[str, list[str]]  # the paths that have a weight's name in brackets, by what comes before it


class Prediction(NamedTuple):
    label: str
    nominal: Curve
    band: tuple[
        Array, Array
    ]  # the least and the greatest value of each bin, over the nominal weight and its variations
    chi_squared: ChiSquared | None


class Comparison(NamedTuple):
    match: Match
    data: Curve | None
    predictions: list[Prediction]


def read_sample(path: PathLike, label: str | None = None) -> Sample:
    name, blocks = os.fspath(path), read_blocks(path)
    energy = from_blocks(blocks, name).energy if is_ours(blocks) else None
    varied = defaultdict(list)
    for other in blocks:
        if other.endswith("]"):
            varied[other.partition("[")[0]].append(other)
    return Sample(label or re.sub(r"\.yoda(\.\w+)?$", "", os.path.basename(name)), name, blocks, energy, varied)


def _without_options(path: str) -> str:
    analysis, slash, name = path.rpartition("/")
    return re.sub(":[^/]*", "", analysis, count=1) + slash + name


def _known_matches(samples: Sequence[Sample], reference: Sample | None) -> list[Match]:
    if reference is None:
        return path_matches(samples[0].blocks, None)
    energies = [sample.energy for sample in samples if sample.energy is not None]
    aleph = lep_matches(reference.blocks, energies[0], samples[0].blocks) if energies else []
    if aleph:
        return aleph
    # Rivet puts the options of an analysis into its paths, as in /MC_XS:MODE=A/XS, and its reference file has none.
    renamed = {path: f"/REF{_without_options(path)}" for path in samples[0].blocks if ":" in path}
    renamed = {f"/REF{path}": plain for path, plain in renamed.items() if plain in reference.blocks}
    blocks = {alias: reference.blocks[plain] for alias, plain in renamed.items()} | reference.blocks
    return [match._replace(reference=blocks[match.reference].path) for match in path_matches(samples[0].blocks, blocks)]


def _shown_matches(text: str, known: Sequence[Match], first: Sample, reference: Sample | None) -> list[Match]:
    """Return all that a name or the ending of a path stands for."""

    def ends_in(path: str, ending: str) -> bool:
        return path.endswith("/" + ending.strip().strip("/"))

    if found := [m for m in known if m.name == text.strip() or (ends_in(m.path, text) and not m.mirrored)]:
        return found
    if found := [match for match in known if ends_in(match.reference, text)]:
        return found
    name, _, ending = text.rpartition("=")
    if first.energy is None and name and reference:  # another program's histogram, over a table of another path
        sides = [
            [path for path in sample.blocks if ends_in(path, end) and not path.startswith("/RAW/")]
            for sample, end in ((first, name), (reference, ending))
        ]
        if any(len(paths) > 1 for paths in sides):
            raise CardError(f"--show {text} is ambiguous: choose among {', '.join(max(sides, key=len)[:10])}")
        if all(sides):
            return [Match(sides[0][0], sides[1][0])]
    for path, block in first.blocks.items():
        if first.energy is None and ends_in(path, text):
            why = "it is empty, or not in the reference" if is_curve(block) else f"{block.kind} is not drawn"
            raise CardError(f"--show {text}: {path} is in {first.file_name}, but {why}")
    return [named_match(text, known, reference.blocks if reference else None)]


def _nominal_path(sample: Sample, match: Match) -> str:
    path = match.path if match.path in sample.blocks else match.reference.removeprefix("/REF")  # where Rivet has it
    if path not in sample.blocks:
        raise RunError(f"{sample.file_name} has no {match.path}" + (f" and no {path}" if path else ""))
    return path


def _curves(sample: Sample, match: Match) -> list[Curve]:
    """Return the nominal distribution, then its variations."""
    path = _nominal_path(sample, match)
    curves = [read_curve(sample.blocks[path])]
    for other in sample.varied.get(path.partition("[")[0], []):
        if other.startswith(f"{path}[") and is_variation(other[len(path) + 1 : -1]):
            try:
                curves.append(read_curve(sample.blocks[other]))
            except RunError as error:
                _log.warning(f"nnlops-gen: warning: left out of the band: {error}")
    return [match.as_measured(curve) for curve in curves] if path == match.path else curves


def _coarse(curve: Curve, sample: Sample, match: Match) -> Curve:
    """Return the binning to draw, if it is to come from this sample. Only its edges count."""
    if sample.energy is None:
        return curve
    stride = ALL_BOOKINGS[match.observable].joined
    return Curve(curve.low[::stride], curve.high[stride - 1 :: stride], *(column[::stride] for column in curve[2:]))


def _predict(sample: Sample, match: Match, binning: Curve, data: Curve | None) -> Prediction:
    curves = _curves(sample, match)
    points = has_points(binning, curves[0])
    if points and not covers(curves[0], binning).any():
        raise RunError(
            f"{match.reference or match.path} has points with no width, which {sample.file_name} cannot match"
        )
    if splits_bins(curves[0], binning):
        _log.warning(f"nnlops-gen: {match.name}: some bins of {sample.file_name} are split, in proportion to width")
    nominal, *varied = (rebinned(curve, binning) for curve in curves)
    if sample.energy is None or points:  # another program may have filled only some of the reference's points
        nominal, *varied = (
            curve._replace(value=np.where(covers(source, binning), curve.value, np.nan))
            for curve, source in zip((nominal, *varied), curves, strict=True)
        )
    if data is not None and not nominal.value.any():
        _log.warning(f"nnlops-gen: {match.name}: {sample.file_name} has nothing in the bins of {match.reference}")
    values = np.array([curve.value for curve in (nominal, *varied)])
    chi2 = None if data is None else chi_squared(nominal, data)
    return Prediction(sample.label, nominal, (np.fmin.reduce(values), np.fmax.reduce(values)), chi2)


def _compare_one(match: Match, samples: Sequence[Sample], reference: Sample | None) -> Comparison:
    first = samples[0]
    blocks = [sample.blocks[_nominal_path(sample, match)] for sample in samples]
    blocks += [reference.blocks[match.reference]] if reference else []
    if len({tuple(bin_labels(block)) for block in blocks}) > 1:
        raise RunError(f"{match.reference or match.path}: the labels of its bins are not the same in all the files")
    data = read_curve(reference.blocks[match.reference]) if reference else None
    if data and reference and reference.energy is not None:  # one of our own files
        data = data.mirrored() if match.mirrored else data
        data = rebinned(data, _coarse(data, reference, match))
    binning = data or _coarse(_curves(first, match)[0], first, match)
    return Comparison(match, data, [_predict(sample, match, binning, data) for sample in samples])


def compare(samples: Sequence[Sample], reference: Sample | None, shown: Sequence[str] = ()) -> list[Comparison]:
    """Compare the distributions named in `shown`, or else all that are known to correspond."""
    matches = _known_matches(samples, reference)
    first = samples[0]
    if shown:
        matches = list(dict.fromkeys(m for text in shown for m in _shown_matches(text, matches, first, reference)))
    if not matches and reference:
        ours = first.file_name + (f" at {first.energy:g} GeV" if first.energy else "")
        raise RunError(f"nothing in {reference.file_name} is known to match {ours}: use --show OBSERVABLE=PATH")
    if not matches:
        raise RunError(f"{first.file_name} holds no distribution")
    energies = [sample.energy for sample in samples if sample.energy is not None]
    if reference and energies and max(energies) > 1.01 * min(energies):
        _log.warning(
            f"nnlops-gen: samples from {min(energies):g} to {max(energies):g} GeV are set against one reference"
        )
    comparisons, faults = [], []
    for match in matches:
        try:
            comparisons.append(_compare_one(match, samples, reference))
        except RunError as error:  # one table never stops the others
            faults.append(error)
    if not comparisons:
        raise faults[0]
    for fault in faults:
        _log.warning(f"nnlops-gen: warning: not drawn: {fault}")
    return comparisons


def distinct_names(comparisons: Sequence[Comparison]) -> list[str]:
    """Return the short name of each, and where two share it, the path that tells them apart."""
    matches = [comparison.match for comparison in comparisons]
    names, paths = Counter(match.name for match in matches), Counter(match.path for match in matches)
    return [
        m.name if names[m.name] == 1 else m.path if paths[m.path] == 1 else f"{m.name}={m.reference}" for m in matches
    ]


def chi_squared_table(comparisons: Sequence[Comparison]) -> str:
    """Return chi^2 per bin against the reference, as a Markdown table."""
    values = [[p.chi_squared for p in comparison.predictions if p.chi_squared] for comparison in comparisons]
    values.append([ChiSquared(*map(sum, zip(*column, strict=True))) for column in zip(*values, strict=True)])
    rows = zip([*distinct_names(comparisons), "all"], values, strict=True)
    cells = [["chi2 per bin", "bins", *(prediction.label for prediction in comparisons[0].predictions)]]
    cells += [[name, str(max(x.bins for x in row)), *(f"{x.per_bin:.2f}" for x in row)] for name, row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    return "\n".join("| " + " | ".join(map(str.ljust, row, widths)) + " |" for row in cells)
