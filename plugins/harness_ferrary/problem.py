"""Cell formation by grouping efficacy."""

import math
from pathlib import Path
from typing import Literal

import numpy as np

from harness import Infeasible, InputError, Move, Problem, Solution, assignment, param
from harness.search import Array
from harness_ferrary.instance import Incidence, read_machine_lists
from harness_ferrary.moves import Transfer
from harness_ferrary.state import CellState, build_state, most_cells

_MINIMUM = {"residual": 0, "singletons": 1, "no-singletons": 2}


class CellEfficacy(Problem):
    """Group machines and parts into any number of cells, for the highest grouping efficacy.

    The value is (e − e₀) / (e + eᵥ), from 0 to 1: e counts the operations, e₀ those between
    cells, and eᵥ the voids within cells. The solution is `machine_cells` and `part_cells`.
    Files give `m p`, then each machine's number and its parts.
    """

    name = "cell-efficacy"
    sense = "max"

    convention: Literal["singletons", "residual", "no-singletons"] = param(
        "singletons",
        "What a cell must hold. singletons: a machine and a part. residual: anything. "
        "no-singletons: two machines and two parts.",
    )

    @property
    def minimum(self) -> int:
        """The fewest machines, and the fewest parts, in a cell."""
        return _MINIMUM[self.convention]

    def evaluate(self, instance: Incidence, solution: Solution) -> float:
        matrix = instance.matrix
        machine_cells = assignment(solution, "machine_cells", matrix.shape[0])
        part_cells = assignment(solution, "part_cells", matrix.shape[1])
        for cell in np.union1d(machine_cells, part_cells):
            machines, parts = (machine_cells == cell).sum(), (part_cells == cell).sum()
            if min(machines, parts) < self.minimum:
                raise Infeasible(
                    f"cell {cell} has {machines} machines and {parts} parts, "
                    f"but needs at least {self.minimum} of each"
                )
        together = machine_cells[:, None] == part_cells
        return int((matrix & together).sum()) / int((matrix | together).sum())

    def read(self, path: Path) -> Incidence:
        return read_machine_lists(path)

    def check_instance(self, instance: Incidence) -> None:
        if not instance.matrix.any():
            raise InputError("the matrix has no operations.")
        if min(instance.matrix.shape) < self.minimum:
            raise InputError("with no singletons, a matrix needs two machines and two parts.")

    def describe(self, instance: Incidence) -> str:
        machines, parts = instance.matrix.shape
        return f"{machines} machines × {parts} parts, {instance.matrix.sum()} operations"

    def format_solution(self, instance: Incidence, solution: Solution) -> str:
        def members(key: str, cell: int) -> str:
            return " ".join(str(i + 1) for i, c in enumerate(solution[key]) if c == cell) or "none"

        cells = sorted({*solution["machine_cells"], *solution["part_cells"]})
        return "\n".join(
            f"Cell {number}: machines {members('machine_cells', cell)}; "
            f"parts {members('part_cells', cell)}"
            for number, cell in enumerate(cells, start=1)
        )

    def default_moves(self) -> list[Move]:
        return [Transfer()]

    def random_slots(self, instance: Incidence, rng: "np.random.Generator") -> Array:
        """About √m cells of even size: the search opens and closes cells from there."""
        cells = min(
            math.ceil(math.sqrt(min(instance.matrix.shape))), most_cells(instance, self.minimum)
        )
        return np.concatenate([rng.permutation(count) % cells for count in instance.matrix.shape])

    def state(self, instance: Incidence, slots: Array) -> CellState:
        return build_state(instance, self.minimum, slots)

    def solution(self, instance: Incidence, slots: Array) -> Solution:
        """Cells are numbered in the order of their first machine."""
        numbers: dict[int, int] = {}
        cells = [numbers.setdefault(slot, len(numbers)) for slot in slots.tolist()]
        machines = len(instance.matrix)
        return {"machine_cells": cells[:machines], "part_cells": cells[machines:]}
