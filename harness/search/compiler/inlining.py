"""How the functions below a kernel are compiled: to LLVM IR that the kernel takes in.

numba would optimise each one and turn it into machine code, at every level of the call tree.
Doing that once, in the kernel, saves a third of the time to compile.
"""

import dis
from collections.abc import Callable
from typing import Any

import numba
from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import cpu_target
from numba.extending import models, overload, register_model


class _ForLinking(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Pipeline(Compiler):
    def compile_extra(self, function: Any) -> Any:
        context = self.state.targetctx
        self.state.library = _ForLinking(context.codegen(), function.__qualname__)
        self.state.flags.no_compile = True
        result = super().compile_extra(function)
        # numba files a function under its entry point. Any builtin will do, as none is called.
        stand_in = [None].copy
        context.insert_user_function(stand_in, result.fndesc, [result.library])
        return result._replace(entry_point=stand_in)


_OPTIONS = {
    "pipeline_class": _Pipeline,
    "error_model": "numpy",
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}


class _Helper(types.Dispatcher):
    """A function that is compiled once per argument types, not again for each constant."""

    def __init__(self, dispatcher: Any) -> None:
        self._keep_alive = dispatcher
        super().__init__(dispatcher)

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        plain = {name: types.unliteral(kind) for name, kind in keywords.items()}
        return super().get_call_type(context, tuple(map(types.unliteral, arguments)), plain)


register_model(_Helper)(models.OpaqueModel)


def expose(function: Callable[..., Any]) -> None:
    """Let compiled code call a plain function or a kernel, unless numba knows it already.

    Functions without a loop are always inlined. The others are left to LLVM, since inlining them
    too gains little and takes half as long again to compile.
    """
    try:
        cpu_target.typing_context.resolve_value_type(function)
    except ValueError:
        body = getattr(function, "kernel_body", function)
        has_loop = any("BACKWARD" in step.opname for step in dis.get_instructions(body))
        dispatcher = numba.njit(body, forceinline=not has_loop, **_OPTIONS)
        cpu_target.typing_context.insert_global(function, _Helper(dispatcher))


def compiled_as(function: Callable[..., Any]) -> Any:
    """Decorate a chooser that, given argument types, returns the code to compile for `function`."""
    return overload(function, strict=False, jit_options={"forceinline": True, **_OPTIONS})
