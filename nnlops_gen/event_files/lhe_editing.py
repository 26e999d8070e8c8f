"""Putting decays into another generator's LHE text, with every other byte left as it is.

Pythia starts the shower of a resonance's decay products at half its mass, whatever the file says, and all others at
SCALUP. So a lone Higgs boson's line is dropped, and SCALUP is ours, wherever nothing else in the event needs that
scale. Elsewhere each boson has a line. Either way <scales> holds the scale of each decay.
"""

import re
from collections.abc import Sequence

from nnlops_gen.event_files.singlet_decays import Decay
from nnlops_gen.event_files.singlets import FoundSinglet, is_coloured, mother_resonance
from nnlops_gen.formats.lhe.comments import without_xml_comments
from nnlops_gen.formats.lhe.kernel import FINAL, RESONANCE, UNKNOWN_SPIN
from nnlops_gen.formats.lhe.reader import LheEvent
from nnlops_gen.formats.lhe.scales import OUR_ATTRIBUTE, scale_attribute
from nnlops_gen.formats.numbers import FIRST_COLOUR_TAG

_NUP, _SCALUP = 0, 3  # columns of an event's first line
_ISTUP = 1  # column of a particle's line
_SCALES = re.compile(r"""<scales(?=[\s/>])((?:\s*+(?:"[^"<]*+"|'[^'<]*+'|[^\s<>/"']++))*+)\s*+/?>""")


def scale_is_free(event: LheEvent, singlets: Sequence[FoundSinglet]) -> bool:
    """Say whether all that decays is one Higgs boson, straight from the collision, and no QCD shower needs SCALUP."""
    if len(singlets) != 1 or singlets[0].pair or "<scales" in event.closing:
        return False
    coloured = any(is_coloured(p) and not mother_resonance(event, p) for p in event.particles)
    return not (coloured or mother_resonance(event, event.particles[singlets[0].position - 1]))


def _with_column(line: str, column: int, value: object) -> str:
    return re.sub(rf"^(\s*(?:\S+\s+){{{column}}})\S+", rf"\g<1>{value}", line, count=1)


def _opened(text: str, name: str) -> str:
    """Return a text with an empty element, <name/>, written as its two tags."""
    return re.sub(rf"<{name}\b([^<>]*+)(?<=/)>", lambda tag: f"<{name}{tag[1][:-1].rstrip()}>\n</{name}>", text)


def _insert_before(tag: str, text: str, addition: str) -> str:
    before, _, after = text.rpartition(tag)
    return before + addition + tag + after


def _line(integers: Sequence[int], momentum: Sequence[float], mass: float) -> str:
    return f" {' '.join(map(str, integers))} {' '.join(map(repr, momentum))} {mass!r} 0 {UNKNOWN_SPIN}\n"


def _product_lines(decay: Decay, mothers: tuple[int, int], last_tag: int) -> list[str]:
    columns = (column.tolist() for column in (decay.pdg, decay.colours, decay.momenta, decay.masses))
    return [
        _line((pdg, FINAL, *mothers, *(tag + last_tag if tag else 0 for tag in tags)), momentum, mass)
        for pdg, tags, momentum, mass in zip(*columns, strict=True)
    ]


def _with_scales(closing: str, attributes: str) -> str:
    """Ours come last, those of an earlier decay too: CMSSW reads the attributes by position."""
    if not (tag := _SCALES.search(without_xml_comments(closing), 0, closing.rindex("</event>"))):
        return _insert_before("</event>", closing, f"<scales{attributes}></scales>\n")
    theirs, earlier = OUR_ATTRIBUTE.sub("", tag[1]), "".join(match[0] for match in OUR_ATTRIBUTE.finditer(tag[1]))
    return closing[: tag.start(1)] + theirs + earlier + attributes + closing[tag.end(1) :]


def _with_weights(closing: str, weights: dict[str, float]) -> str:
    tags = "".join(f'<wgt id="{name}"> {weight!r} </wgt>\n' for name, weight in weights.items())
    if "</rwgt>" in (closing := _opened(closing, "rwgt")):
        return _insert_before("</rwgt>", closing, tags)
    return _insert_before("</event>", closing, f"<rwgt>\n{tags}</rwgt>\n")


def _make_way(
    event: LheEvent, lines: list[str], singlet: FoundSinglet, keep_higgs: bool
) -> tuple[tuple[int, int], list[int]]:
    """Give a singlet the line that it needs. Return the mothers of its products, and the positions that they take."""
    position, free = singlet.position, sorted(singlet.pair)
    if not free and not keep_higgs:
        boson = event.particles[position - 1]
        return (boson.mother1, boson.mother2), [position]
    if not free:
        lines[position] = _with_column(lines[position], _ISTUP, RESONANCE)
    elif not position:
        position, parton = free.pop(0), event.particles[free[0] - 1]
        integers = singlet.boson, RESONANCE, parton.mother1, parton.mother2, 0, 0
        lines[position] = _line(integers, singlet.momentum.tolist(), singlet.mass)
    return (position, position), free


def decayed_event(
    event: LheEvent, decays: Sequence[tuple[FoundSinglet, Decay]], keep_higgs: bool, weights: dict[str, float]
) -> str:
    """Return an event's text with these decays and further weights. Every other particle keeps its position."""
    lines, closing = [line if line.endswith("\n") else line + "\n" for line in event.lines], event.closing
    last_tag = max([FIRST_COLOUR_TAG, *(max(abs(p.color1), abs(p.color2)) for p in event.particles)])
    scales = ""
    for singlet, decay in decays:
        mothers, free = _make_way(event, lines, singlet, keep_higgs)
        products = _product_lines(decay, mothers, last_tag)
        for position, line in zip(free, products, strict=False):
            lines[position] = line
        lines += products[len(free) :]
        if not keep_higgs:
            lines[0] = _with_column(lines[0], _SCALUP, repr(decay.scale))
        last_tag += int(decay.colours.max())
        scales += f' {scale_attribute(last_tag)}="{decay.scale!r}"'
    lines[0] = _with_column(lines[0], _NUP, len(lines) - 1)
    if weights:
        closing = _with_weights(closing, weights)
    return event.opening + "".join(lines) + (_with_scales(closing, scales) if scales else closing)


def extended_header(header: str, tags: str, weight_ids: Sequence[str]) -> str:
    """Return a header with more tags and declared weights, as version 3: Pythia reads neither in version 1."""
    header = re.sub(r"""(<LesHouchesEvents\b[^<>]*?\bversion\s*=\s*["'])[^"']*""", r"\g<1>3.0", header, count=1)
    header = header.lstrip("\r\n")  # where the XML declaration was: Pythia wants the opening tag on the first line
    if "</header>" not in (header := _opened(header, "header")):
        start = [match.start() for match in re.finditer(r"<init[\s>]", header)][-1]
        header = f"{header[:start]}<header>\n</header>\n{header[start:]}"
    if weight_ids:
        if "</initrwgt>" not in (header := _opened(header, "initrwgt")):
            header = _insert_before("</header>", header, "<initrwgt>\n</initrwgt>\n")
        weights = "".join(f'<weight id="{name}">{name}</weight>\n' for name in weight_ids)
        header = _insert_before("</initrwgt>", header, f'<weightgroup name="higgs_decay">\n{weights}</weightgroup>\n')
    return _insert_before("</header>", header, tags)
