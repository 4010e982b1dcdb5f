"""What a run needs of numba once that is imported. Importing this module does not import it."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cache
from typing import Any


def seed(number: int) -> None:
    """Seed the generators that stand for `random` and `numpy.random` in compiled code."""
    from numba import _helperlib

    _helperlib.rnd_seed(_helperlib.rnd_get_np_state_ptr(), number)
    _helperlib.rnd_seed(_helperlib.rnd_get_py_state_ptr(), number)


@cache
def around_compiling(context: Callable[[], AbstractContextManager[None]]) -> None:
    """From now on numba compiles inside this context, even what a plugin gives to it directly."""
    from numba.core import event

    entered = []

    class Listener(event.Listener):
        def on_start(self, _: Any) -> None:
            entered.append(context())
            entered[-1].__enter__()

        def on_end(self, _: Any) -> None:
            if entered:
                entered.pop().__exit__(None, None, None)

    event.register("numba:compiler_lock", Listener())
