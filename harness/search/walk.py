"""A walk through assignments that remembers the best one: what all search loops share."""

import math

from harness.search.compiled import Array, Compiled
from harness.search.monitor import Monitor
from harness.search.moves import NO_MOVE, Candidate, Cost, Neighbourhood, State
from harness.search.primitives import copy, next_below
from harness.search.rng import Rng

ROUNDING = 1e-12
"""Two float costs count as equal when they differ by less than this share."""

_RANDOM_TRIES = 32


class Walk(Compiled):
    """A state, its moves, and the best feasible assignment so far, in `best_slots`.

    `rounding` is `ROUNDING` for float costs, and 0 for integer ones. A solver that will not return
    this walk's best sets `reports` to False, which keeps it out of the run's trace.
    """

    state: State
    moves: Neighbourhood
    move: Candidate
    monitor: Monitor
    rng: Rng
    best_slots: Array
    best_cost: Cost
    rounding: float
    has_best: bool = False
    reports: bool = True

    def look(self, index: int) -> None:
        """Put a move's transfers into `self.move`, with its delta from the table."""
        self.move.clear()
        self.moves.describe(index, self.move)
        self.move.delta = self.moves.deltas[index]

    def take(self, index: int) -> None:
        """Make a move. The delta table is stale until `refresh` or `moves.fill`."""
        self.look(index)
        self.state.apply(self.move)
        self.keep_if_best()

    def refresh(self) -> bool:
        """End an iteration of one move: update the table, and say whether the guide changed."""
        adapted = self.state.adapt()
        if adapted:
            self.moves.fill()
        else:
            self.moves.update(self.move)
        return adapted

    def keep_if_best(self) -> None:
        if not self.state.feasible():
            return
        cost = self.state.ranked_cost()
        gain = self.best_cost - cost
        if gain > self.rounding * abs(cost) or not self.has_best:
            self.best_cost, self.has_best = cost, True
            copy(self.state.slots, self.best_slots)
            if self.reports:
                self.monitor.improved(cost)

    def random_move(self) -> int:
        """A move drawn uniformly from the allowed ones, or `NO_MOVE`. It needs no table."""
        size = len(self.moves.deltas)
        for _ in range(min(size, _RANDOM_TRIES)):
            index = self.rng.below(size)
            if self.moves.allows(index):
                return index
        chosen, seen = NO_MOVE, 0
        for index in range(size):
            if self.moves.allows(index):
                seen += 1
                if self.rng.below(seen) == 0:
                    chosen = index
        return chosen

    def best_move(self) -> int:
        """The first move with the lowest delta in the table, or `NO_MOVE`."""
        deltas = self.moves.deltas
        chosen, index, lowest = NO_MOVE, -1, math.inf
        while True:
            index = next_below(deltas, index + 1, len(deltas), lowest)
            if index == len(deltas):
                return chosen
            chosen, lowest = index, float(deltas[index])
