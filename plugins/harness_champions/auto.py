"""The solver to take when in doubt."""

from collections.abc import Callable

from harness import Problem, Search, Solution, Solver
from harness_baselines import Tabu
from harness_champions.criteria import solve_criteria
from harness_champions.efficacy import solve_efficacy
from harness_champions.iterated import iterate
from harness_champions.layouts import solve_layout
from harness_champions.permutations import search_permutations
from harness_champions.sequencing import solve_sequencing


def _solve_qap(search: Search) -> Solution:
    return search.best_of(search_permutations(search))


def _solve_by_default_moves(search: Search) -> Solution:
    walk = search.walk()
    iterate(search, walk, lambda elite: search.problem.random_slots(search.instance, search.rng))
    return search.best_of(walk)


_CHAMPIONS: dict[str, Callable[[Search], Solution]] = {
    "qap": _solve_qap,
    "facility-layout": solve_layout,
    "cell-efficacy": solve_efficacy,
    "cell-criteria": solve_criteria,
    "cell-sequencing": solve_sequencing,
}


class Auto(Solver):
    """The strongest shipped heuristic for the problem.

    qap gets a memetic search beside a long tabu walk; so does facility-layout, which then also
    gets the non-dominated layouts. cell-sequencing, and f9 of cell-criteria, get annealing. The
    other cell problems, and any problem from elsewhere, get iterated tabu search.
    """

    name = "auto"

    def check_problem(self, problem: Problem) -> None:
        Tabu().check_problem(problem)

    def solve(self, search: Search) -> Solution:
        return _CHAMPIONS.get(search.problem.name, _solve_by_default_moves)(search)
