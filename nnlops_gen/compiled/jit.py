"""The ways in which code is compiled, and the choice between numba's private and its public interface."""

import os
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from nnlops_gen.compiled import portable
from nnlops_gen.compiled.cache import name_apart

Function = TypeVar("Function", bound=Callable[..., Any])

TESTED_NUMBA = ("0.68",)  # the versions whose private names the fast back end is known to fit
_PLAIN_PYTHON = numba.config.DISABLE_JIT  # type: ignore[attr-defined]


def _reason_for_portable() -> str:
    """Return why the fast back end is not to be used, or nothing if it is."""
    if os.environ.get("NNLOPS_GEN_PORTABLE") in ("1", "numba"):
        return "NNLOPS_GEN_PORTABLE is set"
    if ".".join(numba.__version__.split(".")[:2]) not in TESTED_NUMBA:
        return f"the fast one was tested with numba {', '.join(TESTED_NUMBA)}, and this is {numba.__version__}"
    return ""


_REASON = _reason_for_portable()
IS_FAST = not (_REASON or _PLAIN_PYTHON)
if IS_FAST:
    from nnlops_gen.compiled.private import compiler, instructions


def stand_in(called: Callable[..., Any]) -> Callable[[Function], Function]:
    """Mark a function that kernels run where they call another."""

    def register(function: Function) -> Function:
        name_apart(function)
        (compiler if IS_FAST else portable).stand_in(called, function)
        return function

    return register


def jitable(function: Function) -> Function:
    """Mark a function that kernels call. Called from Python it stays plain Python, and costs no compilation."""
    return stand_in(function)(function)


def unrolled(function: Function) -> Function:
    """As `jitable`, but its loops are written out, so that it can run in vectors. Their lengths must be constants."""
    return compiler.unrolled(function) if IS_FAST else jitable(function)


def has_fast_form(function: Function) -> Function:
    """As `jitable`, but the fast back end runs the function of the same name in private/instructions.py."""
    stand_in(function)(getattr(instructions, function.__name__) if IS_FAST else function)
    return function


def kernel(function: Function) -> Function:
    """Compile an entry point from Python, and cache it on disk. Its caller allocates every array."""
    name_apart(function)
    if _PLAIN_PYTHON:
        return function
    return cast(Function, compiler.kernel(function) if IS_FAST else portable.PortableKernel(function, _REASON))


def skip_numba_extensions() -> None:
    """Save the third of a second in which numba imports other packages' plug-ins. For our own processes only."""
    if IS_FAST:
        compiler.skip_extensions()
