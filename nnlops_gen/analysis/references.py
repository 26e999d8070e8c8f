"""Which distribution of a reference file goes with which of ours."""

from collections.abc import Container, Iterable
from typing import NamedTuple

import numpy as np

from nnlops_gen.analysis.booking import ALL_BOOKINGS, ANALYSIS, BOOKINGS
from nnlops_gen.analysis.curves import Curve, is_curve, read_curve
from nnlops_gen.analysis.lep_tables import FILE_NAMES, Convention, tables_at
from nnlops_gen.base.errors import CardError
from nnlops_gen.card.rules import did_you_mean
from nnlops_gen.formats.yoda import YodaObject

_MIRRORED = "1-"


class Match(NamedTuple):
    observable: str  # one of ours, or else the path of another program's histogram
    reference: str = ""  # the path in the reference file
    mirrored: bool = False  # the reference has 1 - x
    convention: Convention = Convention.SAME
    energy_bin: tuple[float, float] = (0.0, 1.0)  # where the reference puts a mean number

    @property
    def path(self) -> str:
        return f"{ANALYSIS}/{self.observable}" if self.observable in ALL_BOOKINGS else self.observable

    @property
    def name(self) -> str:
        return _MIRRORED * self.mirrored + self.observable.rpartition("/")[2]

    def as_measured(self, curve: Curve) -> Curve:
        """Return our distribution in the variable and the normalisation of the reference."""
        if self.convention is Convention.MEAN:
            return curve._replace(low=np.array(self.energy_bin[:1]), high=np.array(self.energy_bin[1:]))
        if self.convention is Convention.UNIT_AREA:
            area = float(curve.value @ curve.width) or 1.0
            return Curve(curve.low, curve.high, *(column / area for column in curve[2:]))
        if self.convention is Convention.EVEN_NUMBERS:
            even = curve.select(np.arange(0, len(curve.value), 2))
            return even._replace(low=even.low - 0.5, high=even.high + 0.5)
        return curve.mirrored() if self.mirrored else curve


def _ending_in(ending: str, blocks: dict[str, YodaObject]) -> list[str]:
    ending = "/" + ending.strip("/")
    return [path for path in blocks if path.endswith(ending) and not path.startswith("/RAW/")]


def lep_matches(reference: dict[str, YodaObject], energy: float, ours: Container[str] | None = None) -> list[Match]:
    """Return the known measurements at this energy that are in the reference, and, if given, among our paths."""
    matches = []
    for table in tables_at(energy):
        for name in FILE_NAMES[table.paper]:
            for path in _ending_in(f"{name}/{table.path}", reference):
                match = Match(table.observable, path, table.convention is Convention.MIRRORED, table.convention)
                if table.convention is Convention.MEAN:
                    data = read_curve(reference[path])
                    match = match._replace(energy_bin=(data.low[0], data.high[0]))
                matches.append(match)
    return [match for match in matches if ours is None or match.path in ours]


def path_matches(blocks: dict[str, YodaObject], reference: dict[str, YodaObject] | None) -> list[Match]:
    """Return a file's nominal distributions; with a reference, those that it has under the same path."""
    matches = []
    for path, block in blocks.items():
        if (
            is_curve(block)
            and block.lines
            and not (path.startswith(("/RAW/", "/TMP/")) or "/_" in path or path.endswith("]"))
        ):
            found = (
                [""]
                if reference is None
                else [other for other in (f"/REF{path}", path) if other in reference and reference[other].lines]
            )
            name = path.removeprefix(f"{ANALYSIS}/")
            matches += [Match(name if name in ALL_BOOKINGS else path, other) for other in found[:1]]
    return matches


def named_match(text: str, known: Iterable[Match], reference: dict[str, YodaObject] | None) -> Match:
    """Read OBSERVABLE or OBSERVABLE=PATH, where PATH may be cut down to an ending that is unique."""
    name, _, ending = (part.strip() for part in text.partition("="))
    by_name = {match.name: match for match in known}
    if not ending and name in by_name:
        return by_name[name]
    mirrored = name in (_MIRRORED + "thrust", _MIRRORED + "charged_thrust")
    observable = name.removeprefix(_MIRRORED) if mirrored else name
    if observable not in ALL_BOOKINGS:
        others = f"; there are {', '.join(BOOKINGS)}, 1-thrust, and those of analyse --lep"
        hint = did_you_mean(name, [*ALL_BOOKINGS, *by_name]) or others
        raise CardError(f"--show {text}: no such observable{hint}")
    if reference is None:
        if ending:
            raise CardError(f"--show {text} needs --reference")
        return Match(observable, mirrored=mirrored)
    if not ending:
        raise CardError(f"--show {text}: say which reference distribution it is, as in {name}=d01-x01-y01")
    paths = _ending_in(ending, reference)
    if len(paths) != 1:
        raise CardError(f"--show {text}: {len(paths)} paths in the reference end in {ending}, and one must")
    return Match(observable, paths[0], mirrored)
