"""Cells as the field shows them: a list, the block-diagonal matrix, and the tool schedule."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np

from harness import Drawing, Mark, Solution, labels
from harness.search import Array
from harness_ferrary.magazine import schedule


class Named(Protocol):
    @property
    def machine_names(self) -> Sequence[str]: ...
    @property
    def part_names(self) -> Sequence[str]: ...


def _numbered(solution: Solution) -> dict[str, Array]:
    """The machines' and parts' cells, counted from 0 in the order in which they are shown."""
    sides = {
        noun: solution[key] for noun in ("machine", "part") if (key := f"{noun}_cells") in solution
    }
    used = sorted({cell for cells in sides.values() for cell in cells})
    given = solution.get("family_order")
    order = (
        given
        if isinstance(given, list) and len(given) == len(used) and all(c in given for c in used)
        else used
    )
    number = {cell: place for place, cell in enumerate(order)}
    return {noun: np.array([number[cell] for cell in cells]) for noun, cells in sides.items()}


def cell_rows(instance: Named, solution: Solution) -> list[dict[str, Any]]:
    """A row for each machine and part, by cell, with cells counted from 1."""
    rows = [
        {"kind": noun, "name": name, "cell": cell + 1}
        for noun, cells in _numbered(solution).items()
        for name, cell in zip(
            labels(getattr(instance, f"{noun}_names"), len(cells)), cells.tolist(), strict=True
        )
    ]
    return sorted(rows, key=lambda row: row["cell"])


def format_cells(instance: Named, solution: Solution) -> str:
    """A line for each cell in use."""
    cells: dict[int, dict[str, list[str]]] = {}
    nouns = list(_numbered(solution))
    for row in cell_rows(instance, solution):
        cells.setdefault(row["cell"], {noun: [] for noun in nouns})[row["kind"]].append(row["name"])
    separator = ", " if instance.machine_names or instance.part_names else " "
    return "\n".join(
        f"Cell {cell}: "
        + "; ".join(f"{noun}s {separator.join(names) or 'none'}" for noun, names in members.items())
        for cell, members in cells.items()
    )


def _ordered(names: Sequence[str], order: Array, count: int) -> list[str]:
    every = labels(names, count)
    return [every[place] for place in order]


def draw_matrix(matrix: Array, instance: Named, solution: Solution) -> Drawing:
    machine_cells, part_cells = _numbered(solution).values()
    rows, columns = (np.argsort(cells, kind="stable") for cells in (machine_cells, part_cells))
    ones, inside = matrix[np.ix_(rows, columns)], machine_cells[rows, None] == part_cells[columns]
    marks = np.select([ones & inside, ones, inside], [Mark.PLAIN, Mark.EXCEPTION, Mark.VOID])
    return Drawing(
        "Machines (rows) and parts (columns), by cell",
        _ordered(instance.machine_names, rows, len(rows)),
        _ordered(instance.part_names, columns, len(columns)),
        marks,
        colours=np.where(inside, part_cells[columns], -1),
        row_groups=machine_cells[rows].tolist(),
        column_groups=part_cells[columns].tolist(),
        legend={
            Mark.PLAIN: f"in its cell ({(marks == Mark.PLAIN).sum():,})",
            Mark.EXCEPTION: f"exception ({(marks == Mark.EXCEPTION).sum():,})",
            Mark.VOID: f"void ({(marks == Mark.VOID).sum():,})",
        },
    )


def draw_schedule(matrix: Array, instance: Named, solution: Solution, magazine: int) -> Drawing:
    tool_cells, part_cells = _numbered(solution).values()
    tools, order = (np.argsort(cells, kind="stable") for cells in (tool_cells, part_cells))
    steps = list(schedule(matrix[:, order], magazine))
    marks = np.zeros((len(matrix), len(steps)), int)
    for column, step in enumerate(steps):
        marks[list(step.loaded), column] = Mark.VOID
        marks[list(step.used), column] = Mark.PLAIN
        marks[list(step.changed), column] = Mark.EXCEPTION
    parts = order[[step.part for step in steps]]
    return Drawing(
        "Tool schedule: the magazine (rows) as the parts run (columns)",
        _ordered(instance.machine_names, tools, len(tools)),
        _ordered(instance.part_names, parts, len(order)),
        marks[tools],
        colours=np.where(marks[tools] > 0, part_cells[parts], -1),
        column_groups=part_cells[parts].tolist(),
        legend={
            Mark.PLAIN: "in use",
            Mark.EXCEPTION: f"tool change ({(marks == Mark.EXCEPTION).sum():,})",
            Mark.VOID: "loaded but idle",
        },
    )
