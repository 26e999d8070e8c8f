"""Numba's options for the fast back end, and its way into our disk cache. LLVM's options are in inlined.py."""

import logging
import pickle
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

import numba
from numba.core import entrypoints
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps
from numba.extending import intrinsic, overload

from nnlops_gen.base.notices import say_once
from nnlops_gen.compiled.cache import KernelCache
from nnlops_gen.compiled.private.inlined import INLINED, KERNEL, UNROLLED

Function = TypeVar("Function", bound=Callable[..., Any])

# Without the runtime, arrays are passed with no reference counting, and no kernel can allocate.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


class _DispatcherCache(NullCache):
    """The methods that numba's dispatcher calls on its cache."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name, self._cache = function.__name__, KernelCache(function)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Numba's cache loads the whole compiler here, which takes half a second. Compiled code needs the runtime only.
        rtsys.initialize(target_context)
        if payload := self._cache.load(sig, target_context.codegen().magic_tuple()):  # the CPU's name and features
            with suppress(ImportError, AttributeError):  # it names a class that has since moved
                return CompileResult._rebuild(target_context, *pickle.loads(payload))
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        if cres.library.has_dynamic_globals:
            say_once(logging.WARNING, f"{self._name} holds addresses, so it cannot be cached.")
        else:
            self._cache.save(sig, cres.codegen.magic_tuple(), dumps(cres._reduce()))


def stand_in(called: Callable[..., Any], function: Function, pipeline: type = INLINED) -> Function:
    # Numba passes a tuple field by field, which costs more than most of these functions do.
    options: Any = {"forceinline": True, "pipeline_class": pipeline, **_OPTIONS}
    overload(called, jit_options=options, strict=False)(lambda *types, **named: function)
    return function


def unrolled(function: Function) -> Function:
    return stand_in(function, function, UNROLLED)


def instructions(definition: Callable[..., Any]) -> Callable[..., Any]:
    """Mark a function that returns a signature and the writer of its LLVM code: numba's `intrinsic`."""
    return intrinsic(definition)


def kernel(function: Callable[..., Any], pipeline_class: type = KERNEL, **options: Any) -> Any:
    dispatcher: Any = numba.njit(nogil=True, pipeline_class=pipeline_class, **_OPTIONS, **options)(function)
    dispatcher._cache = _DispatcherCache(function)
    return dispatcher


def skip_extensions() -> None:
    entrypoints._already_initialized = True
