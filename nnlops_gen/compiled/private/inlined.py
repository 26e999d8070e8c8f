"""Numba's compiler without the work that it would do twice, or for features that kernels do not use.

Numba optimises each function in full, together with all that it calls, and makes machine code of it. A matrix element
would thus be compiled again at every level above it. Here that waits until a kernel takes the function in.
"""

import ctypes
import gc
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import llvmlite.binding as llvm
from llvmlite import ir
from numba.core import cgutils
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.runtime import rtsys
from numba.core.typed_passes import NopythonRewrites
from numba.core.untyped_passes import InlineClosureLikes, InlineInlinables, WithLifting

from nnlops_gen.compiled.private.loops import mark_loops

_CHOICE, _VECTOR_ARITHMETIC = re.compile(r"= select i1 .*"), re.compile(r"= f(add|sub|mul) (?=<)")
_UNREAD_ENVIRONMENT = ctypes.c_void_p()  # only a function that Python calls reads its own
# For inner functions and comprehensions, `with`, numba's own inlining, and expressions of whole arrays.
_IDLE_PASSES = (InlineClosureLikes, WithLifting, InlineInlinables, NopythonRewrites)


def _use_root_instruction(module: ir.Module) -> None:
    """C's sqrt may set errno, which no vector instruction does."""
    if root := module.globals.get("sqrt"):
        instruction = module.declare_intrinsic("llvm.sqrt", [ir.DoubleType()], root.function_type)
        for function in module.functions:
            for block in function.blocks:
                for call in block.instructions:
                    if isinstance(call, ir.CallInstr) and call.callee is root:
                        call.replace_callee(instruction)


class _Library(JITCodeLibrary):
    def __init__(self, codegen: Any, name: str) -> None:
        super().__init__(codegen, name)
        self._defined: list[str] = []  # the functions that it shows to others

    def add_ir_module(self, ir_module: Any) -> None:
        for function in ir_module.functions:
            if function.name.startswith("_ZN7cpython"):  # it unpacks Python's arguments, once for a whole batch
                function.attributes.add("noinline")
                function.attributes.add("optnone")
            if function.blocks and not function.linkage:
                self._defined.append(function.name)
        super().add_ir_module(ir_module)

    def add_linking_library(self, library: Any) -> None:
        if library is not rtsys.library:  # numba's runtime, which our options leave unused
            super().add_linking_library(library)

    def _optimize_functions(self, ll_module: Any) -> None:
        ll_module.data_layout = self._codegen._data_layout

    def _pass_builder(self) -> Any:
        """Higher levels take longer and gain 1%. Loops run in vectors only where that is asked for."""
        options = llvm.create_pipeline_tuning_options(speed_level=1)
        options.loop_vectorization = options.slp_vectorization = options.loop_interleaving = False
        return llvm.create_pass_builder(self._codegen._tm, options)

    def _optimize_final_module(self) -> None:
        builder = self._pass_builder()
        builder.getModulePassManager().run(self._final_module, builder)

    def _get_module_for_linking(self) -> Any:
        """Numba makes a copy for this, but the module itself has no other use by now."""
        self._ensure_finalized()
        while self._defined:
            self._final_module.get_function(self._defined.pop()).linkage = "linkonce_odr"
        return self._final_module


class _KernelLibrary(_Library):
    def _pass_builder(self) -> Any:
        """Numba's own level, at which it would go over the code three times."""
        return self._codegen._pass_builder()


class _StationsLibrary(_Library):
    def _optimize_final_module(self) -> None:
        super()._optimize_final_module()
        # LLVM turns a choice between two numbers back into a jump if it expects to predict it. Ours are random.
        text = _CHOICE.sub(r"\g<0>, !unpredictable !{}", str(self._final_module))
        # A product and a sum may fuse only now, in the one copy of each formula that all events go through.
        self._final_module = llvm.parse_assembly(_VECTOR_ARITHMETIC.sub(r"\g<0>contract ", text))
        self._final_module.name = cgutils.normalize_ir_text(self.name)


class _LibraryToLink(_Library):
    loop_hint = "unroll.runtime.disable"  # ours are short, so that would only add code

    def add_ir_module(self, ir_module: Any) -> None:
        self._environments = [name for name in ir_module.globals if name.startswith("_ZN08NumbaEnv")]
        _use_root_instruction(ir_module)
        for function in ir_module.functions:
            if function.blocks:
                mark_loops(function, self.loop_hint)
        super().add_ir_module(ir_module)

    def _optimize_final_module(self) -> None:
        # With no optimisation at all, the inlined code grows until the kernel's own takes many minutes.
        passes = llvm.create_new_module_pass_manager()
        passes.add_always_inliner_pass()
        passes.add_global_dead_code_eliminate_pass()
        passes.add_sroa_pass()
        passes.add_instruction_combine_pass()
        passes.add_simplify_cfg_pass()
        passes.add_sroa_pass()
        passes.run(self._final_module, self._pass_builder())

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True
        # Numba stores a pointer in each function's global "environment", so that alone must be in memory.
        for variable in map(self._final_module.get_global_variable, self._environments):
            self._codegen._engine.add_global_mapping(variable, ctypes.addressof(_UNREAD_ENVIRONMENT))


class _UnrolledLibrary(_LibraryToLink):
    loop_hint = "unroll.full"


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """The collector would go through the compiler's millions of objects again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _compiler(library: type[_Library]) -> type[Compiler]:
    class WithLibrary(Compiler):
        def define_pipelines(self) -> Any:
            (pipeline,) = super().define_pipelines()
            pipeline.passes = [step for step in pipeline.passes if step[0] not in _IDLE_PASSES]
            pipeline.finalize()
            return [pipeline]

        def compile_extra(self, func: Any) -> Any:
            self.state.library = library(self.state.targetctx.codegen(), func.__qualname__)
            self.state.library.enable_object_caching()
            with _without_garbage_collection():
                return super().compile_extra(func)

    return WithLibrary


KERNEL, STATIONS = _compiler(_KernelLibrary), _compiler(_StationsLibrary)
INLINED, UNROLLED = _compiler(_LibraryToLink), _compiler(_UnrolledLibrary)
