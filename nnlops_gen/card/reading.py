"""From the bytes of a card, and from overrides, to TOML tables."""

import codecs
import os
import re
from typing import Any

import tomli

from nnlops_gen.card.keys import KEYS
from nnlops_gen.card.rules import Choice, ListOf, Switch, Text, shown
from nnlops_gen.errors import CardError

Tables = dict[str, Any]
LARGEST_CARD = 1_000_000  # bytes

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: str | os.PathLike[str]) -> str:
    """Return the text of a card saved as UTF-8, UTF-16 or UTF-32."""
    try:
        with open(path, "rb") as file:
            data = file.read(LARGEST_CARD + 1)
    except OSError as error:
        raise CardError(f"cannot read the card: {error.strerror}") from None
    if len(data) > LARGEST_CARD:
        raise CardError("a card may have at most 1 MB")
    encoding = _encoding(data)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise CardError(f"line {line} is not {encoding.upper()} text; save the card as UTF-8") from None


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # A card starts with an ASCII character, so its zero byte tells UTF-16 that has no mark.
    if data[:2].count(0) == 1:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8"


def parse(text: str) -> Tables:
    """Return the tables of a card's text, with any line endings."""
    text = re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a"))
    try:
        return tomli.loads(text)
    except tomli.TOMLDecodeError as error:
        line = text.split("\n")[error.lineno - 1].strip()
        raise CardError(f"line {error.lineno} is not valid TOML ({error.msg}): {shown(line)}") from None
    except (RecursionError, ValueError):
        raise CardError("a value is nested too deeply, or has too many digits") from None


def apply_override(tables: Tables, override: str) -> None:
    """Set the key of "section.key=value". Text needs no quotes, and a list no brackets."""
    name, equals, text = override.partition("=")
    section, dot, key = name.strip().partition(".")
    if not (equals and dot):
        raise CardError(f"an override must read section.key=value, not {shown(override)}")
    table = tables.setdefault(section, {})
    if isinstance(table, dict):  # else the card's own fault is reported
        known = KEYS.get(section, {}).get(key)
        table[key] = _override_value(text, known.rule if known else None)


def _override_value(text: str, rule: object) -> Any:
    if isinstance(rule, ListOf):
        entries = text.strip().removeprefix("[").removesuffix("]").strip().removesuffix(",")
        return [_override_value(entry.strip(), rule.item) for entry in entries.split(",")] if entries else []
    if isinstance(rule, Text | Choice) and not text.startswith(('"', "'")):
        return text
    if re.fullmatch(r"\d{1,30}", text):  # job arrays pad their indices with zeros, which TOML forbids
        return int(text)
    try:
        (value,) = parse(f"value = {text.lower() if isinstance(rule, Switch) else text}").values()
    except ValueError:
        return text  # for the rule to refuse
    return value
