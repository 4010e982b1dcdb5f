"""Diversification-driven tabu search, put together from its parts."""

import math

from harness import Search, Solution, Solver, param
from harness.search import Rng
from harness_glover.choosing import build_chooser
from harness_glover.diversification import Elite
from harness_glover.instance import graph_of
from harness_glover.loop import FlipSearch, improve
from harness_glover.paper import CITATION
from harness_glover.state import build_state


class Glover(Solver):
    """The one-flip tabu search of Glover, Lü and Hao, D²TS.

    Each iteration makes the best flip that is not tabu or beats the round's best. The next round
    begins at an elite solution, perturbed where the elite disagree and flips were rare.
    """

    name = "glover"
    citation = CITATION
    problems = ("max-cut", "qubo")

    tenure: float = param(
        0.01, "The tenure's constant c, times n. From 1 to 10 is added.", at_least=0, at_most=1
    )
    cutoff: float = param(
        20.0, "Iterations with no gain that end a round, α, times n.", above=0, at_most=1e6
    )
    strength: float = param(0.25, "Flips of a perturbation, times n.", at_least=0, at_most=1)
    elite: int = param(8, "The most elite solutions, R.", at_least=1, at_most=100)

    def solve(self, search: Search) -> Solution:
        problem, instance, rng = search.problem, search.instance, search.rng
        start = problem.random_slots(instance, rng)
        size, elite = len(start), Elite(self.elite)
        state = build_state(graph_of(instance), start.copy())
        chooser = build_chooser(state, Rng(int(rng.integers(2**62))))
        tenure, cutoff = int(self.tenure * size), math.ceil(self.cutoff * size)
        tabu, monitor = FlipSearch.of(chooser, search.monitor, tenure, cutoff), search.monitor
        while True:
            improve(tabu, start)
            elite.offer(tabu.best_cut, tabu.best_slots)
            if monitor.stopped or monitor.progress() == 1:
                return problem.solution(instance, elite.members[0][1])
            start = elite.perturbed(tabu.flip_counts, int(self.strength * size), rng)
