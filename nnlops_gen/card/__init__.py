"""Run cards: their keys, and how they are read and checked."""

import os
import re
from collections.abc import Iterable

from nnlops_gen.base.errors import CardError
from nnlops_gen.card.checks import build_card
from nnlops_gen.card.reading import apply_override, parse, read_text
from nnlops_gen.card.schema import Card


def load_card(path: str | os.PathLike[str], overrides: Iterable[str] = ()) -> Card:
    """Read a TOML card, apply overrides of the form "section.key=value", and check it.

    A bad card raises `CardError`, with one line that names the key or the line at fault.
    """
    overrides = [overrides] if isinstance(overrides, str) else overrides
    return load_with_options(path, [("override", override) for override in overrides])


def load_with_options(path: str | os.PathLike[str], overrides: Iterable[tuple[str, str]]) -> Card:
    """The same, with each override after the name of the option that gave it, which is blamed for its faults."""
    source = os.fspath(path)
    try:
        tables, options = parse(read_text(path)), {}
        for source, override in overrides:
            options[apply_override(tables, override)] = source
        source = os.fspath(path)
        try:
            return build_card(tables)
        except CardError as error:
            # A message starts with the key at fault, or with the unknown name.
            subject = re.sub(r"^unknown \w+ '([^']*)'.*|[ :].*", r"\1", str(error))
            blamed = [option for key, option in options.items() if subject in (key, key.partition(".")[0])]
            source = blamed[-1] if blamed else source
            raise
    except CardError as error:
        raise CardError(f"{source}: {error}") from None
