"""The solver to take when in doubt."""

from harness import Champion, Problem, Search, Solution, Solver, param
from harness_baselines import Tabu
from harness_champions.champions import CHAMPIONS
from harness_champions.iterated import solve_by_default_moves


class Auto(Solver):
    """The strongest heuristic for the problem: its champion, or else iterated tabu search."""

    name = "auto"

    champion: Champion | None = param(None, "none: the one that the bundles offer for the problem.")

    def check_problem(self, problem: Problem) -> None:
        if not self.champion:
            Tabu().check_problem(problem)

    def solve(self, search: Search) -> Solution:
        # Made by another solver, and not from a spec, it has only its own bundle to ask.
        own = (cls() for cls in CHAMPIONS if cls.is_for(search.problem))
        champion = self.champion or next(own, None)
        return champion.solve(search) if champion else solve_by_default_moves(search)
