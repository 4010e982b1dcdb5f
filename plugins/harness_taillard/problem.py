"""The quadratic assignment problem."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from harness import Infeasible, InputError, Move, Problem, Solution, assignment, labels
from harness.search import Array
from harness_taillard.instance import MAX_SIZE, QapInstance, read_qaplib
from harness_taillard.moves import Swap
from harness_taillard.state import QapState, build_state


class Qap(Problem):
    """Quadratic assignment: place n units on n locations at the least flow times distance.

    The value is Σ A[i,j]·B[p[i],p[j]], and the solution is `permutation`, p. The matrices hold
    integers, and may be asymmetric or have diagonals. Files are in QAPLIB's format.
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
        return bool(re.match(r"(\s*#.*)*+\s*\d+\s", text))

    def read(self, path: Path) -> QapInstance:
        return read_qaplib(path)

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
