"""The ways in which code is compiled. Numba's options are set here, and LLVM's in inlined.py."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import intrinsic, overload

from nnlops_gen.compiled.cache import KernelCache, name_apart
from nnlops_gen.compiled.inlined import INLINED, UNROLLED

Function = TypeVar("Function", bound=Callable[..., Any])

# Without the runtime, arrays are passed with no reference counting, and no kernel can allocate.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def stand_in(called: Callable[..., Any], compiler: type = INLINED) -> Callable[[Function], Function]:
    """Mark a function that kernels run where they call another."""

    def register(function: Function) -> Function:
        name_apart(function)
        # Numba passes a tuple field by field, which costs more than most of these functions do.
        options: Any = {"forceinline": True, "pipeline_class": compiler, **_OPTIONS}
        overload(called, jit_options=options, strict=False)(lambda *types, **named: function)
        return function

    return register


def jitable(function: Function) -> Function:
    """Mark a function that kernels call. Called from Python it stays plain Python, and costs no compilation."""
    return stand_in(function)(function)


def unrolled(function: Function) -> Function:
    """As `jitable`, but its loops are written out, so that it can run in vectors. Their lengths must be constants."""
    return stand_in(function, UNROLLED)(function)


def instructions(definition: Callable[..., Any]) -> Callable[..., Any]:
    """Mark a function that returns a signature and the writer of its LLVM code: numba's `intrinsic`."""
    return intrinsic(definition)


def kernel(function: Function, **options: Any) -> Function:
    """Compile an entry point from Python, and cache it on disk. Its caller allocates every array."""
    name_apart(function)
    dispatcher: Any = numba.njit(nogil=True, **_OPTIONS, **options)(function)
    if not numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        dispatcher._cache = KernelCache(function)
    return cast(Function, dispatcher)
