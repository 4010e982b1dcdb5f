"""Defines the problem cell-efficacy: cell formation by grouping efficacy."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal, cast

import numpy as np

from harness import (
    Drawing,
    Figures,
    Infeasible,
    InputError,
    Move,
    Sense,
    Solution,
    StatedSolution,
    assignment,
    lines_of,
    param,
)
from harness.search import Array, Groups
from harness.tables import Names, Precedence, Shape, Table, only, option, oversized
from harness_cells.efficacy.drawings import draw_schedule
from harness_cells.efficacy.magazine import tool_changes
from harness_cells.efficacy.moves import Teams, Transfer
from harness_cells.efficacy.state import CellState, build_state, most_cells
from harness_cells.incidence import Incidence
from harness_cells.incidence_files import IncidenceProblem, Operations
from harness_cells.machine_lists import check_stated_size
from harness_cells.solution_files import read_cells, sides_of
from harness_cells.wishes import APART, TOGETHER, MendedGroups, Room, arranged, wishes_of

_MINIMUM = {"residual": 0, "singletons": 1, "no-singletons": 2}


def _check_marks(operations: Operations, table: Table) -> None:
    """Refuse figures that lie in just one row or column, such as a demand, among the marks."""
    weights = operations.weights
    if not len(odd := np.argwhere(~np.isin(weights, (0, 1)))):
        return
    figure = f"{weights[tuple(odd[0])]:g}"
    for axis, names in ((1, operations.part_names), (0, operations.machine_names)):
        if len(odd) > 1 and len({*odd[:, axis]}) == 1:
            name = Names.of(names, weights.shape[axis]).shown[odd[0, axis]]
            cause = f"only '{name}' has figures such as {figure}, so it may be no machine or part"
            raise table.error(
                cause, remedy=f"Delete it, or for a column give {option('ignore', name)}"
            )
    table.warn(f"each entry above 0, such as {figure}, counts as one operation")


class CellEfficacy(IncidenceProblem):
    """Group machines and parts into any number of cells, for the highest grouping efficacy.

    The value is (e − e₀) / (e + eᵥ), from 0 to 1: e counts the operations, e₀ those between
    cells, and eᵥ the voids within cells. The solution is `machine_cells` and `part_cells`. With
    a magazine it also has `family_order`, and the tool changes along it are a second criterion.
    """

    name = "cell-efficacy"
    listing_order = 2
    sense = "max"

    convention: Literal["singletons", "residual", "no-singletons"] = param(
        "singletons",
        "What a cell must hold. singletons: a machine and a part. residual: anything. "
        "no-singletons: two machines and two parts.",
    )

    magazine: int | None = param(
        None,
        "Treat machines as tools, of which a cell's magazine holds at most this many.",
        at_least=1,
    )
    together: tuple[str, ...] | None = param(None, TOGETHER)
    apart: tuple[str, ...] | None = param(None, APART)

    @property
    def minimum(self) -> int:
        """The fewest machines, and the fewest parts, in a cell."""
        return _MINIMUM[self.convention]

    def side_constraints(self) -> list[str]:
        return [name for name in ("together", "apart") if getattr(self, name)]

    def _room(self, instance: Incidence) -> Room:
        machines = len(instance.matrix)
        cells = most_cells(instance, self.minimum) if self.minimum else machines
        return Room(self.minimum, min(self.magazine or machines, machines), cells)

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
            if machines > (self.magazine or machines):
                raise Infeasible(f"cell {cell} has {machines} tools, more than the magazine holds")
        if self.magazine:
            cells = np.union1d(machine_cells, part_cells)
            if not np.array_equal(np.sort(assignment(solution, "family_order", len(cells))), cells):
                raise Infeasible("'family_order' must list each cell once")
        if instance.wishes:
            instance.wishes.check(machine_cells, instance.machine_names)
        together = machine_cells[:, None] == part_cells
        return int((matrix & together).sum()) / int((matrix | together).sum())

    def criteria(self, instance: Incidence, solution: Solution) -> Figures:
        if self.magazine is None:
            return {}
        place = {cell: place for place, cell in enumerate(solution["family_order"])}
        parts = np.argsort([place[cell] for cell in solution["part_cells"]], kind="stable")
        return {"tool_changes": tool_changes(instance.matrix[:, parts], self.magazine)}

    def columns(self, pool: Sequence[Figures]) -> Sequence[Figures]:
        return [{"Tool changes": criteria["tool_changes"]} for criteria in pool]

    def objectives(self) -> dict[str, Sense]:
        return {"value": "max", "tool_changes": "min"} if self.magazine else {}

    def meanings(self) -> dict[str, str]:
        changes = "tools that are changed as the parts are made in order"
        return {"value": "grouping efficacy", "Tool changes": changes}

    def depends_on(self, header: str) -> bool:
        """Efficacy counts only which machines a part needs."""
        return bool(super().depends_on(header))

    def shapes(self) -> list[Shape]:
        return [oversized(check_stated_size), Shape(Precedence.LOOSE, self.has_incidence)]

    def read(self, path: Path) -> Incidence:
        check_stated_size(file := self.open(path))
        with self.reading_tables(file) as tables:
            operations = self.read_operations(table := only(self.likely_among(tables)))
        _check_marks(operations, table)
        return operations.incidence()

    def read_solution(self, path: Path, instance: Incidence) -> StatedSolution:
        stated = read_cells(path, sides_of(instance.matrix, instance))
        if self.magazine:
            cells = {cell for side in stated.solution.values() for cell in side}
            stated.solution["family_order"] = sorted(cells)
        return stated

    def standard_file(self, instance: Incidence) -> tuple[str, str]:
        rows = enumerate(instance.matrix, start=1)
        parts = ([machine, *np.flatnonzero(row) + 1] for machine, row in rows)
        return ".txt", lines_of([instance.matrix.shape], parts)

    def prepare(self, instance: Incidence) -> Incidence:
        machines, parts = instance.matrix.shape
        if not instance.matrix.any():
            raise InputError("the matrix has no operations.")
        if min(machines, parts) < self.minimum:
            raise InputError("with no singletons, a matrix needs two machines and two parts.")
        fewest = math.ceil(machines / (self.magazine or machines))
        if fewest * self.minimum > min(machines, parts):
            raise InputError(
                f"a magazine of {self.magazine} needs {fewest} cells of at least {self.minimum} "
                f"machines and parts each, but there are {machines} machines and {parts} parts."
            )
        if not self.side_constraints():
            return instance
        names, room = Names.of(instance.machine_names, machines), self._room(instance)
        return replace(
            instance, wishes=wishes_of(self.together or (), self.apart or (), names, room)
        )

    def relabelled(self, instance: Incidence, rng: "np.random.Generator") -> Incidence:
        return Incidence(instance.matrix[np.ix_(*map(rng.permutation, instance.matrix.shape))])

    def draw(self, instance: Incidence, solution: Solution) -> list[Drawing]:
        drawings = super().draw(instance, solution)
        if self.magazine:
            drawings.append(draw_schedule(instance.matrix, instance, solution, self.magazine))
        return drawings

    def default_moves(self) -> list[Move]:
        return [Teams() if self.side_constraints() else Transfer()]

    def random_slots(self, instance: Incidence, rng: "np.random.Generator") -> Array:
        """About √m cells of even size: the search opens and closes cells from there."""
        shape = instance.matrix.shape
        cells = min(math.ceil(math.sqrt(min(shape))), most_cells(instance, self.minimum))
        cells = max(cells, math.ceil(shape[0] / (self.magazine or shape[0])))
        if not instance.wishes:
            return np.concatenate([rng.permutation(count) % cells for count in shape])
        room = self._room(instance)
        wanted = rng.permutation(shape[0]) % rng.integers(1, min(2 * cells, room.cells) + 1)
        used = np.unique(machine_cells := cast(Array, arranged(instance.wishes, room, wanted)))
        return np.append(machine_cells, used[rng.permutation(shape[1]) % len(used)])

    def state(self, instance: Incidence, slots: Array) -> CellState:
        return build_state(instance, self.minimum, self.magazine or len(instance.matrix), slots)

    def recombination(self, instance: Incidence) -> Groups:
        """Recombine with no lower limits: the search fills or empties a cell that is short."""
        machines, parts = instance.matrix.shape
        limits = [(0, self.magazine or machines), (0, parts)]
        kinds = np.repeat([0, 1], [machines, parts])
        if instance.wishes:
            return MendedGroups(kinds, limits, wishes=instance.wishes, room=self._room(instance))
        return Groups(kinds, limits)

    def solution(self, instance: Incidence, slots: Array, order: Array | None = None) -> Solution:
        """Cells are numbered by their first machine, and run in that order unless told another."""
        numbers: dict[int, int] = {}
        cells = [numbers.setdefault(slot, len(numbers)) for slot in slots.tolist()]
        machines = len(instance.matrix)
        solution = {"machine_cells": cells[:machines], "part_cells": cells[machines:]}
        if self.magazine:
            slots_in_order = numbers if order is None else order.tolist()
            solution["family_order"] = [numbers[slot] for slot in slots_in_order if slot in numbers]
        return solution
