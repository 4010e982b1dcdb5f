"""The champion for cell-partition: iterated tabu search, or the search for many cells."""

import numpy as np

from harness import Search, Solution
from harness_champions.grouping import graph_of
from harness_champions.iterated import solve_by_default_moves
from harness_champions.multicell import Task, find_cells

_LARGE = 80
"""Above this many machines, the table of all swaps costs more than it gives."""


def solve_partition(search: Search) -> Solution:
    traffic, capacity = search.instance.traffic, search.instance.capacity
    machines = len(traffic)
    if machines <= _LARGE:
        return solve_by_default_moves(search)
    ends = np.divmod(np.flatnonzero((traffic != 0) & ~np.eye(machines, dtype=bool)), machines)
    graph = graph_of(np.zeros(machines, np.int64), ends[0], ends[1], traffic[ends])
    # No two cells of an optimal partition need to fit into one, which bounds their number.
    cells = min(machines, 2 * machines // (capacity + 1) + 2)
    task = Task(graph, np.array([[0, capacity], [0, 1]]), cells, aim=-(-machines // capacity))
    return search.problem.solution(search.instance, find_cells(search, task))
