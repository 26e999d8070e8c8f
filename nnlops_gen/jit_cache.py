"""A disk cache for kernels that notices edits to their callees, which numba's own does not."""

import hashlib
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache

_ROOT = Path(__file__).parent.parent
_IMPORT = re.compile(r"^from (nnlops_gen[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


@cache
def _imports(source: Path) -> set[Path]:
    """Return the files of this package that a file imports at its top level."""
    found = set()
    for module, names in _IMPORT.findall(source.read_text(encoding="utf-8")):
        base = _ROOT.joinpath(*module.split("."))
        found |= {base.with_suffix(".py"), base / "__init__.py"}
        found |= {base / f"{name}.py" for name in re.findall(r"\w+", names)}
    return {path for path in found if path.is_file()}


def source_digest(source: Path) -> str:
    """Return a hash of a file and of all that it imports from this package, directly or not."""
    closure, pending = set(), {source}
    while pending:
        closure |= pending
        pending = set().union(*map(_imports, pending)) - closure
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(closure))).hexdigest()


class KernelCache(FunctionCache):
    """Numba's cache, stamped with the digest of the kernel's sources."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file._source_stamp = source_digest(Path(function.__code__.co_filename))
