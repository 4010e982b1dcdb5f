"""The champion for cell-criteria: iterated tabu search, or for the workload balance, annealing."""

import math

from harness import Search, Solution
from harness.search import Array, Candidate, anneal
from harness_champions.iterated import iterate
from harness_hertz import CellCriteria, CriteriaState, Exchange, Transfer, clustering

_F9, _TIME = 8, 2
_SMALL = 2500
"""Up to this many entries in the matrix, exchanges and random starts are worth their cost."""


class BalancedState(CriteriaState):
    """A guide for f9: the root mean square of the cells' deviations, plus the usual penalties.

    f9 itself depends on one cell alone, so most moves leave it flat.
    """

    squares: float = 0.0

    def _spread(self, squares: float, total: float) -> float:
        cells = self.slot_count
        return math.sqrt(max(cells * squares - total * total, 0.0)) / cells

    def cost(self) -> float:
        return self.penalised(self.tables.values) + self._spread(
            self.squares, self.tables.total_load
        )

    def ranked_cost(self) -> float:
        return self.tables.values[_F9]

    def delta(self, element: int, target: int, other: int) -> float:
        tables, source = self.tables, self.slots[element]
        lost = tables.joins(_TIME, element, other, source)
        gained = tables.joins(_TIME, element, other, target)
        squares = (
            self.squares
            + gained * (2 * tables.loads[target] + gained)
            - lost * (2 * tables.loads[source] - lost)
        )
        before = self._spread(self.squares, tables.total_load)
        after = self._spread(squares, tables.total_load + gained - lost)
        return after - before + self.penalised_change(element, target, other)

    def apply(self, move: Candidate) -> None:
        for element, _, target in move.transfers():
            self.tables.transfer(element, target)
        self.squares = 0.0
        for load in self.tables.loads:
            self.squares += load * load


def _balanced(search: Search) -> BalancedState:
    problem, instance = search.problem, search.instance
    plain = problem.state(instance, problem.random_slots(instance, search.rng))
    assert isinstance(plain, CriteriaState)
    state = BalancedState(**vars(plain), squares=float(plain.tables.loads @ plain.tables.loads))
    state.aim({}, {})
    state.period = 1  # an iteration of annealing is many moves
    return state


def solve_criteria(search: Search) -> Solution:
    problem, instance = search.problem, search.instance
    assert isinstance(problem, CellCriteria)
    machines, parts = instance.matrix.shape
    is_small = machines * parts <= _SMALL
    moves = [Transfer(), Exchange(parts=is_small and instance.max_parts is not None)]
    moves = moves if is_small else [Transfer(limits="soft" if instance.is_packed else "hard")]

    def new_start(elite: list[Array]) -> Array:
        if is_small and search.rng.random() < 0.3:
            return problem.random_slots(instance, search.rng)
        return clustering(instance, search.rng)

    if problem.objective == "f9" and not is_small:
        walk = search.walk(moves, _balanced(search))
        anneal(walk, 0.003, 0.0003)
    else:
        walk = search.walk(moves)
        iterate(search, walk, new_start)
    return search.best_of(walk)
