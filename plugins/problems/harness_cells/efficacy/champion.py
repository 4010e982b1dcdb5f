"""Defines the champion of cell-efficacy, with its start, crossover and search for large plants."""

from collections.abc import Callable
from typing import Any

import numpy as np

from harness import Champion, Crossover, Improver, Search, Solution, Solver, Start, param
from harness.search import Array, Walk
from harness_baselines import DrawnRecency, Elite, Tabu
from harness_cells.by_size import BySize
from harness_cells.efficacy.moves import Exchange, Transfer
from harness_cells.efficacy.problem import CellEfficacy
from harness_cells.grouping import graph_of
from harness_cells.incidence import Incidence
from harness_cells.multicell import Division, ManyCells

_MOST_FOR_EXCHANGES = 5000


def reassign(matrix: Array, cells: Array, count: int, efficacy: float) -> Array:
    """The best cell for each column, given those of the rows, by Dinkelbach's linearisation.

    Against an efficacy λ, an operation within a cell is worth 1 and a void costs λ.
    """
    members = np.eye(count, dtype=np.float32)[cells]
    sizes = members.sum(axis=0)
    worth = (1 + efficacy) * (matrix.T @ members) - efficacy * sizes
    return np.where(sizes > 0, worth, -np.inf).argmax(axis=1)


def clustering(
    matrix: Array, count: int, efficacy: float, rounds: int, rng: "np.random.Generator"
) -> Array:
    """Seed some cells with one machine each, then reassign parts and machines in turn."""
    seeds = rng.permutation(len(matrix))[:count]
    noise = 0.5 * rng.random((count, matrix.shape[1]), np.float32)
    part_cells = (matrix[seeds] + noise).argmax(axis=0)
    for _ in range(rounds):
        machine_cells = reassign(matrix.T, part_cells, count, efficacy)
        part_cells = reassign(matrix, machine_cells, count, efficacy)
    return np.concatenate([machine_cells, part_cells])


def split_overfull(slots: Array, machines: int, magazine: int, rng: "np.random.Generator") -> Array:
    """Take the machines that a cell has too many of to new cells."""
    order = np.lexsort((rng.random(machines), slots[:machines]))
    places = np.arange(machines) - np.searchsorted(slots[order], slots[order])
    labels = slots * machines
    labels[order] += places // magazine
    return np.unique(labels, return_inverse=True)[1]


def _within_limits(search: Search, slots: Array, cells: int) -> Array:
    problem: Any = search.problem
    if problem.magazine:
        slots = split_overfull(slots, len(search.instance.matrix), problem.magazine, search.rng)
    return slots if slots.max() < cells else problem.random_slots(search.instance, search.rng)


class Clustering(Start):
    """Seeds a random number of cells with a machine each, then reassigns parts and machines."""

    name = "clustering"
    problems = ("cell-efficacy",)

    rounds: int = param(
        4,
        "How often the machines and the parts are reassigned to their best cells.",
        at_least=1,
        at_most=1000,
        tune=(1, 10),
    )

    def build(self, search: Search, walk: Walk) -> Array:
        matrix = search.instance.matrix.astype(np.float32)
        count = round(max(1, min(matrix.shape) // 2) ** search.rng.uniform(0.4, 1))
        slots = clustering(matrix, count, -walk.best_cost, self.rounds, search.rng)
        return _within_limits(search, slots, walk.state.slot_count)


class CellCrossover(Crossover):
    """The child takes about half of one parent's cells, and the other's grouping of the rest."""

    name = "cells"
    problems = ("cell-efficacy",)

    def start(self, search: Search) -> Callable[[Array, Array], Array]:
        problem, instance, rng = search.problem, search.instance, search.rng
        cells = problem.state(instance, problem.random_slots(instance, rng)).slot_count

        def child(mother: Array, father: Array) -> Array:
            labels = np.where((rng.random(cells) < 0.5)[mother], mother, father + cells)
            return _within_limits(search, np.unique(labels, return_inverse=True)[1] % cells, cells)

        return child


class EfficacyCells(ManyCells):
    __doc__ = ManyCells.__doc__

    problems = ("cell-efficacy",)

    def division(self, search: Search) -> Division:
        problem: Any = search.problem
        machines, parts = search.instance.matrix.shape
        magazine = min(problem.magazine or machines, machines)
        limits = np.array([[problem.minimum, magazine], [problem.minimum, parts]])
        graph = graph_of(search.instance.matrix.astype(bool, copy=False), 2)
        # Beside the whole cells, there may be one of parts alone and several of machines alone.
        return Division(graph, limits, min(machines, parts) + machines // magazine + 2)


_SMALL = Tabu(tabu=DrawnRecency(), strategy=Elite(start=Clustering(), crossover=CellCrossover()))


class EfficacyBySize(BySize):
    """Runs one solver on small plants, and another on large ones.

    Unless `small` names its moves, it makes transfers, and with magazines also exchanges.
    """

    problems = ("cell-efficacy",)

    small: Improver = param(_SMALL, "The solver for small plants.")
    large: Solver | None = param(
        EfficacyCells(), "The solver for large plants; none: `small` solves them too."
    )
    most: int = param(
        10_000,
        "A plant is large if its machine-part matrix has more entries than this.",
        at_least=0,
    )

    def is_large(self, instance: Incidence) -> bool:
        return instance.matrix.size > self.most

    def for_small(self, search: Search) -> Solver:
        problem, size = search.problem, search.instance.matrix.size
        assert isinstance(problem, CellEfficacy)
        # With full magazines, only an exchange can move a tool.
        exchanges = problem.magazine is not None and size <= _MOST_FOR_EXCHANGES
        moves = (Transfer(), Exchange()) if exchanges else (Transfer(),)
        return self.small.changed(move=self.small.move or moves)


class EfficacyChampion(Champion):
    """Iterated tabu search from clusterings and their children; `many-cells` on large plants."""

    problems = ("cell-efficacy",)
    constrained = Tabu(tabu=DrawnRecency(), strategy=Elite())

    solver: Solver = param(EfficacyBySize(), "The solver that this champion runs.")

    def prove(self, search: Search, start: Solution) -> tuple[Solution, float]:
        from harness_cells.efficacy.exact import prove_efficacy

        return prove_efficacy(search, start)
