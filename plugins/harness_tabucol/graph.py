"""A graph, its adjacency lists, and the limits on its size."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from harness import RunFailed
from harness.search import Array, Compiled, kernel

MAX_VERTICES = 1_000_000
MAX_EDGES = 10_000_000
MAX_TABLE = 30_000_000


@dataclass(frozen=True)
class Graph:
    """`edges` has a row for each edge, once: its two different ends, counted from 0."""

    vertices: int
    edges: Array


def distinct_edges(vertices: int, pairs: Array) -> Array:
    """The pairs in order, each once and with its lower end first, and without loops."""
    low, high = pairs.min(axis=1).astype(np.int64), pairs.max(axis=1)
    keys = np.sort((low * vertices + high)[low != high])
    return np.stack(np.divmod(keys[np.diff(keys, prepend=-1) > 0], vertices), axis=1)


def check_table(vertices: int, colours: int) -> None:
    if vertices * colours > MAX_TABLE:
        size = f"{vertices:,} vertices × {colours:,} colours"
        raise RunFailed(f"a table of {size} is above the limit of {MAX_TABLE:,}. Use auto.")


class Adjacency(Compiled):
    """The neighbours of all vertices in one array, where `starts` says where each one's begin."""

    vertices: int
    starts: Array
    neighbours: Array

    @classmethod
    def of(cls, graph: Graph) -> Self:
        ends = np.array(graph.edges, np.int64).ravel()
        starts = np.append(0, np.bincount(ends, minlength=graph.vertices).cumsum())
        # Unsigned, so that compiled code need not test for an index from the end.
        neighbours = np.empty(len(ends), np.uint32)
        _distribute(ends, starts.copy(), neighbours)
        return cls(graph.vertices, starts, neighbours)

    def near(self, vertex: int) -> Array:
        return self.neighbours[self.starts[vertex] : self.starts[vertex + 1]]

    def degree(self, vertex: int) -> int:
        return self.starts[vertex + 1] - self.starts[vertex]

    def owners(self) -> Array:
        """Whose neighbour each entry of `neighbours` is. For Python."""
        return np.repeat(np.arange(self.vertices), np.diff(self.starts))


@kernel
def _distribute(ends: Array, places: Array, neighbours: Array) -> None:
    for index in range(len(ends)):
        neighbours[places[ends[index]]] = ends[index ^ 1]
        places[ends[index]] += 1
