"""Starting Pythia, which is an optional extra, without a word on standard output."""

import os
from collections.abc import Iterable
from types import ModuleType
from typing import Any

from nnlops_gen.errors import RunError


def import_pythia() -> ModuleType:
    try:
        import pythia8mc
    except ImportError:
        raise RunError('this needs Pythia 8: run pip install ".[pythia]" in a clone of nnlops-gen') from None
    return pythia8mc


def new_pythia() -> Any:
    """Return a silent Pythia, yet to be set up and initialised."""
    # Clusters often point PYTHIA8DATA at another version, whose settings this one would read and then refuse.
    foreign_data = os.environ.pop("PYTHIA8DATA", None)
    try:
        pythia = import_pythia().Pythia("", False)
    finally:
        if foreign_data is not None:
            os.environ["PYTHIA8DATA"] = foreign_data
    pythia.readString("Print:quiet = on")
    pythia.readString("Print:verbosity = 0")
    return pythia


def initialise(pythia: Any, settings: Iterable[str]) -> None:
    for setting in settings:
        if not pythia.readString(setting, False):
            raise RunError(f"Pythia refuses the setting {setting!r}")
    if not pythia.init():
        raise RunError("Pythia failed to initialise")
