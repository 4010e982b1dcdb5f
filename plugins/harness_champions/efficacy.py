"""The champion for cell-efficacy: iterated tabu search from clusterings and their crossovers."""

import numpy as np

from harness import Search, Solution
from harness.search import Array
from harness_champions.grouping import graph_of
from harness_champions.iterated import iterate
from harness_champions.multicell import Task, find_cells
from harness_ferrary import CellEfficacy, Exchange, Transfer

_ROUNDS = 4
_SMALL = 5000
_LARGE = 10_000
"""Above this many entries in the matrix, the search for many cells takes over."""


def reassign(matrix: Array, cells: Array, count: int, efficacy: float) -> Array:
    """The best cell for each column, given those of the rows, by Dinkelbach's linearisation.

    Against an efficacy λ, an operation within a cell is worth 1 and a void costs λ.
    """
    members = np.eye(count, dtype=np.float32)[cells]
    sizes = members.sum(axis=0)
    worth = (1 + efficacy) * (matrix.T @ members) - efficacy * sizes
    return np.where(sizes > 0, worth, -np.inf).argmax(axis=1)


def clustering(matrix: Array, count: int, efficacy: float, rng: "np.random.Generator") -> Array:
    """Seed some cells with one machine each, then let parts and machines follow each other."""
    seeds = rng.permutation(len(matrix))[:count]
    part_cells = (matrix[seeds] + 0.5 * rng.random((count, matrix.shape[1]), np.float32)).argmax(
        axis=0
    )
    for _ in range(_ROUNDS):
        machine_cells = reassign(matrix.T, part_cells, count, efficacy)
        part_cells = reassign(matrix, machine_cells, count, efficacy)
    return np.concatenate([machine_cells, part_cells])


def crossover(mother: Array, father: Array, cells: int, rng: "np.random.Generator") -> Array:
    """About half of one parent's cells, and what they leave of the other's."""
    inherited = (rng.random(cells) < 0.5)[mother]
    return np.unique(np.where(inherited, mother, father + cells), return_inverse=True)[1] % cells


def split_overfull(slots: Array, machines: int, magazine: int, rng: "np.random.Generator") -> Array:
    """Take the machines that a cell has too many of to new cells."""
    order = np.lexsort((rng.random(machines), slots[:machines]))
    places = np.arange(machines) - np.searchsorted(slots[order], slots[order])
    labels = slots * machines
    labels[order] += places // magazine
    return np.unique(labels, return_inverse=True)[1]


def efficacy_task(problem: CellEfficacy, matrix: Array) -> Task:
    machines, parts = matrix.shape
    magazine = min(problem.magazine or machines, machines)
    limits = np.array([[problem.minimum, magazine], [problem.minimum, parts]])
    # Beside the whole cells, there may be one of parts alone and several of machines alone.
    return Task(
        graph_of(matrix.astype(bool, copy=False), 2),
        limits,
        min(machines, parts) + machines // magazine + 2,
    )


def solve_efficacy(search: Search) -> Solution:
    problem, instance = search.problem, search.instance
    assert isinstance(problem, CellEfficacy)
    if instance.matrix.size > _LARGE:
        task = efficacy_task(problem, instance.matrix)
        return problem.solution(instance, find_cells(search, task))
    matrix = instance.matrix.astype(np.float32)
    # With full magazines, only an exchange can move a tool.
    exchanges = problem.magazine is not None and matrix.size <= _SMALL
    walk = search.walk([Transfer(), Exchange()] if exchanges else [Transfer()])
    most, cells = max(1, min(matrix.shape) // 2), walk.state.slot_count

    def new_start(elite: list[Array]) -> Array:
        if elite:
            mother, father = search.rng.choice(elite, 2, replace=False)
            slots = crossover(mother, father, cells, search.rng)
        else:
            count = round(most ** search.rng.uniform(0.4, 1))
            slots = clustering(matrix, count, -walk.best_cost, search.rng)
        if problem.magazine:
            slots = split_overfull(slots, len(matrix), problem.magazine, search.rng)
        return slots if slots.max() < cells else problem.random_slots(instance, search.rng)

    iterate(search, walk, new_start)
    return search.best_of(walk)
