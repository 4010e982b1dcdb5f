"""The classic aspiration criterion."""

from harness import Aspiration
from harness.search import AspirationRule, Candidate, Context, State, TabuMemory


class BestRule(AspirationRule):
    def allows(self, move: Candidate, now: Context) -> bool:
        return now.beats_best(move)


class Best(Aspiration):
    """Allow a tabu move that beats the best cost so far."""

    name = "best"

    def start(self, state: State, memory: TabuMemory) -> BestRule:
        return BestRule()
