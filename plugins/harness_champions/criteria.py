"""The champion for cell-criteria: iterated tabu search, or for the workload balance, annealing."""

import math

import numpy as np

from harness import Search, Solution
from harness.search import Array, Candidate, anneal
from harness_champions.grouping import graph_of
from harness_champions.iterated import iterate
from harness_champions.multicell import Task, find_cells
from harness_hertz import (
    CellCriteria,
    CriteriaInstance,
    CriteriaState,
    Exchange,
    Transfer,
    clustering,
)

_F9, _TIME = 8, 2
_SMALL = 2500
"""Up to this many entries in the matrix, exchanges and random starts are worth their cost."""
_FEW_CELLS, _LARGE = 10, 20_000
"""Beyond this many cells, or this many transfers, the search for many cells takes over."""
_START_SWEEPS, _START_SHARE = 400, 0.3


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


def _balanced(search: Search, start: Array | None = None) -> BalancedState:
    problem, instance = search.problem, search.instance
    slots = problem.random_slots(instance, search.rng) if start is None else start.copy()
    plain = problem.state(instance, slots)
    assert isinstance(plain, CriteriaState)
    state = BalancedState(**vars(plain), squares=float(plain.tables.loads @ plain.tables.loads))
    state.aim({}, {})
    state.period = 1  # an iteration of annealing is many moves
    return state


def criteria_task(instance: CriteriaInstance, by_cost: bool, keeps_limits: bool) -> Task:
    """The least f5 or f8. Limits that cannot be kept, which only soft ones can be, are widened."""
    cells, totals = instance.cell_count, np.array(instance.matrix.shape)
    fewest, most = instance.limits.T if keeps_limits else (0 * totals, totals)
    limits = np.array([np.minimum(fewest, totals // cells), np.maximum(most, -(-totals // cells))])
    matrix = instance.matrix.astype(bool, copy=False)
    graph = graph_of(
        matrix * instance.costs if by_cost and instance.costs is not None else matrix, 2
    )
    return Task(graph, limits.T, cells, cells if limits[0].any() else 1, aim=cells)


def _sparse_start(search: Search, problem: CellCriteria) -> Array | None:
    """Cells with little between them, if they meet the thresholds."""
    instance = search.instance
    by_cost = problem.objective == "f8" or "f8" in dict(instance.thresholds)
    task = criteria_task(instance, by_cost, keeps_limits=True)
    slots = find_cells(search.aside(_START_SWEEPS, _START_SHARE), task)
    if not instance.thresholds:
        return slots
    values = problem.criteria(instance, problem.solution(instance, slots))
    return slots if all(values[name] <= most for name, most in instance.thresholds) else None


def solve_criteria(search: Search) -> Solution:
    problem, instance = search.problem, search.instance
    assert isinstance(problem, CellCriteria)
    machines, parts = instance.matrix.shape
    is_small = machines * parts <= _SMALL
    cells, start = instance.cell_count, None
    if not is_small and (cells > _FEW_CELLS or cells * (machines + parts) > _LARGE):
        if problem.objective in ("f5", "f8") and not instance.thresholds:
            task = criteria_task(instance, problem.objective == "f8", problem.limits == "hard")
            return problem.solution(instance, find_cells(search, task))
        start = _sparse_start(search, problem)
    unused = [] if start is None else [start]
    moves = [Transfer(), Exchange(parts=is_small and instance.max_parts is not None)]
    moves = moves if is_small else [Transfer(limits="soft" if instance.is_packed else "hard")]

    def new_start(elite: list[Array]) -> Array:
        if unused:
            return unused.pop()
        if is_small and search.rng.random() < 0.3:
            return problem.random_slots(instance, search.rng)
        return clustering(instance, search.rng)

    if problem.objective == "f9" and not is_small:
        walk = search.walk(moves, _balanced(search, start))
        anneal(walk, 0.003, 0.0003)
    else:
        walk = search.walk(moves, start)
        iterate(search, walk, new_start)
    return search.best_of(walk)
