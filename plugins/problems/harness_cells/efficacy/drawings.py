"""Draws the tool schedule of a solution."""

import numpy as np

from harness import Drawing, Mark, Solution
from harness.search import Array
from harness_cells.drawings import cells_in_order, labels_in_order
from harness_cells.efficacy.magazine import schedule
from harness_cells.incidence import Incidence


def draw_schedule(matrix: Array, instance: Incidence, solution: Solution, magazine: int) -> Drawing:
    tool_cells, part_cells = cells_in_order(solution).values()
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
        labels_in_order(instance.machine_names, tools, len(tools)),
        labels_in_order(instance.part_names, parts, len(order)),
        marks[tools],
        colours=np.where(marks[tools] > 0, part_cells[parts], -1),
        column_groups=part_cells[parts].tolist(),
        legend={
            Mark.PLAIN: "in use",
            Mark.EXCEPTION: f"tool change ({(marks == Mark.EXCEPTION).sum():,})",
            Mark.VOID: "loaded but idle",
        },
    )
