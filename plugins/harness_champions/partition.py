"""The champion for cell-partition: iterated tabu search, or the search for many cells."""

import numpy as np

from harness import Search, Solution
from harness_champions.grouping import graph_of
from harness_champions.iterated import solve_by_default_moves
from harness_champions.multicell import Task, find_cells

_LARGE = 150
"""Above this many machines, the table of all swaps costs more than it gives."""


def solve_partition(search: Search) -> Solution:
    traffic, capacity = search.instance.traffic, search.instance.capacity
    machines = len(traffic)
    if machines <= _LARGE:
        return solve_by_default_moves(search)
    graph = graph_of(traffic * ~np.eye(machines, dtype=bool), 1)
    # No two cells of an optimal partition need to fit into one, which bounds their number.
    cells = min(machines, 2 * machines // (capacity + 1) + 2)
    task = Task(graph, np.array([[0, capacity], [0, 1]]), cells, aim=-(-machines // capacity))
    return search.problem.solution(search.instance, find_cells(search, task))
