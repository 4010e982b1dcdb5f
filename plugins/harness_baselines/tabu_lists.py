"""A plain tabu list, for problems that have no list of their own."""

import math

import numpy as np

from harness import TabuList, param
from harness.search import Array, Candidate, Context, State, TabuMemory


class RecencyMemory(TabuMemory):
    until: Array
    longest: int

    def forbids(self, move: Candidate, now: Context) -> bool:
        for element, _, _ in move.transfers():
            if self.until[element] >= now.iteration:
                return True
        return False

    def record(self, move: Candidate, now: Context) -> None:
        for element, _, _ in move.transfers():
            self.until[element] = now.iteration + now.rng.between(1, self.longest)


class Recency(TabuList):
    """An element that has moved stays where it is for a random number of iterations."""

    name = "recency"

    tenure: float = param(
        0.3, "The longest stay, times the number of elements.", above=0, at_most=1e6
    )

    def start(self, state: State) -> RecencyMemory:
        size = len(state.slots)
        return RecencyMemory(np.zeros(size, np.int64), math.ceil(self.tenure * size))
