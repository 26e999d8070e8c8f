"""A disk cache for kernels that is safe on shared and read-only file systems.

Numba's own misses edits to a callee in another file, trusts damaged files, and can pair its index with the wrong
entry when jobs race. Here each entry is one file, renamed into place, whose checksum also covers the sources, the
argument types, the CPU and the compiler. Whatever fails that check is compiled again.
"""

import hashlib
import logging
import os
import pickle
import secrets
import stat
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, cast

import llvmlite
import numba
import numpy as np
from numba import types

from nnlops_gen.base.notices import say_once
from nnlops_gen.base.version import __version__
from nnlops_gen.compiled.digest import source_digest

_FORMAT = 1
_NUMBA_SETTINGS = ("OPT", "BOUNDSCHECK", "DEBUGINFO_DEFAULT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "USING_SVML")
_NUMBA_TARGET = ("CPU_NAME", "CPU_FEATURES", "ENABLE_AVX")
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def _describe(value: Any, sources: set[Path]) -> Any:
    """Return what identifies a function, an argument type or a captured value, and collect its source files."""
    value = getattr(value, "py_func", value)
    if isinstance(value, ModuleType):
        sources.add(Path(getattr(value, "__file__", None) or ""))
        return value.__name__
    if isinstance(value, FunctionType):
        sources.add(Path(value.__code__.co_filename))
        captured = [cell.cell_contents for cell in value.__closure__ or ()]
        captured = [item for item in captured if getattr(item, "py_func", item) is not value]
        return value.__module__, value.__qualname__, _describe(captured, sources)
    if isinstance(value, tuple | list | types.BaseTuple):
        names = getattr(value, "fields", None) or getattr(value, "_fields", ())
        return type(value).__name__, names, [_describe(item, sources) for item in cast(Iterable[Any], value)]
    if isinstance(value, types.Type):
        return str(value)
    return hashlib.sha256(pickle.dumps(value)).hexdigest()


def name_apart(function: Callable[..., Any]) -> None:
    """Put a closure's captured values into its name, from which numba makes its symbol.

    Numba tells symbols apart by a counter that begins at 1 in every process. Two closures of one function that were
    cached by different runs could share a symbol, and a run that loads both would call the wrong one.
    """
    if cells := function.__closure__:
        captured = repr(_describe([cell.cell_contents for cell in cells], set()))
        function.__qualname__ += "_" + hashlib.sha256(captured.encode()).hexdigest()[:16]


def _folders() -> Iterator[Path]:
    """Yield the places for the cache, best first."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, "nnlops-gen")
    else:
        yield Path(__file__).parents[1] / "__pycache__" / "kernels"
        user_cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
        if user_cache.is_absolute():
            yield user_cache / "nnlops-gen"
    with suppress(OSError):
        # Anyone can make a folder here, and entries are code: use only one that nobody else can write to.
        private = Path(tempfile.gettempdir(), f"nnlops-gen-{os.getuid()}")
        private.mkdir(mode=0o700, exist_ok=True)
        status = private.lstat()
        if stat.S_ISDIR(status.st_mode) and status.st_uid == os.getuid() and not status.st_mode & 0o022:
            yield private


def _store(path: Path, data: bytes) -> bool:
    """Write a file whole or not at all, and return whether that worked."""
    temporary = path.with_name(f"{secrets.token_hex(8)}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        temporary.write_bytes(data)
        temporary.replace(path)
    except OSError:
        with suppress(OSError):
            temporary.unlink()
        return False
    return True


class KernelCache:
    """The entries of one kernel: one for each signature, and for each target, which stands for the CPU."""

    uses = 0  # of all entries: it rises whenever a kernel is loaded, and before and after one is compiled

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        source = Path(function.__code__.co_filename)
        self._has_source = source.is_file()
        if self._has_source:
            source_digest(source)  # remembered now: the files may be edited before the first call

    def _entry(self, signature: Any, target: Any) -> tuple[str, bytes]:
        """Return an entry's file name, and the stamp that it must carry. Edited code replaces its older entry."""
        sources: set[Path] = set()
        identity = (
            _describe((self._function, signature), sources),
            target,
            (_FORMAT, __version__, sys.version, numba.__version__, llvmlite.__version__, np.__version__),
            [repr(getattr(numba.config, name, None)) for name in _NUMBA_SETTINGS + _NUMBA_TARGET],
        )
        name = f"{self._function.__name__}-{hashlib.sha256(repr(identity).encode()).hexdigest()[:32]}"
        digests = [source_digest(path) for path in sorted(sources) if path.suffix == ".py" and path.is_file()]
        return name, " ".join([name, *digests]).encode()

    def load(self, signature: Any, target: Any) -> bytes | None:
        KernelCache.uses += 1
        name, stamp = self._entry(signature, target)
        for folder in _folders():
            try:
                data = (folder / name).read_bytes()
            except OSError:
                continue
            checksum, payload = data[:_CHECKSUM_BYTES], data[_CHECKSUM_BYTES:]
            if checksum == hashlib.sha256(stamp + payload).digest():
                return payload
        say_once(logging.INFO, "Compiling for this machine, which can take a minute or two. Later runs start at once.")
        return None

    def save(self, signature: Any, target: Any, payload: bytes) -> None:
        KernelCache.uses += 1
        if not self._has_source:
            return
        name, stamp = self._entry(signature, target)
        data = hashlib.sha256(stamp + payload).digest() + payload
        if not any(_store(folder / name, data) for folder in _folders()):
            say_once(logging.WARNING, "Compiled code cannot be kept: set NUMBA_CACHE_DIR to a writable folder.")
