"""This module times a run, records its trace, and decides whether it stops early.

A solver holds only a handle to its `Recorder`, so it never sees the value at which the run stops.
"""

import importlib
import itertools
import math
import random
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from time import perf_counter
from typing import Any, Self

import numpy as np

from harness.search.compiler import runtime
from harness.search.cpu_clock import CpuClock, cpu_time
from harness.search.heartbeat import beating

GO_ON, STOP, TOO_LATE = range(3)
MAX_TRACE_POINTS = 1000
_PROGRESS_SECONDS = 0.5

_active: dict[int, "Recorder"] = {}
_handles = itertools.count()


class Recorder:
    """A context that times one run and collects its (iteration, seconds, cost) improvements.

    `cpu_seconds` is the CPU time spent while the clock ran, up to its last pause.
    `setup_seconds` is the search time before the first iteration, if there was one.
    `on_clock` hears each start and pause of the clock. `on_progress` is called about twice a second
    for as long as iterations go by. After `deadline` seconds, only a first solution is recorded.
    With `on_cpu`, all its seconds are CPU seconds.
    """

    def __init__(
        self,
        seed: int,
        stop_at_cost: float | None = None,
        on_clock: Callable[[bool], None] = lambda running: None,
        on_progress: Callable[[], None] = lambda: None,
        deadline: float = math.inf,
        on_cpu: bool = False,
    ) -> None:
        self.cpu_clock = CpuClock() if on_cpu else None
        self.handle = next(_handles)
        self._deadline = deadline
        self._heartbeat = ExitStack()
        self.trace: list[tuple[int, float, float]] = []
        self.stopped_early = False
        self.cpu_seconds = 0.0
        self.setup_seconds: float | None = None
        self._iterating = False
        self._seed = seed
        self.stop_at_cost = stop_at_cost
        self._on_clock = on_clock
        self._on_progress = on_progress
        self._told = (0, 0.0)
        self._pauses = 1
        self._banked = 0.0
        self._since = self._cpu_since = 0.0
        self._numba_seeded = False

    def __enter__(self) -> Self:
        _active[self.handle] = self
        # A plugin that draws from a global generator must not depend on what ran before.
        random.seed(self._seed)
        np.random.seed(self._seed)
        if runtime.is_loaded():
            adopt_numba()
        self._heartbeat.enter_context(beating())
        self.resume()
        return self

    def __exit__(self, *error: object) -> None:
        self.pause()
        self._heartbeat.close()
        del _active[self.handle]

    def elapsed(self) -> float:
        return self._banked + (0.0 if self._pauses else self._now() - self._since)

    def _now(self) -> float:
        return self.cpu_clock() if self.cpu_clock else perf_counter()

    def poll(self, iteration: int) -> float:
        now = self.elapsed()
        self._iterating |= iteration > 0
        if not self._iterating:
            self.setup_seconds = now
        if iteration != self._told[0] and now > self._told[1] + _PROGRESS_SECONDS:
            self._told = (iteration, now)
            self._on_progress()
        return now

    def pause(self) -> None:
        self._banked = self.elapsed()
        self._pauses += 1
        if self._pauses == 1:
            self.cpu_seconds += cpu_time() - self._cpu_since
            self._on_clock(False)

    def resume(self) -> None:
        if self._pauses == 1:
            self._on_clock(True)
            self._cpu_since, self._since = cpu_time(), self._now()
        self._pauses -= 1

    def report(self, iteration: int, cost: float) -> int:
        if self._is_new_best(cost):
            if (now := self.elapsed()) > self._deadline and self.trace:
                return TOO_LATE
            self.trace.append((iteration, now, cost))
            if len(self.trace) > MAX_TRACE_POINTS:  # thin the early, least telling part
                del self.trace[1 : MAX_TRACE_POINTS // 2 : 2]
            self.stopped_early = self.stop_at_cost is not None and cost <= self.stop_at_cost
        return STOP if self.stopped_early else GO_ON

    def _is_new_best(self, cost: float) -> bool:
        """Above 2**53, two different integers may be reported as the same float."""
        best = self.trace[-1][2] if self.trace else math.inf
        return math.isfinite(cost) and (cost < best or (cost == best and abs(cost) >= 2**53))

    def seed_numba(self) -> None:
        if not self._numba_seeded:
            runtime.seed(self._seed)
            self._numba_seeded = True


def elapsed(handle: int) -> float:
    return _active[handle].elapsed()


def follow_process(handle: int, process_id: int) -> None:
    if clock := _active[handle].cpu_clock:
        clock.follow(process_id)


def poll(handle: int, iteration: int) -> float:
    return _active[handle].poll(iteration)


def report(handle: int, iteration: int, cost: float) -> int:
    return _active[handle].report(iteration, float(cost))


@contextmanager
def clocks_paused() -> Iterator[None]:
    """Keep a block, such as compiling, out of the search time of the runs under way."""
    recorders = list(_active.values())
    for recorder in recorders:
        recorder.pause()
    try:
        yield
    finally:
        for recorder in recorders:
            recorder.resume()


def exclude_imports(on_import: Callable[[], None], is_timed: Callable[[str], bool]) -> None:
    """From now on, stop the clock while this process imports a module. Workers call this.

    `on_import` is called after each import that is not part of another. A solver could search
    inside one, so the clock runs on for a module that `is_timed` or has been imported before.
    """
    machinery: Any = importlib.import_module("importlib._bootstrap")
    find_and_load = machinery._find_and_load
    under_way: list[str] = []
    loaded: set[str] = set()

    def untimed(name: str, *more: Any) -> Any:
        if name in sys.modules:
            return find_and_load(name, *more)
        counts = _active and (name in loaded or is_timed(name))
        with nullcontext() if counts else clocks_paused():
            under_way.append(name)
            try:
                module = find_and_load(name, *more)
            finally:
                under_way.pop()
            loaded.add(name)
            if name == "numba":
                adopt_numba()
            if not under_way:
                on_import()
            return module

    machinery._find_and_load = untimed


def adopt_numba() -> None:
    """Seed numba's generators. Once it is imported, stop the clock whenever it compiles."""
    if "numba" in sys.modules:
        runtime.around_compiling(clocks_paused)
        runtime.distrust_cache()
    for recorder in _active.values():
        recorder.seed_numba()
