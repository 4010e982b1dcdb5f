"""Defines section 2's problem: cells with machine copies, loads and operation sequences."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from harness import (
    Drawing,
    Figures,
    Infeasible,
    InputError,
    Move,
    Solution,
    StatedSolution,
    labels,
    param,
)
from harness.search import Array, Groups
from harness.tables import Precedence, Shape, SolutionReader, toml_with
from harness_cells.incidence_files import Rows
from harness_cells.routings import RoutingProblem, outline_routings
from harness_cells.sequencing import drawings, table_files
from harness_cells.sequencing.citation import CITATION
from harness_cells.sequencing.construction import allocate_machines
from harness_cells.sequencing.instance import MAX_COPIES, TENTHS, SequencingInstance, read_toml
from harness_cells.sequencing.moves import Exchange, Single
from harness_cells.sequencing.operations import counted, solution_of
from harness_cells.sequencing.state import SequencingState, build_state

_TOLERANCE = 1e-6


def _table(solution: Solution, key: str, shape: tuple[int, ...], kinds: str) -> Array:
    try:
        table = np.array(solution.get(key))
    except ValueError:
        table = np.array(None)
    if table.shape != shape or table.dtype.kind not in kinds or not (table >= 0).all():
        raise Infeasible(f"'{key}' must be {' × '.join(map(str, shape))} numbers, none negative")
    return table


class CellSequencing(RoutingProblem):
    """Put machine copies into cells and split each operation's load over them, at the least cost.

    Equation (1) charges M for each cell that a part uses, a set-up for each machine that an
    operation needs in a cell, and A each time that a part leaves a cell and comes back. The
    solution is `machine_copies[type][cell]` and `loads[type][part][cell]`. A parameter left at
    none is the instance's.
    """

    name = "cell-sequencing"
    listing_order = 7
    citation = CITATION

    min_size: int | None = param(None, "The fewest machines in a cell (E_MIN).", at_least=1)
    max_size: int | None = param(
        None, "The most machines in a cell (E_MAX).", at_least=1, at_most=MAX_COPIES
    )
    cells: int | None = param(None, "The most cells (NC).", at_least=1, at_most=MAX_COPIES)
    rows: Rows = param(
        "auto", "Whether the rows of a file's matrices are machines or parts.", reading=True
    )

    def criteria(self, instance: SequencingInstance, solution: Solution) -> Figures:
        (types, parts), cells = instance.loads.shape, instance.cell_count
        copies = _table(solution, "machine_copies", (types, cells), "i")
        loads = _table(solution, "loads", (types, parts, cells), "if")
        sizes, used = copies.sum(axis=0), loads > 0
        broken = {
            "(2): each type needs exactly its copies": (
                copies.sum(axis=1, dtype=float) != instance.copies
            ),
            "(3): a load is not all placed": abs(loads.sum(axis=2) - instance.loads / TENTHS)
            > _TOLERANCE,
            "(5): a load is below 0.1": used & (loads < 1 / TENTHS - _TOLERANCE),
            "(6): a cell has too few machines for its loads": loads.sum(axis=1)
            > copies + _TOLERANCE,
            "(7): a cell is too large": sizes > instance.max_size,
            "(8): a cell is too small": (sizes > 0) & (sizes < instance.min_size),
        }
        for reason, where in broken.items():
            if where.any():
                raise Infeasible(f"constraint {reason}")
        visits, stays = int(used.any(axis=0).sum()), 0
        for part, sequence in enumerate(instance.sequences):
            present = used[list(sequence), part].astype(int)
            stays += int((np.diff(present, axis=0, prepend=0) == 1).sum())
        setup = float((instance.setups * np.ceil(loads - _TOLERANCE).sum(axis=2)).sum())
        return {"cell_visits": visits, "revisits": stays - visits, "setup_cost": round(setup, 9)}

    def evaluate(self, instance: SequencingInstance, solution: Solution) -> float:
        visits, revisits, setup = self.criteria(instance, solution).values()
        return round(instance.cell_cost * visits + instance.revisit_cost * revisits + setup, 9)

    def shapes(self) -> list[Shape]:
        loaded = Shape(Precedence.DISTINCTIVE, table_files.has_utilisation)
        return [toml_with("machine_types"), loaded]

    def read(self, path: Path) -> SequencingInstance:
        if self.open(path).suffix == ".toml":
            return read_toml(path)
        with self.reading_tables(path) as tables:
            return table_files.read_utilisation(self, tables, self.rows)

    def read_solution(self, path: Path, instance: SequencingInstance) -> StatedSolution:
        return table_files.read_solution_table(SolutionReader(path), instance)

    def prepare(self, instance: SequencingInstance) -> SequencingInstance:
        given = {
            key: value for key in ("min_size", "max_size", "cells") if (value := getattr(self, key))
        }
        instance = replace(instance, **given)
        if not instance.max_size:
            raise InputError("it needs a cell size: write 'cell-sequencing[max_size=N]'.")
        copies, fewest = instance.copies.sum(), instance.fewest_cells
        if not 1 <= copies <= MAX_COPIES:
            raise InputError(
                f"the loads need {copies} machines, but the limit is 1 to {MAX_COPIES}."
            )
        if instance.cell_count < fewest or fewest * instance.min_size > copies:
            sizes = f"cells of {instance.min_size} to {instance.max_size} machines"
            count = f"{instance.cells} " if instance.cells else ""
            raise InputError(f"{count}{sizes} cannot hold the {copies} that the loads need.")
        return instance

    def describe(self, instance: SequencingInstance) -> str:
        types, parts = instance.loads.shape
        machines = f"{instance.copies.sum()} machines of {types} types, {parts} parts"
        machines += f", {(instance.loads > 0).sum()} operations"
        if not instance.max_size:
            return machines
        return (
            f"{machines}, {instance.cell_count} cells of {instance.min_size} to {instance.max_size}"
        )

    def outline(self, instance: SequencingInstance) -> dict[str, list[str]]:
        machines = labels(instance.machine_names, len(instance.loads), "M")
        return outline_routings(instance.sequences, machines, instance.part_names)

    def format_solution(self, instance: SequencingInstance, solution: Solution) -> str:
        return drawings.format_cells(instance, solution)

    def draw(self, instance: SequencingInstance, solution: Solution) -> list[Drawing]:
        return [drawings.draw_routings(instance, solution)]

    def tabulate(self, instance: SequencingInstance, solution: Solution) -> list[dict[str, Any]]:
        return drawings.rows(instance, solution)

    def default_moves(self) -> list[Move]:
        return [Single(), Exchange()]

    def random_slots(self, instance: SequencingInstance, rng: "np.random.Generator") -> Array:
        return allocate_machines(instance, rng)

    def state(self, instance: SequencingInstance, slots: Array) -> SequencingState:
        return build_state(instance, slots)

    def recombination(self, instance: SequencingInstance) -> Groups:
        return Groups(limits=[(instance.min_size, instance.max_size)])

    def solution(self, instance: SequencingInstance, slots: Array) -> Solution:
        """The copies in their cells, with the parts allocated as section 3.2 does it."""
        allocation = build_state(instance, np.array(slots)).current
        used, operations, amounts = allocation.rows[: allocation.end_row.max()].T
        tenths = np.zeros((len(allocation.types), instance.cell_count))
        np.add.at(tenths, (operations, slots[used]), amounts)
        return solution_of(instance, counted(instance, slots), tenths)
