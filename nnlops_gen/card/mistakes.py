"""What people and their editors type where TOML wants something else, and what to write in its place.

Nothing here is accepted in silence: 1,000 may be a thousand or one, and only its author knows.
"""

import re
import unicodedata

_LOOKALIKES = {
    "[“”„‟‘’‚«»″]": 'it has curly quotes: type straight ones, "',
    "[−–—‐‑]": "it has a typographic minus or dash: type a plain hyphen, -",
    "[\xa0\u2007\u202f]": "it has a no-break space: type a plain space",
}
_NUMBER = r"[-+]?(?:\d++\.?+\d*+|\.\d++)(?:[eEdD][-+]?\d++)?"
_IN_GEV = {"gev": 1.0, "mev": 1e-3, "tev": 1e3}
_SWITCHES = {"true": ("true", "yes", "on", "t", "y"), "false": ("false", "no", "off", "f", "n")}


def _toml_number(text: str) -> str:
    """Return a number of Fortran, C or Python with a digit on each side of its point, and no leading zeros."""
    text = re.sub("[dD]", "e", re.sub(r"[dD][-+]?0+$", "" if "." in text else ".0", text))
    text = re.sub(r"\.(?!\d)", ".0", re.sub(r"(?<!\d)\.", "0.", text))
    return re.sub(r"^([-+]?)0+(?=\d)", r"\1", text)


def meant_values(text: str) -> list[str]:
    """Return the ways to write in TOML what a single value may stand for."""
    text = re.sub("[−–—‐‑]", "-", text.strip())
    if switch := [word for word, spellings in _SWITCHES.items() if text.lower().strip(".") in spellings]:
        return switch
    if number := re.fullmatch(rf"({_NUMBER})\s*\*?\s*([MGT]eV)?", text, re.IGNORECASE):
        value, factor = _toml_number(number[1]), _IN_GEV[(number[2] or "gev").lower()]
        return [value if factor == 1.0 else f"{float(value) * factor:.12g}"]
    if multiple := re.fullmatch(r"(\d{1,9})\s*([kM])", text):
        return [multiple[1] + "0" * (3 if multiple[2] == "k" else 6)]
    if power := re.fullmatch(r"10\s*(?:\^|\*\*)\s*(-?\d{1,3})", text):
        return [f"1e{power[1]}"]
    meant = []
    if re.fullmatch(r"[-+]?[1-9]\d{0,2}([,.'\s])\d{3}(\1\d{3})*", text):
        meant.append(re.sub(r"[,.'\s]", "", text))
    if re.fullmatch(r"[-+]?\d+,\d+(?:[eE][-+]?\d+)?", text):
        meant.append(text.replace(",", "."))
    return meant


def _value_remedy(value: str) -> str:
    if value.endswith(";"):
        return "a line ends with no semicolon"
    if re.search(r"\s(!|//|;|%)", re.sub('"[^"]*"', '""', value)):
        return "a comment starts with #"
    if not value:
        return "it has no value: give one, or remove the line"
    if meant := [spelling for spelling in meant_values(value) if spelling != value]:
        return "write " + " or ".join(meant) + (", with no unit: all is in GeV" if value.lower().endswith("ev") else "")
    if value[0] in "\"'":
        return "in a path with backslashes, use 'single quotes'" if "\\" in value else ""
    entries = [entry for entry in re.split(r"\s*[,;]\s*|\s+", value.strip("[](){} ")) if entry]
    if value[0] in "[({" or (len(entries) > 1 and re.search("[,;]", value)):
        spelled = ", ".join(_entry(entry) for entry in entries)
        return f"write [{spelled}]" if f"[{spelled}]" != value else ""
    return f'text goes in quotes: write "{value}"' if not re.match(rf"{_NUMBER}(?![\w:])", value) else ""


def _entry(text: str) -> str:
    if re.fullmatch(_NUMBER, text):
        return _toml_number(text)
    return text if text[0] in "\"'" else f'"{text}"'


def remedy(line: str, complaint: str = "") -> str:
    """Return what is wrong with a line that has no comment, and what to write; or nothing, if that is not known."""
    bare = re.sub(r"""("[^"]*"|'[^']*')""", '""', line)
    for pattern, advice in _LOOKALIKES.items():
        if re.search(pattern, bare):
            return advice
    if strange := re.search(r"[^\t -~]", bare):
        return f"it has the character U+{ord(strange[0]):04X}, {unicodedata.name(strange[0], 'a control code').lower()}"
    if complaint.startswith("Cannot"):  # declare, or overwrite
        return "this key or section is there twice: keep one"
    if line.lstrip().startswith(("!", "//", ";", "%", "*")):
        return "a comment starts with #"
    _, equals, value = line.partition("=")
    if not equals:
        return "a line must be key = value, a [section], or a comment that starts with #" if complaint else ""
    return _value_remedy(value.strip()) if len(value) < 200 else ""
