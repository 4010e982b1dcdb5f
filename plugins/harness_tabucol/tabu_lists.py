"""Galinier and Hao's tenure, which grows with the number of vertices that clash."""

import numpy as np

from harness import TabuList, param
from harness.search import Array, Candidate, Context, Rng, State, TabuMemory
from harness_tabucol.paper import TENURE_CITATION
from harness_tabucol.state import Clashes

SPREAD, FACTOR = 10, 0.6


def tenure(rng: Rng, clashing: int, spread: int, factor: float) -> int:
    return rng.below(spread) + int(factor * clashing)


class GalinierMemory(TabuMemory):
    state: Clashes
    until: Array
    spread: int
    factor: float

    def forbids(self, move: Candidate, now: Context) -> bool:
        for vertex, _, colour in move.transfers():
            if self.until[vertex, colour] >= now.iteration:
                return True
        return False

    def record(self, move: Candidate, now: Context) -> None:
        for vertex, colour, _ in move.transfers():
            wait = tenure(now.rng, self.state.count, self.spread, self.factor)
            self.until[vertex, colour] = now.iteration + wait


class Galinier(TabuList):
    """A vertex may not take back its colour for longer, the more vertices clash.

    The tenure is a random number below A, plus α times the number of clashing vertices.
    """

    name = "galinier"
    citation = TENURE_CITATION
    problems = ("graph-colouring",)

    spread: int = param(SPREAD, "A.", at_least=1, at_most=10**6, tune=(1, 100))
    factor: float = param(FACTOR, "α.", at_least=0, at_most=1e6, tune=(0.1, 4))

    def start(self, state: State) -> GalinierMemory:
        assert isinstance(state, Clashes)
        until = np.zeros((len(state.slots), state.slot_count), np.int64)
        return GalinierMemory(state, until, self.spread, self.factor)
