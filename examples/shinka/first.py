"""A plain tabu list for a campaign to start from. The model edits only the marked block."""

# EVOLVE-BLOCK-START
import numpy as np

from harness import TabuList
from harness.search import Candidate, Context, ExpiryMemory, State


class Memory(ExpiryMemory):
    def tenure(self, move: Candidate, now: Context) -> int:
        return 10 * len(now.slots)


class Evolved(TabuList):
    name = "evolved"

    def start(self, state: State) -> Memory:
        return Memory(np.zeros((len(state.slots), state.slot_count), np.int64))


# EVOLVE-BLOCK-END
