"""What a run needs of numba besides its compiler. Importing this module does not import numba."""

import sys
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from typing import Any


def numba_folder() -> Path:
    spec = find_spec("numba")
    if not (spec and spec.origin):
        raise ModuleNotFoundError("No module named 'numba'")
    return Path(spec.origin).parent


@cache
def extension(name: str) -> Any:
    """One of numba's extension modules, loaded without the package around it."""
    if module := sys.modules.get(f"numba.{name}"):
        return module
    folder = numba_folder().joinpath(*name.split(".")[:-1])
    spec = PathFinder.find_spec(f"numba.{name}", [str(folder)])
    assert spec is not None
    module = module_from_spec(spec)
    sys.modules.pop(spec.name, None)  # so that numba's own import makes it an attribute
    return module


def is_loaded() -> bool:
    """Whether this process may run compiled code."""
    return "numba" in sys.modules or "harness.search.compiler.machine_code" in sys.modules


def seed(number: int) -> None:
    """Seed the generators that stand for `random` and `numpy.random` in compiled code."""
    helpers = extension("_helperlib")
    helpers.rnd_seed(helpers.rnd_get_np_state_ptr(), number)
    helpers.rnd_seed(helpers.rnd_get_py_state_ptr(), number)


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


@cache
def distrust_cache() -> None:
    """Have numba compile a user's function anew, although it has `cache=True`.

    numba looks only at the function's own file, and so misses an edit to what it calls.
    """
    from numba.core.caching import Cache

    usual = Cache.load_overload

    def load_overload(cache: Any, *details: Any) -> Any:
        is_installed = "site-packages" in cache._py_func.__code__.co_filename
        return usual(cache, *details) if is_installed else None

    Cache.load_overload = load_overload


def follow_environment() -> None:
    """Heed numba's variables, in a process that was forked after it had imported numba."""
    from numba.core import config

    config.reload_config()
