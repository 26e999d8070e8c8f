"""Run cards: their keys, and how they are read and checked."""

import os
from collections.abc import Iterable

from nnlops_gen.card.checks import build_card
from nnlops_gen.card.reading import apply_override, parse, read_text
from nnlops_gen.card.schema import Card
from nnlops_gen.errors import CardError


def load_card(path: str | os.PathLike[str], overrides: Iterable[str] = ()) -> Card:
    """Read a TOML card, apply overrides of the form "section.key=value", and check it.

    A bad card raises `CardError`, with one line that names the key or the line at fault.
    """
    try:
        tables = parse(read_text(path))
        for override in [overrides] if isinstance(overrides, str) else overrides:
            apply_override(tables, override)
        return build_card(tables)
    except CardError as error:
        raise CardError(f"{os.fspath(path)}: {error}") from None
