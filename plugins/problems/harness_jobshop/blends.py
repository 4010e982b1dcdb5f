"""Recombines two schedules, and measures the distance between them."""

from functools import lru_cache

import numpy as np

from harness.search import Array, Recombination
from harness_jobshop.orders import Operations
from harness_jobshop.state import build_state, settle

_MOST_KNOWN = 64


class JobBlends(Recombination):
    """A child orders its operations by a mix of its parents' starts, and so has no cycle."""

    def __init__(self, jobs: Array, count: int) -> None:
        self._jobs, self._count = jobs, count

    def crossover(self, mother: Array, father: Array, rng: "np.random.Generator") -> Array:
        """A child in which each job is scheduled as in one parent."""
        return self.mix(mother, father, rng.integers(2, size=self._count)[self._jobs], rng)

    def relink(self, start: Array, guide: Array, share: float, rng: "np.random.Generator") -> Array:
        """A schedule in which each job has gone about `share` of the way to `guide`."""
        spread = min(share, 1 - share) * rng.uniform(-0.6, 0.6, self._count)
        return self.mix(start, guide, (share + spread)[self._jobs], rng)

    def mix(self, one: Array, other: Array, shares: Array, rng: "np.random.Generator") -> Array:
        """The slots when each operation has gone its share of the way from `one` to `other`."""
        raise NotImplementedError("this JobBlends needs the method mix")


class Blends(JobBlends):
    def __init__(self, operations: Operations) -> None:
        super().__init__(operations.jobs, len(operations.bounds) - 1)
        self._operations = operations
        self._state = build_state(operations, operations.slots_by(operations.jobs))
        self._known_starts = lru_cache(_MOST_KNOWN)(self._starts)  # members are parents many times

    def distance(self, one: Array, other: Array) -> int:
        """Half the places that operations must pass: at most the number of arcs that differ."""
        return int(np.abs(one - other).sum()) // 2

    def mix(self, one: Array, other: Array, shares: Array, rng: "np.random.Generator") -> Array:
        times = (1 - shares) * self._starts_of(one) + shares * self._starts_of(other)
        return self._operations.slots_by(times)

    def _starts_of(self, slots: Array) -> Array:
        return self._known_starts(np.asarray(slots, np.int64).tobytes())

    def _starts(self, packed: bytes) -> Array:
        state, slots = self._state, np.frombuffer(packed, np.int64)
        state.slots[:], state.sequences[state.offsets + slots] = slots, np.arange(len(slots))
        settle(state)
        return state.graph.before.lengths[:-1] - self._operations.durations
