"""Defines section 2's problem: to partition the machines into cells of bounded size."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

import numpy as np

from harness import (
    Drawing,
    Infeasible,
    InputError,
    Move,
    Solution,
    StatedSolution,
    assignment,
    labels,
    param,
)
from harness.search import Array, Groups
from harness.tables import Names, Precedence, Shape, charts_of, outline_chart, toml_with
from harness_cells.drawings import cell_rows, format_cells
from harness_cells.incidence_files import Rows
from harness_cells.partition.citation import CITATION
from harness_cells.partition.drawings import draw_routings, draw_traffic
from harness_cells.partition.instance import TrafficInstance, read_toml
from harness_cells.partition.moves import Simple, Swap, Teams
from harness_cells.partition.state import PartitionState, build_state
from harness_cells.partition.table_files import has_step_matrix, read_traffic
from harness_cells.routings import RoutingProblem, outline_routings
from harness_cells.solution_files import read_cells
from harness_cells.weights import NO_TRAFFIC, WEIGHTS, ordered_routings
from harness_cells.wishes import APART, TOGETHER, MendedGroups, Room, arranged, wishes_of

_RATINGS = re.compile("closeness|relationship|separation")


class CellPartition(RoutingProblem):
    """Group machines into any number of cells of bounded size, with the least traffic between them.

    The traffic between two machines counts the times that a part visits them in successive steps.
    The solution is `machine_cells`.
    """

    name = "cell-partition"
    listing_order = 8
    citation = CITATION

    max_size: int | None = param(
        None, "The most machines in a cell; none: the instance's.", at_least=1
    )
    together: tuple[str, ...] | None = param(None, TOGETHER)
    apart: tuple[str, ...] | None = param(None, APART)
    weights: str | None = param("auto", WEIGHTS, reading=True)
    rows: Rows = param(
        "auto", "Whether the rows of a matrix of step numbers are machines or parts.", reading=True
    )

    def side_constraints(self) -> list[str]:
        return [name for name in ("together", "apart") if getattr(self, name)]

    def value_divisor(self, instance: TrafficInstance) -> int:
        return instance.divisor or 1

    def evaluate(self, instance: TrafficInstance, solution: Solution) -> int:
        cells = assignment(solution, "machine_cells", len(instance.traffic))
        together = cells[:, None] == cells
        if (largest := together.sum(axis=1).max()) > instance.capacity:
            raise Infeasible(f"a cell has {largest} machines, but may have {instance.capacity}")
        if instance.wishes:
            instance.wishes.check(cells, instance.machine_names)
        return int(np.triu(instance.traffic * ~together).sum())

    def depends_on(self, header: str) -> bool | None:
        """Figures could be weights, unless the user has said which are."""
        if _RATINGS.search(header):
            return True
        if (verdict := super().depends_on(header)) is not None:
            return verdict
        is_settled = self.weights != "auto" and "cost" not in header
        return False if is_settled or NO_TRAFFIC.search(header) else None

    def shapes(self) -> list[Shape]:
        return [
            toml_with("routings"),
            Shape(Precedence.HEADED, lambda file: ordered_routings(file.tables)),
            charts_of(lambda kinds: kinds == {"flows"}),
            Shape(Precedence.LOOSE, lambda file: has_step_matrix(file, self.rows)),
        ]

    def read(self, path: Path) -> TrafficInstance:
        if self.open(path).suffix == ".toml":
            return read_toml(path)
        with self.reading_tables(path) as tables:
            return read_traffic(self, tables, self.weights, self.rows)

    def read_solution(self, path: Path, instance: TrafficInstance) -> StatedSolution:
        machines = Names.of(instance.machine_names, len(instance.traffic))
        return replace(read_cells(path, {"machine": machines}), value=None)

    def prepare(self, instance: TrafficInstance) -> TrafficInstance:
        if not (self.max_size or instance.max_size):
            raise InputError("it needs a cell size: write 'cell-partition[max_size=N]'.")
        instance = replace(instance, max_size=self.max_size or instance.max_size)
        if not self.side_constraints():
            return instance
        names = Names.of(instance.machine_names, machines := len(instance.traffic))
        room = Room(0, instance.capacity, machines)
        return replace(
            instance, wishes=wishes_of(self.together or (), self.apart or (), names, room)
        )

    def describe(self, instance: TrafficInstance) -> str:
        trips = instance.traffic.sum() // 2 / self.value_divisor(instance)
        said = f"{len(instance.traffic)} machines"
        if routings := instance.routings:
            said += f" × {len(routings)} parts, {sum(map(len, routings))} operations"
        said += f", {trips:.10g} trips between them"
        return f"{said}, at most {instance.max_size} in a cell" if instance.max_size else said

    def outline(self, instance: TrafficInstance) -> dict[str, list[str]]:
        machines = labels(instance.machine_names, len(instance.traffic))
        if instance.routings:
            return outline_routings(instance.routings, machines, instance.part_names)
        trips = np.triu(instance.traffic) / self.value_divisor(instance)
        return {"Machines": machines, "Trips": outline_chart(trips, machines, " and ")}

    def format_solution(self, instance: TrafficInstance, solution: Solution) -> str:
        return format_cells(instance, {"machine_cells": solution["machine_cells"]})

    def draw(self, instance: TrafficInstance, solution: Solution) -> list[Drawing]:
        cells = np.unique(solution["machine_cells"], return_inverse=True)[1]
        return [(draw_routings if any(instance.routings) else draw_traffic)(instance, cells)]

    def tabulate(self, instance: TrafficInstance, solution: Solution) -> list[dict[str, Any]]:
        return cell_rows(instance, {"machine_cells": solution["machine_cells"]})

    def default_moves(self) -> list[Move]:
        return [Teams()] if self.side_constraints() else [Simple(), Swap()]

    def random_slots(self, instance: TrafficInstance, rng: "np.random.Generator") -> Array:
        """Section 4.2: as many full cells as can be."""
        cells = rng.permutation(len(instance.traffic)) // instance.capacity
        return (
            cast(Array, arranged(instance.wishes, instance.room, cells))
            if instance.wishes
            else cells
        )

    def state(self, instance: TrafficInstance, slots: Array) -> PartitionState:
        return build_state(instance, slots)

    def recombination(self, instance: TrafficInstance) -> Groups:
        limits = [(0, instance.capacity)]
        if instance.wishes:
            return MendedGroups(limits=limits, wishes=instance.wishes, room=instance.room)
        return Groups(limits=limits)

    def solution(self, instance: TrafficInstance, slots: Array) -> Solution:
        return {"machine_cells": np.unique(slots, return_inverse=True)[1]}
