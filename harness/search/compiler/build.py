"""Compiling a kernel with numba."""

from collections.abc import Iterable, Sequence
from types import FunctionType
from typing import Any

import numba
from numba.core.environment import lookup_environment
from numba.core.registry import cpu_target

from harness.search.compiler import intrinsics  # noqa: F401 (registers the twins)
from harness.search.compiler.inlining import expose
from harness.search.compiler.layout import Layout
from harness.search.compiler.objects import numba_type


def prepare() -> None:
    """Have numba load all that it needs to compile or load a kernel, which takes a second."""
    cpu_target.target_context.refresh()


def build(
    body: FunctionType, layouts: Sequence[Layout], helpers: Iterable[FunctionType], key: str
) -> Any:
    """numba's compile result for a kernel on arguments of these layouts."""
    prepare()
    for function in helpers:
        expose(function)
    # Kernels from different processes meet in one linker, so each gets a symbol of its own.
    copy = FunctionType(body.__code__, body.__globals__, closure=body.__closure__)
    copy.__qualname__ = f"{body.__qualname__}_{key[:16]}"
    dispatcher = numba.njit(copy, nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    signature = tuple(map(numba_type, layouts))
    dispatcher.compile(signature)
    result = dispatcher.overloads[signature]
    # Helpers had no machine code of their own, so their environments (for `print`) are set here.
    for variable in result.library._final_module.global_variables:
        if environment := lookup_environment(variable.name):
            result.library.codegen.set_env(variable.name, environment)
    return result
