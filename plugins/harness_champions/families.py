"""A start for cell-sequencing with many cells: families of parts, and the machines they need."""

import numpy as np

from harness import Search
from harness.search import Array
from harness_champions.grouping import Graph, graph_of
from harness_champions.multicell import Task, find_cells
from harness_papaioannou import TENTHS, SequencingInstance

_SWEEPS, _SHARE = 150, 0.2
_MOST_PAIRS = 2_000_000
_PAIRS_PER_PART = 200
_OVERSIZE = 1.25


def likeness_graph(types: Array, parts: Array, part_count: int) -> Graph:
    """Joins the parts that share types, and the more they share, the less that can be chance.

    `types` is sorted. If there are too many pairs, the most common types are left out.
    """
    users = np.bincount(types)
    rarest = users.argsort(kind="stable")
    users[rarest[(users[rarest] ** 2).cumsum() > _MOST_PAIRS]] = 0
    groups = np.split(parts, np.searchsorted(types, np.arange(1, len(users))))
    pairs = [(part_count * g[:, None] + g).ravel() for g, n in zip(groups, users, strict=True) if n]
    codes, shared = np.unique(np.concatenate([[0], *pairs]), return_counts=True)
    owners, partners = np.divmod(codes, part_count)
    least = 1 + (len(codes) > _PAIRS_PER_PART * part_count)
    weights = shared**2 * ((owners != partners) & (shared >= least))
    return graph_of(np.zeros(part_count, np.int64), owners, partners, weights)


def equip(instance: SequencingInstance, demand: Array) -> Array:
    """Machines by type and cell: first those that the `demand[type, cell]` would fill the most."""
    left, cells = instance.copies, demand.shape[1]
    placed, sizes = np.zeros((len(left), instance.cell_count), np.int64), np.zeros(cells, np.int64)
    spare = int(left.sum()) - cells * instance.min_size
    claims = [
        (-min(load, TENTHS), kind, cell)
        for kind, cell in np.argwhere(demand).tolist()
        for load in range(demand[kind, cell], 0, -TENTHS)
    ]
    for _, kind, cell in sorted(claims):
        if left[kind] and sizes[cell] < (instance.max_size if spare else instance.min_size):
            spare -= int(sizes[cell] >= instance.min_size)
            placed[kind, cell] += 1
            sizes[cell] += 1
            left[kind] -= 1
    for kind in np.repeat(np.arange(len(left)), left):
        placed[kind, sizes.argmin()] += 1
        sizes[sizes.argmin()] += 1
    return placed


def family_start(search: Search) -> tuple[Array, Array]:
    """The cell of each machine copy, and of each part."""
    instance = search.instance
    machines, part_count = int(instance.copies.sum()), len(instance.sequences)
    cells = min(instance.cell_count, machines // instance.min_size)
    most = int(_OVERSIZE * part_count * instance.max_size / machines) + 1
    types, parts = np.nonzero(instance.loads)
    graph = likeness_graph(types, parts, part_count)
    task = Task(graph, np.array([[0, most], [0, 1]]), cells, min(cells, part_count), aim=cells)
    homes = find_cells(search.aside(_SWEEPS, _SHARE), task)
    demand = np.zeros((len(instance.loads), cells), np.int64)
    np.add.at(demand, (types, homes[parts]), instance.loads[types, parts])
    placed = equip(instance, demand)
    return np.repeat(np.nonzero(placed)[1], placed[placed > 0]), homes
