"""Kernels on numba's public interface alone, for any version of it. They give the same events, more slowly."""

import io
import logging
import tempfile
import threading
import zipfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.extending import overload, register_jitable

from nnlops_gen.base.notices import say_once
from nnlops_gen.compiled.cache import KernelCache

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
# Counting references to arrays makes the showers several times slower. It is turned off while numba documents how.
if "_nrt=False" in (register_jitable.__doc__ or ""):
    _OPTIONS["_nrt"] = False
_COMPILING = threading.Lock()


def stand_in(called: Callable[..., Any], function: Callable[..., Any]) -> None:
    options: Any = {"forceinline": True, **_OPTIONS}
    overload(called, jit_options=options, strict=False)(lambda *types, **named: function)


def _packed(folder: Path) -> bytes:
    """Return the files in a folder as an archive that depends on their names and contents alone."""
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for path in sorted(filter(Path.is_file, folder.rglob("*"))):
            archive.writestr(zipfile.ZipInfo(path.relative_to(folder).as_posix()), path.read_bytes())
    return data.getvalue()


def _cached_in(folder: str, function: Callable[..., Any]) -> Any:
    config: Any = numba.config
    usual, config.CACHE_DIR = config.CACHE_DIR, folder
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    finally:
        config.CACHE_DIR = usual


class PortableKernel:
    """Compiles a function for each set of argument types that it is called with.

    Numba's own cache cannot be trusted with a shared folder (see cache.py). So it gets a temporary one for each
    compilation, whose contents are one entry of ours.
    """

    def __init__(self, function: Callable[..., Any], reason: str) -> None:
        self.py_func, self._cache, self._reason = function, KernelCache(function), reason
        self._compiled: dict[tuple[Any, ...], Any] = {}

    def __call__(self, *arguments: Any) -> Any:
        signature = tuple(map(numba.typeof, arguments))
        if signature not in self._compiled:
            with _COMPILING:
                if signature not in self._compiled:
                    self._compiled[signature] = self._compile(signature)
        return self._compiled[signature](*arguments)

    def _compile(self, signature: tuple[Any, ...]) -> Any:
        say_once(
            logging.INFO, f"Using the portable back end, which is slower but makes the same events: {self._reason}."
        )
        with suppress(OSError):  # of a missing source file, or of a temporary folder that cannot be written
            return self._through_the_cache(signature)
        say_once(logging.WARNING, "Compiled code cannot be kept: set TMPDIR to a writable folder.")
        return numba.njit(signature, **_OPTIONS)(self.py_func)

    def _through_the_cache(self, signature: tuple[Any, ...]) -> Any:
        source = Path(self.py_func.__code__.co_filename)
        source.stat()
        # Numba's entry is for one processor and one path of the source.
        target = llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten(), str(source)
        with tempfile.TemporaryDirectory(prefix="nnlops-gen-") as folder:
            if stored := self._cache.load(signature, target):
                zipfile.ZipFile(io.BytesIO(stored)).extractall(folder)
            dispatcher = _cached_in(folder, self.py_func)
            dispatcher.compile(signature)
            dispatcher.disable_compile()
            if (payload := _packed(Path(folder))) != stored:
                self._cache.save(signature, target, payload)
        return dispatcher
