"""An exact method for cell-efficacy: Dinkelbach's method over an integer program.

A solution beats the efficacy a/b if b·inside − a·(operations + voids) ≥ 1. HiGHS maximises the
left side, over Bychkov and Batsyn's variables: which machines share a cell with which parts, and
with which other machines.
"""

import numpy as np

from harness import Search, Solution
from harness.search import Array
from harness_baselines import LinearModel
from harness_ferrary import CellEfficacy

_MOST_CONSTRAINTS = 400_000


def _model(problem: CellEfficacy, worth: Array) -> tuple[LinearModel, Array]:
    model, machines = LinearModel(), len(worth)
    together = model.binaries(worth.shape, cost=-worth)
    firsts, seconds = np.triu_indices(machines, 1)
    paired = model.binaries((len(firsts), 1))
    one, other = together[firsts], together[seconds]
    for a, b, c in ((one, other, paired), (one, paired, other), (other, paired, one)):
        model.rows([(1, a), (1, b), (-1, c)], upper=1)
    model.rows([(1, row) for row in together], lower=problem.minimum)
    model.rows([(1, column) for column in together.T], lower=problem.minimum)
    if problem.magazine:
        model.rows([(1, row) for row in together], upper=problem.magazine)
    return model, together


def _slots(together: Array) -> Array:
    """Each cell takes the number of its first machine. Whatever is in none stands alone."""
    machines, parts = together.shape
    part_cells = np.where(
        together.any(axis=0), together.argmax(axis=0), machines + np.arange(parts)
    )
    machine_cells = np.where(
        together.any(axis=1), part_cells[together.argmax(axis=1)], np.arange(machines)
    )
    return np.concatenate([machine_cells, part_cells])


def prove_efficacy(search: Search, solution: Solution) -> tuple[Solution, float]:
    problem, matrix = search.problem, search.instance.matrix
    assert isinstance(problem, CellEfficacy)
    operations, bound = int(matrix.sum()), 1.0
    while 1.5 * len(matrix) * matrix.size <= _MOST_CONSTRAINTS and search.step():
        cells = np.array(solution["machine_cells"])[:, None] == solution["part_cells"]
        inside, size = int((matrix & cells).sum()), int((matrix | cells).sum())
        model, together = _model(problem, np.where(matrix, size, -inside))
        solved = model.solve(search, most=-inside * operations - 1)
        if solved.values is None and solved.finished:
            return solution, inside / size
        # No denominator is below the number of operations.
        bound = min(bound, -solved.bound / size / operations)
        if solved.values is not None:
            solution = problem.solution(search.instance, _slots(solved.values[together] > 0.5))
        if not solved.finished:
            break
    return solution, bound
