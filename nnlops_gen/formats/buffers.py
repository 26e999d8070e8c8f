"""Memory for the text of batches. It is used again, as a copy or fresh pages would add a fifth to the text's cost."""

import weakref
from collections.abc import Callable

import numpy as np

from nnlops_gen.formats.raw_bytes import Text

_spare: list[Text] = []  # shared by all threads, so there are only as many as were ever in use at once


def _take(size: int) -> Text:
    try:
        buffer = _spare.pop()
    except IndexError:
        buffer = np.empty(0, np.uint8)
    return buffer if len(buffer) >= size else np.empty(size + size // 4, np.uint8)


def filled(room: int, fill: Callable[[Text], int]) -> memoryview:
    """Return what `fill` writes into a buffer with this much room, and tells the size of. It lasts while it is held."""
    buffer = _take(room)
    text = buffer[: fill(buffer)]
    weakref.finalize(text, _spare.append, buffer)
    return text.data.toreadonly()
