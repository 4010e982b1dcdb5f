"""How the functions below a kernel are compiled."""

import dis
from collections.abc import Callable
from typing import Any

from numba.extending import overload


def _has_loop(function: Callable[..., Any]) -> bool:
    return any("BACKWARD" in step.opname for step in dis.get_instructions(function))


def compiled_as(function: Callable[..., Any]) -> Any:
    """Decorate a chooser that, given argument types, returns the code to compile for `function`.

    Functions without a loop are always inlined. The others are left to LLVM, since inlining them
    too gains little and takes half as long again to compile.
    """
    options = {
        "forceinline": not _has_loop(function),
        "error_model": "numpy",
        "no_cpython_wrapper": True,
        "no_cfunc_wrapper": True,
    }
    return overload(function, strict=False, jit_options=options)
