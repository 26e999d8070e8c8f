"""Hashes of the package's own sources, by which compiled code and unfinished runs are known to be stale."""

import hashlib
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
# Parsing every file would take a quarter of a second at each start. These find more than is imported, never less.
_COMMENT = re.compile(r"#[^'\"\n]*$", re.MULTILINE)
_FROM = re.compile(r"\bfrom\s+(nnlops_gen\b|\.+)([\w.]*)\s+import\s*(\([^)]*\)|.*)")
_NAMED = re.compile(r"\bnnlops_gen\b([\w.]*)")
_DATA = (".json", ".npz")
_SHAPES_NO_CODE = {Path(__file__), Path(__file__).with_name("cache.py")}


def _digest(files: Iterable[Path]) -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(files))).hexdigest()


def _files_of(module: Path) -> set[Path]:
    """Return a module's file or, for a package, all that can be reached through it."""
    return set(module.rglob("*.py")) if module.is_dir() else {module.with_suffix(".py")}


@cache
def _imports(source: Path) -> set[Path]:
    """Return the files of this package that a file imports in any way, and the data that it could read beside it."""
    if source.suffix != ".py":
        return set()
    text = _COMMENT.sub("", source.read_text(encoding="utf-8")).replace("\\\n", " ")
    found = set()
    for root, module, names in _FROM.findall(text):
        base = (source.parents[len(root) - 1] if root.startswith(".") else _PACKAGE).joinpath(*module.split("."))
        found |= {base.with_suffix(".py"), base / "__init__.py"}
        found = found.union(*(_files_of(base / name) for name in re.findall(r"\w+", names)))
    for dotted in _NAMED.findall(_FROM.sub("", text)):
        path = _PACKAGE.joinpath(*dotted.split("."))
        while path != _PACKAGE and not (path.is_dir() or path.with_suffix(".py").is_file()):
            path = path.parent  # the last name was that of a function or a constant
        found |= _files_of(path)
    if any(suffix in text for suffix in _DATA):
        found |= {path for path in source.parent.iterdir() if path.suffix in _DATA}
    return {path for path in found if path.is_file()} - _SHAPES_NO_CODE


@cache
def source_digest(source: Path) -> str:
    """Return a hash of a file and of all that it imports from this package, directly or not."""
    closure, pending = set(), {source}
    while pending:
        closure |= pending
        pending = set().union(*map(_imports, pending)) - closure
    return _digest(closure)


@cache
def package_digest() -> str:
    """Return a hash of all the code and tables, which may differ under one version number."""
    return _digest(path for path in _PACKAGE.rglob("*") if path.suffix in (".py", *_DATA))[:16]
