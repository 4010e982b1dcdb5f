"""Defines the problem cell-criteria: cell formation under nine criteria."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

import numpy as np

from harness import (
    Figures,
    Infeasible,
    InputError,
    Move,
    Sense,
    Solution,
    StatedSolution,
    assignment,
    param,
)
from harness.search import Array, Groups
from harness.tables import Precedence, Shape, toml_with
from harness_cells.criteria.citation import CITATION
from harness_cells.criteria.instance import (
    CRITERIA,
    MAX_CELLS,
    CriteriaInstance,
    Criterion,
    has_properties,
    read_properties,
    read_toml,
)
from harness_cells.criteria.moves import Exchange, Transfer
from harness_cells.criteria.objectives import objectives
from harness_cells.criteria.oscillation import ROUNDING, CriteriaState, build_state
from harness_cells.criteria.starts import even_start, start_within_thresholds
from harness_cells.criteria.table_files import has_weights, read_criteria
from harness_cells.incidence_files import IncidenceProblem
from harness_cells.machine_lists import check_stated_size
from harness_cells.solution_files import read_cells, sides_of

_OVERRIDES = ("cells", "min_machines", "max_machines", "min_parts", "max_parts")


class CellCriteria(IncidenceProblem):
    """Put machines and parts into a given number of cells, minimising one of nine criteria.

    f1 and f2 count the machines below and above the cells' limits, and f3 and f4 the parts. f5
    counts the operations between cells, f6 the machines and f7 the parts that have one, and f8 is
    their handling cost. f9 is half the largest deviation of a cell's workload from the mean. The
    solution is `machine_cells` and `part_cells`. A parameter left at none is the instance's.
    """

    name = "cell-criteria"
    listing_order = 5
    citation = CITATION

    objective: Criterion = param("f5", "The criterion to minimise.")
    thresholds: tuple[str, ...] | None = param(
        None, "Upper limits on other criteria, as in f8:900+f6:4."
    )
    limits: Literal["hard", "soft"] = param(
        "hard",
        "Whether the cells' size limits must be kept (hard), or count only through f1 to f4 "
        "(soft).",
    )
    cells: int | None = param(None, "The number of cells.", at_least=1, at_most=MAX_CELLS)
    min_machines: int | None = param(None, "The fewest machines in a cell.", at_least=0)
    max_machines: int | None = param(None, "The most machines in a cell.", at_least=1)
    min_parts: int | None = param(None, "The fewest parts in a cell.", at_least=0)
    max_parts: int | None = param(None, "The most parts in a cell.", at_least=1)

    def validate(self) -> None:
        self._thresholds()

    def _thresholds(self) -> dict[Any, float]:
        stated = {}
        for text in self.thresholds or ():
            name, _, number = text.partition(":")
            if name not in CRITERIA or not re.fullmatch(r"\d{1,18}(\.\d+)?", number):
                raise InputError(f"cell-criteria: write a threshold like f8:900, not '{text}'.")
            stated[name] = float(number)
        return stated

    def criteria(self, instance: CriteriaInstance, solution: Solution) -> Figures:
        machine_cells = assignment(solution, "machine_cells", instance.matrix.shape[0])
        part_cells = assignment(solution, "part_cells", instance.matrix.shape[1])
        if max(machine_cells.max(), part_cells.max()) >= instance.cell_count:
            raise Infeasible(f"cells must be numbered from 0 to {instance.cell_count - 1}")
        return objectives(instance, machine_cells, part_cells)

    def evaluate(self, instance: CriteriaInstance, solution: Solution) -> int | float:
        values = self.criteria(instance, solution)
        limits = [(name, 0.0) for name in CRITERIA[:4] if self.limits == "hard"]
        for name, most in (*limits, *instance.thresholds):
            if values[name] > most * (1 + ROUNDING):
                raise Infeasible(f"{name} is {values[name]}, but may be at most {most:.15g}")
        return values[self.objective]

    def columns(self, pool: Sequence[Figures]) -> Sequence[Figures]:
        shown = CRITERIA[4:]
        return [{name: criteria[name] for name in shown} for criteria in pool]

    def objectives(self) -> dict[str, Sense]:
        return {"f8" if self.objective == "f9" else self.objective: "min", "f9": "min"}

    def meanings(self) -> dict[str, str]:
        return {
            "f5": "operations between cells",
            "f6": "machines that serve another cell",
            "f7": "parts that leave their cell",
            "f8": "handling cost between cells",
            "f9": "imbalance of the workloads",
        }

    def depends_on(self, header: str) -> bool | None:
        """Only the cost and the workload depend on figures, such as times or quantities."""
        verdict = super().depends_on(header)
        return verdict if {"f8", "f9"} & {self.objective, *self._thresholds()} else bool(verdict)

    def shapes(self) -> list[Shape]:
        return [
            toml_with("costs"),
            Shape(Precedence.DISTINCTIVE, has_properties),
            Shape(Precedence.HEADED, has_weights),
        ]

    def read(self, path: Path) -> CriteriaInstance:
        if (file := self.open(path)).suffix == ".toml":
            return read_toml(path)
        check_stated_size(file)
        if has_properties(file):
            return read_properties(file)
        with self.reading_tables(file) as tables:
            return read_criteria(self, tables)

    def read_solution(self, path: Path, instance: CriteriaInstance) -> StatedSolution:
        """Read the cells, and ignore any stated value, since an efficacy is no criterion here."""
        return replace(read_cells(path, sides_of(instance.matrix, instance)), value=None)

    def prepare(self, instance: CriteriaInstance) -> CriteriaInstance:
        given = {key: value for key in _OVERRIDES if (value := getattr(self, key)) is not None}
        thresholds = dict(instance.thresholds) | self._thresholds()
        instance = replace(instance, **given, thresholds=tuple(sorted(thresholds.items())))
        if not 1 <= (cells := instance.cells or 0) <= MAX_CELLS:
            raise InputError(f"it needs 1 to {MAX_CELLS} cells: write 'cell-criteria[cells=N]'.")
        sides = zip(
            ("machines", "parts"), instance.matrix.shape, instance.limits.tolist(), strict=True
        )
        for noun, count, (fewest, most) in sides:
            if self.limits == "hard" and not cells * fewest <= count <= cells * most:
                raise InputError(f"{cells} cells of {fewest} to {most} {noun} cannot hold {count}.")
        return instance

    def relabelled(
        self, instance: CriteriaInstance, rng: "np.random.Generator"
    ) -> CriteriaInstance:
        order = np.ix_(*map(rng.permutation, instance.matrix.shape))
        tables = {name: getattr(instance, name) for name in ("matrix", "costs", "times")}
        shuffled = {name: table[order] for name, table in tables.items() if table is not None}
        return replace(instance, **shuffled, machine_names=(), part_names=())

    def describe(self, instance: CriteriaInstance) -> str:
        size = super().describe(instance)
        if not instance.cells:
            return size
        cells = "{} cells of {} to {} machines".format(instance.cells, *instance.limits[0])
        return ", ".join([size, cells, *(f"{f} ≤ {most:.15g}" for f, most in instance.thresholds)])

    def default_moves(self) -> list[Move]:
        return [Transfer(), Exchange()]

    def random_slots(self, instance: CriteriaInstance, rng: "np.random.Generator") -> Array:
        return (start_within_thresholds if instance.thresholds else even_start)(instance, rng)

    def state(self, instance: CriteriaInstance, slots: Array) -> CriteriaState:
        return build_state(instance, self.objective, self.limits == "hard", slots)

    def recombination(self, instance: CriteriaInstance) -> Groups:
        limits = instance.limits if self.limits == "hard" else None
        return Groups(np.repeat([0, 1], instance.matrix.shape), limits)

    def solution(self, instance: CriteriaInstance, slots: Array) -> Solution:
        machines = len(instance.matrix)
        return {"machine_cells": slots[:machines], "part_cells": slots[machines:]}
