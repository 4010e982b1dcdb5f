"""Robust taboo search, put together from its parts."""

from harness import Aspiration, Search, Solution, Solver, TabuList, param
from harness.search import any_of, tabu_search
from harness_baselines import Best
from harness_taillard.aspiration import Overdue
from harness_taillard.moves import Swap
from harness_taillard.paper import CITATION
from harness_taillard.tabu_lists import Robust


class Taillard(Solver):
    """Taillard's robust taboo search for the QAP.

    From a random permutation, each iteration makes the best swap that is not tabu. If all are
    tabu, the iteration passes with no move.
    """

    name = "taillard"
    citation = CITATION
    problems = ("qap",)

    tabu: TabuList = param(Robust(), "The tabu list. robust-cubic is that of his later program.")
    aspiration: tuple[Aspiration, ...] | None = param((Best(), Overdue()), "Aspiration criteria.")

    def solve(self, search: Search) -> Solution:
        walk = search.walk([Swap()])
        memory = self.tabu.start(walk.state)
        rules = [criterion.start(walk.state, memory) for criterion in self.aspiration or ()]
        tabu_search(walk, memory, any_of(rules), all_tabu="wait")
        return search.best_of(walk)
