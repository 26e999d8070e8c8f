"""The choice between the fast path to Pythia, through its memory, and the slow one, through its Python interface."""

import logging
import os
from collections.abc import Callable
from typing import Any, TypeVar

from nnlops_gen.base.notices import say_once
from nnlops_gen.hadrons.memory import EntryCopies, MemorySeeder, UnknownLayout
from nnlops_gen.hadrons.portable import EngineSeeder, EntryReadings

Fast = TypeVar("Fast")

_SWITCH, _SLOW_VALUES = "NNLOPS_GEN_PORTABLE", ("1", "pythia")  # the second leaves numba alone
_SLOW_PATH = "Hadrons take the slow path through Pythia's Python interface, which gives the same events"


def _if_possible(fast_path: Callable[[], Fast]) -> Fast | None:
    if os.environ.get(_SWITCH) in _SLOW_VALUES:
        say_once(logging.INFO, f"{_SLOW_PATH}: {_SWITCH} is set.")
        return None
    try:
        return fast_path()
    except UnknownLayout as reason:
        say_once(logging.WARNING, f"{_SLOW_PATH}: {reason}.")
        return None


def new_seeder(pythia: Any) -> MemorySeeder | EngineSeeder:
    """Return what starts Pythia's random numbers afresh for each event. Keep it while Pythia runs."""
    return _if_possible(lambda: MemorySeeder(pythia.rndm)) or EngineSeeder(pythia)


def new_entries() -> EntryCopies | EntryReadings:
    """Return what gathers the entries of Pythia's event records in one array."""
    return _if_possible(EntryCopies) or EntryReadings()
