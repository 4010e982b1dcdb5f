"""The solver to take when in doubt."""

from harness import Problem, Search, Solution, Solver
from harness_baselines import Tabu
from harness_taillard import RobustCubic, Taillard

_CHAMPIONS: dict[str, Solver] = {"qap": Taillard(tabu=RobustCubic())}


def _champion(problem: Problem) -> Solver:
    return _CHAMPIONS.get(problem.name, Tabu())


class Auto(Solver):
    """The strongest shipped heuristic for the problem.

    That is taillard[tabu=robust-cubic] on qap, and tabu on any other problem.
    """

    name = "auto"

    def check_problem(self, problem: Problem) -> None:
        _champion(problem).check_problem(problem)

    def solve(self, search: Search) -> Solution:
        return _champion(search.problem).solve(search)
