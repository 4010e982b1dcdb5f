"""The quadratic assignment problem."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from harness import (
    FileError,
    Infeasible,
    InputError,
    Move,
    Solution,
    StatedSolution,
    assignment,
    labels,
)
from harness.search import Array
from harness.tables import Names, Row, TableProblem, read_tables
from harness_cells import find_charts
from harness_taillard.instance import MAX_SIZE, QapInstance, is_qaplib, read_charts, read_qaplib
from harness_taillard.moves import Swap
from harness_taillard.solution_files import place_of_each, read_sln
from harness_taillard.state import QapState, build_state


class Qap(TableProblem):
    """Quadratic assignment: place n units on n locations at the least flow times distance.

    The value is Σ A[i,j]·B[p[i],p[j]], and the solution is `permutation`, p. The matrices hold
    integers, and may be asymmetric or have diagonals. Files are in QAPLIB's format, or have a
    table of flows and one of distances.
    """

    name = "qap"
    permutation = True

    def evaluate(self, instance: QapInstance, solution: Solution) -> int:
        size = len(instance.flows)
        permutation = assignment(solution, "permutation", size)
        if not np.array_equal(np.sort(permutation), np.arange(size)):
            raise Infeasible(f"'permutation' must hold each of 0 to {size - 1} once")
        distances = instance.distances[np.ix_(permutation, permutation)]
        return int((instance.flows.astype(np.int64) * distances).sum())

    def recognises(self, path: Path, text: str) -> bool:
        return is_qaplib(path) or "distances" in find_charts(self.tables(path), self.labels)

    def read(self, path: Path) -> QapInstance:
        if is_qaplib(path):
            return read_qaplib(path)
        tables = self.tables(path)
        found = find_charts(tables, self.labels)
        if found.keys() >= {"flows", "distances"}:
            return read_charts(found, self.labels)
        if found or tables[0].sheet:
            raise FileError(path, "it needs two tables or sheets, titled Flows and Distances")
        return read_qaplib(path)

    def read_solution(self, path: Path, instance: QapInstance) -> StatedSolution:
        size, (table, *_) = len(instance.flows), read_tables(path)
        if not (records := table.records({"unit": "units?", "location": "locations?"})):
            return read_sln(path, size, partial(self.evaluate, instance))
        places = Names.of(instance.location_names, size)

        def location(row: Row) -> int:
            if (found := places.find(records.text(row, "location"))) is None:
                raise table.error("the instance has no such location", row)
            return found

        return place_of_each(records, Names.of(instance.names, size), location)

    def prepare(self, instance: QapInstance) -> QapInstance:
        if len(instance.flows) > MAX_SIZE:
            raise InputError(f"qap takes at most {MAX_SIZE} units.")
        flows, distances = (np.abs(m, dtype=float) for m in (instance.flows, instance.distances))
        if np.sort(flows, axis=None) @ np.sort(distances, axis=None) >= 2**62:
            raise InputError("costs could exceed 2**62: scale a matrix down.")
        return instance

    def describe(self, instance: QapInstance) -> str:
        symmetric = all((m == m.T).all() for m in (instance.flows, instance.distances))
        return f"{len(instance.flows)} units, {'symmetric' if symmetric else 'asymmetric'}"

    def format_solution(self, instance: QapInstance, solution: Solution) -> str:
        rows = self.tabulate(instance, solution)
        if instance.names:
            return "\n".join(f"{row['unit']}: location {row['location']}" for row in rows)
        return f"Location of each unit, counted from 1:\n{' '.join(r['location'] for r in rows)}"

    def tabulate(self, instance: QapInstance, solution: Solution) -> list[dict[str, Any]]:
        units, places = (
            labels(n, len(instance.flows)) for n in (instance.names, instance.location_names)
        )
        pairs = zip(units, solution["permutation"], strict=True)
        return [{"unit": unit, "location": places[location]} for unit, location in pairs]

    def default_moves(self) -> list[Move]:
        return [Swap()]

    def random_slots(self, instance: QapInstance, rng: "np.random.Generator") -> Array:
        return rng.permutation(len(instance.flows))

    def state(self, instance: QapInstance, slots: Array) -> QapState:
        return build_state(instance, slots)

    def solution(self, instance: QapInstance, slots: Array) -> Solution:
        return {"permutation": slots}
