"""Calling a kernel: pack its arguments, find or build its machine code, run it."""

import hashlib
import os
import sys
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

import numpy as np

from harness.core.errors import RunFailed
from harness.search import recorder
from harness.search.compiler.digest import Reach
from harness.search.compiler.layout import Layout, Packing, classes_in

_entry_points: dict[tuple[FunctionType, tuple[Layout, ...]], Callable[..., Any]] = {}
_failures: dict[tuple[FunctionType, tuple[Layout, ...]], str] = {}
_as_compiled: dict[FunctionType, str] = {}


def launch(body: Any, arguments: Sequence[Any]) -> Any:
    packing = Packing()
    packed = [
        packing.pack(argument, f"argument {place} of {body.__name__}")
        for place, argument in enumerate(arguments, start=1)
    ]
    layouts = tuple(layout for layout, _ in packed)
    if (body, layouts) not in _entry_points:
        if (body, layouts) in _failures:
            raise RunFailed(_failures[body, layouts])
        with recorder.clocks_paused():
            _entry_points[body, layouts] = _load_or_build(body, layouts)
    try:
        return _entry_points[body, layouts](*(value for _, value in packed))
    finally:
        packing.unpack()


def _load_or_build(body: FunctionType, layouts: tuple[Layout, ...]) -> Callable[..., Any]:
    from harness.search.compiler import build, disk, explaining

    recorder.adopt_numba()
    reach = Reach(body, (cls for layout in layouts for cls in classes_in(layout)))
    key = hashlib.sha256(repr((reach.digest(), layouts, _toolchain())).encode()).hexdigest()
    result = disk.load(key)
    if result is None:
        # numba keeps each helper as it first compiled it. If a global has changed since, the
        # machine code is older than its key, and must not outlive this process.
        current = [_as_compiled.setdefault(f, now) == now for f, now in reach.functions.items()]
        try:
            result = build.build(body, layouts, reach.functions, key)
        except Exception as error:
            _failures[body, layouts] = explaining.explain(error, body, reach.functions)
            raise RunFailed(_failures[body, layouts]) from None
        if all(current):
            disk.save(key, result)
    return result.entry_point


@cache
def _toolchain() -> str:
    """All that shapes machine code, apart from the code that is compiled."""
    import llvmlite
    import numba
    from numba.core.registry import cpu_target

    sources = [path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))]
    settings = sorted(
        item for item in os.environ.items() if item[0][:6] == "NUMBA_" and "THREADS" not in item[0]
    )
    versions = (sys.version, np.__version__, numba.__version__, llvmlite.__version__)
    processor = cpu_target.target_context.codegen().magic_tuple()
    return hashlib.sha256(repr((sources, settings, versions, processor)).encode()).hexdigest()
