"""Starting Pythia, which is an optional extra, without a word on standard output."""

import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from importlib import import_module
from types import ModuleType
from typing import Any

from nnlops_gen.base.errors import RunError

INSTALL = 'run pip install "pythia8mc>=8.317,<8.318"'
_WHEEL, _STANDARD = "pythia8mc", "pythia8"  # PyPI's build, and that of ./configure --with-python


def import_pythia() -> ModuleType:
    """Return the build on which the hooks are based: the one that the user has imported, or else either."""
    for name in sorted((_WHEEL, _STANDARD), key=lambda name: sys.modules.get(name) is None):
        with suppress(ImportError):
            return import_module(name)
    raise RunError(f"this needs Pythia 8: {INSTALL}, or put your own build's pythia8 module on PYTHONPATH")


def import_wheel() -> ModuleType:
    """Return the build that hadronises."""
    try:
        return import_module(_WHEEL)
    except ImportError:
        raise RunError(f"hadrons need Pythia 8 as it is on PyPI: {INSTALL}") from None


def new_pythia() -> Any:
    """Return a silent Pythia, yet to be set up and initialised."""
    # Clusters often point PYTHIA8DATA at another version, whose settings this one would read and then refuse.
    foreign_data = os.environ.pop("PYTHIA8DATA", None)
    try:
        pythia = import_wheel().Pythia("", False)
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
