"""Compiling a kernel with numba, or loading the machine code that this gave before."""

from collections.abc import Sequence
from contextlib import suppress
from types import FunctionType
from typing import Any

import numba
from llvmlite.binding import address_of_symbol
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.environment import lookup_environment
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys

from harness.search.compiler import disk, intrinsics  # noqa: F401 (registers the twins)
from harness.search.compiler.digest import Reach
from harness.search.compiler.inlining import expose, keeping_helpers
from harness.search.compiler.layout import Layout
from harness.search.compiler.objects import numba_type


def prepare() -> None:
    """Have numba load all that it needs to compile, which takes half a second."""
    cpu_target.target_context.refresh()


def load(key: str) -> Any:
    """The compile result stored under a key, or None. Few kernels need all of numba to run."""
    with suppress(Exception), global_compiler_lock:
        symbols, reduced = disk.load("kernels", key)
        rtsys.initialize(cpu_target.target_context)
        if not all(map(address_of_symbol, symbols)):
            prepare()
        return CompileResult._rebuild(cpu_target.target_context, *reduced)
    return None


def _save(key: str, result: Any) -> None:
    module = result.library._final_module
    outside = (
        each for each in (*module.functions, *module.global_variables) if each.is_declaration
    )
    symbols = [each.name for each in outside if not each.name.startswith(("llvm.", "NRT_"))]
    with global_compiler_lock:
        disk.save("kernels", key, (symbols, result._reduce()))


def build(body: FunctionType, layouts: Sequence[Layout], reach: Reach, key: str) -> Any:
    """numba's compile result for a kernel on arguments of these layouts."""
    prepare()
    current = disk.is_current(reach)
    for function in reach.functions:
        expose(function)
    # Kernels from different processes meet in one linker, so each gets a symbol of its own.
    copy = FunctionType(body.__code__, body.__globals__, closure=body.__closure__)
    copy.__qualname__ = f"{body.__qualname__}_{key[:16]}"
    dispatcher = numba.njit(copy, nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    signature = tuple(map(numba_type, layouts))
    with keeping_helpers(current):
        dispatcher.compile(signature)
    result = dispatcher.overloads[signature]
    # Helpers had no machine code of their own, so their environments (for `print`) are set here.
    for variable in result.library._final_module.global_variables:
        if environment := lookup_environment(variable.name):
            result.library.codegen.set_env(variable.name, environment)
    if current and not result.library.has_dynamic_globals:  # those are addresses of this process
        _save(key, result)
    return result
