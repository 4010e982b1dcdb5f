"""The two things that get compiled: `Compiled` objects and `kernel` functions.

Importing this module does not import numba. That waits for the first call of a kernel.
"""

import functools
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self, TypeAlias, TypeVar, cast, dataclass_transform

from numpy.typing import NDArray

from harness.search.recorder import clocks_paused

Array: TypeAlias = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

_interpreting = ContextVar("interpreting", default=os.environ.get("NUMBA_DISABLE_JIT") == "1")


@dataclass_transform()
class Compiled:
    """Base of the objects that compiled code works on.

    A subclass is a dataclass whose fields are numbers, C-contiguous arrays and other `Compiled`
    objects. Its methods, and the plain functions that they call, are compiled when a kernel
    first needs them. Compiled code may assign to a number field and write into an array. It
    cannot replace an array or create a `Compiled` object.
    """

    def __init_subclass__(cls) -> None:
        dataclass(cls, init=False, repr=False, eq=False)

    if not TYPE_CHECKING:

        def __new__(cls, *values: Any, **named: Any) -> Self:
            # Generating `__init__` for every class at import would slow `harness list` down.
            if "__init__" not in vars(cls):
                with clocks_paused():
                    dataclass(cls, eq=False)
            return super().__new__(cls)


def kernel(function: Function) -> Function:
    """Make a function run as machine code when Python calls it.

    It is compiled once for each combination of argument classes, cached on disk, and runs
    without the GIL. Arguments are positional: numbers, arrays and `Compiled` objects.
    """

    @functools.wraps(function)
    def launcher(*arguments: Any) -> Any:
        if _interpreting.get():
            return function(*arguments)
        from harness.search.compiler.launch import launch

        return launch(function, arguments)

    launcher.kernel_body = function  # type: ignore[attr-defined]
    return cast(Function, launcher)


@contextmanager
def interpreted() -> Iterator[None]:
    """Run kernels in the interpreter inside this block, where breakpoints and prints work."""
    token = _interpreting.set(True)
    try:
        yield
    finally:
        _interpreting.reset(token)
