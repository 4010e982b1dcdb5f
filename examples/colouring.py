"""Graph colouring, added from outside: vertices are the elements, and colours the slots.

harness run graphs --plugin examples/colouring.py -s 'tabu[tabu=*]' --iterations 5000
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from harness import (
    FileError,
    Infeasible,
    InstanceGenerator,
    Move,
    Problem,
    Solution,
    assignment,
    param,
    read_text,
)
from harness.search import Array, Candidate, Neighbourhood, Rng, State


@dataclass(frozen=True)
class Graph:
    vertices: int
    edges: Array


class Clashes(State):
    """`around[vertex, colour]` counts the vertex's neighbours that have the colour."""

    adjacent: Array
    around: Array
    total: int

    def cost(self) -> int:
        return self.total

    def apply(self, move: Candidate) -> None:
        for vertex, old, new in move.transfers():
            self.total += self.around[vertex, new] - self.around[vertex, old]
            self.slots[vertex] = new
            for other in range(len(self.slots)):
                self.around[other, old] -= self.adjacent[vertex, other]
                self.around[other, new] += self.adjacent[vertex, other]


class Recolourings(Neighbourhood):
    state: Clashes

    def allows(self, index: int) -> bool:
        vertex, colour = divmod(index, self.state.slot_count)
        own = self.state.slots[vertex]
        return colour != own and self.state.around[vertex, own] > 0

    def delta(self, index: int) -> int:
        vertex, colour = divmod(index, self.state.slot_count)
        around = self.state.around[vertex]
        return around[colour] - around[self.state.slots[vertex]]

    def describe(self, index: int, move: Candidate) -> None:
        vertex, colour = divmod(index, self.state.slot_count)
        move.add(vertex, self.state.slots[vertex], colour)


class Recolour(Move):
    """A vertex that clashes with a neighbour takes another colour."""

    name = "recolour"
    problems = ("colouring",)

    def start(self, state: Clashes, rng: Rng) -> Recolourings:
        return Recolourings(np.zeros(state.around.size, np.int64), state)


class Colouring(Problem):
    """Colour the vertices so that the fewest edges join two of one colour."""

    name = "colouring"

    colours: int = param(4, "The number of colours.", at_least=1)

    def evaluate(self, instance: Graph, solution: Solution) -> int:
        colours = assignment(solution, "colours", instance.vertices)
        if colours.max() >= self.colours:
            raise Infeasible(f"there are only {self.colours} colours")
        return int((colours[instance.edges[:, 0]] == colours[instance.edges[:, 1]]).sum())

    def recognises(self, path: Path, text: str) -> bool:
        return path.suffix == ".col"

    def read(self, path: Path) -> Graph:
        """The DIMACS format: `p edge VERTICES EDGES`, then `e FROM TO` counted from 1."""
        vertices, edges = 0, set()
        for number, line in enumerate(read_text(path).splitlines(), start=1):
            match line.split():
                case ["p", _, count, _] if count.isdecimal():
                    vertices = int(count)
                case ["e", *ends] if len({*ends}) == len(ends) == 2 and "".join(ends).isdecimal():
                    edges.add(tuple(sorted(int(end) - 1 for end in ends)))
                case [first, *_] if first != "c":
                    raise FileError(path, "expected a line c, p or e", number)
        if not (vertices and all(0 <= end < vertices for edge in edges for end in edge)):
            raise FileError(path, "the line p must count all the vertices that the edges name")
        return Graph(vertices, np.array(sorted(edges), np.int64).reshape(-1, 2))

    def describe(self, instance: Graph) -> str:
        return f"{instance.vertices} vertices, {len(instance.edges)} edges"

    def default_moves(self) -> list[Move]:
        return [Recolour()]

    def random_slots(self, instance: Graph, rng: np.random.Generator) -> Array:
        return rng.integers(self.colours, size=instance.vertices)

    def state(self, instance: Graph, slots: Array) -> Clashes:
        adjacent = np.zeros((instance.vertices, instance.vertices), np.int64)
        adjacent[tuple(instance.edges.T)] = adjacent[tuple(instance.edges.T[::-1])] = 1
        around = adjacent @ np.eye(self.colours, dtype=np.int64)[slots]
        total = around[np.arange(len(slots)), slots].sum() // 2
        return Clashes(slots, self.colours, np.zeros_like(slots), adjacent, around, total)

    def solution(self, instance: Graph, slots: Array) -> Solution:
        return {"colours": slots}


class Graphs(InstanceGenerator):
    """Random graphs with about ten edges at each vertex."""

    name = "graphs"
    problems = ("colouring",)

    def names(self) -> list[str]:
        return [f"graph-{vertices}" for vertices in (15, 20, 50, 75, 100, 150, 200, 300)]

    def build(self, name: str) -> Graph:
        vertices = int(name.removeprefix("graph-"))
        draws = np.random.RandomState(vertices).random_sample((vertices, vertices))
        return Graph(vertices, np.argwhere(np.triu(draws < 10 / vertices, 1)))
