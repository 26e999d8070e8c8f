"""Starting Pythia, which is an optional extra, without a word on standard output."""

import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from importlib import import_module
from types import ModuleType
from typing import Any

from nnlops_gen.base.errors import RunError

_INSTALL = 'run pip install "pythia8mc>=8.317,<8.319,!=8.318.0"'  # that one has no wheel
WHEEL, _STANDARD = "pythia8mc", "pythia8"  # PyPI's build, and that of ./configure --with-python


def import_pythia() -> ModuleType:
    """Return the build that the user has imported, or else either."""
    for name in sorted((WHEEL, _STANDARD), key=lambda name: sys.modules.get(name) is None):
        with suppress(ImportError):
            return import_module(name)
    raise RunError(f"this needs Pythia 8: {_INSTALL}, or put your own build's pythia8 module on PYTHONPATH")


def new_pythia() -> Any:
    """Return a silent Pythia, yet to be set up and initialised."""
    build = import_pythia()
    # Clusters often point PYTHIA8DATA at another version, whose settings the wheel would read and then refuse.
    foreign_data = os.environ.pop("PYTHIA8DATA", None) if build is sys.modules.get(WHEEL) else None
    try:
        pythia = build.Pythia("", False)
    finally:
        if foreign_data is not None:
            os.environ["PYTHIA8DATA"] = foreign_data
    if not pythia.readString("Print:quiet = on"):
        raise RunError("Pythia cannot read its own settings: set PYTHIA8DATA to the xmldoc folder of this build")
    pythia.readString("Print:verbosity = 0")
    return pythia


def read_settings(pythia: Any, settings: Iterable[str]) -> None:
    for setting in settings:
        if not pythia.readString(setting, False):
            raise RunError(f"Pythia refuses the setting {setting!r}")


def initialise(pythia: Any, settings: Iterable[str]) -> None:
    read_settings(pythia, settings)
    if not pythia.init():
        raise RunError("Pythia failed to initialise")
