"""Handing work between two threads that both run compiled code."""

import weakref
from typing import Self

from harness.search import primitives
from harness.search.compiled import Compiled

_SPINS = 300


class Signal(Compiled):
    """One thread sends, another waits. Each `send` must be received before the next.

    What the sender wrote into arrays before `send` is there for the receiver after `wait`.
    """

    lock: int

    @classmethod
    def create(cls) -> Self:
        signal = cls(primitives.allocate_lock())
        weakref.finalize(signal, primitives.free_lock, signal.lock)
        primitives.acquire_lock(signal.lock, 0)
        return signal

    def send(self) -> None:
        primitives.release_lock(self.lock)

    def wait(self) -> None:
        """Spin for a few microseconds, which is cheaper than being woken, and then sleep."""
        for _ in range(_SPINS):
            if primitives.acquire_lock(self.lock, 0):
                return
        primitives.acquire_lock(self.lock, 1)
