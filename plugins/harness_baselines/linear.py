"""Integer linear programs, written a block of constraints at a time and solved by HiGHS."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from harness import Search
from harness.search import Array

_OPTIMAL, _INFEASIBLE = 0, 2


@dataclass(frozen=True)
class Solved:
    """The best values found, if any; a lower bound; and whether the search was complete."""

    values: Array | None
    bound: float
    finished: bool


class LinearModel:
    """A minimisation over variables that are at least 0. A variable is its number."""

    def __init__(self) -> None:
        self._columns: list[Array] = []
        self._entries: list[Array] = []
        self._bounds: list[Array] = []
        self._width = self._height = 0

    def variables(
        self, shape: Any, cost: ArrayLike = 0, upper: ArrayLike = 1, integer: bool = False
    ) -> Array:
        """An array of new variables. `cost` and `upper` are broadcast to its shape."""
        numbers = self._width + np.arange(np.prod(shape, dtype=int)).reshape(shape)
        self._width += numbers.size
        self._columns.append(_stacked(numbers.shape, cost, upper, integer))
        return numbers

    def binaries(self, shape: Any, cost: ArrayLike = 0) -> Array:
        return self.variables(shape, cost, integer=True)

    def rows(
        self,
        terms: Sequence[tuple[ArrayLike, Array]],
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
    ) -> None:
        """lower ≤ Σ coefficients · variables ≤ upper, once for each place in the terms' shape."""
        shape = np.broadcast_shapes(*(np.shape(variables) for _, variables in terms))
        numbers = self._height + np.arange(np.prod(shape, dtype=int)).reshape(shape)
        self._height += numbers.size
        self._entries += [
            _stacked(shape, factors, numbers, variables) for factors, variables in terms
        ]
        self._bounds.append(_stacked(shape, lower, upper))

    def solve(self, search: Search, most: float = np.inf, whole: Array | None = None) -> Solved:
        """Look for the least objective up to `most`, in what is left of the budget.

        HiGHS's nodes count as iterations. `whole` are continuous variables that can always be
        made integers once the integer ones are fixed.
        """
        costs, uppers, integer = np.hstack(self._columns)
        bound = -np.inf
        if most < np.inf:
            # HiGHS gives no bound unless it has a solution, so take the relaxation's first.
            relaxed = self._highs(np.zeros(len(uppers)), uppers, 0 * integer, {}, search)
            bound = relaxed.fun if relaxed.status == _OPTIMAL else bound
            if bound > most:
                return Solved(None, most, True)
            used = np.flatnonzero(costs)
            self._entries.append(_stacked(used.shape, costs[used], self._height, used))
            self._bounds.append(_stacked((), -np.inf, most))
            self._height += 1
        options = {"random_seed": int(search.rng.integers(2**31))}
        if search.budget.iterations:
            left = search.budget.iterations - search.monitor.iteration
            options["node_limit"] = min(max(left, 1), 2**31 - 1)
        result = self._highs(np.zeros(len(uppers)), uppers, integer, options, search)
        search.monitor.iteration += result.mip_node_count or 0
        # SciPy gives a model that HiGHS rejects the same status as an infeasible one.
        infeasible = result.status == _INFEASIBLE and "infeasible" in result.message.lower()
        values, finished = result.x, infeasible or result.status == _OPTIMAL
        if values is not None and whole is not None:
            fixed = np.rint(values) * integer
            uppers = np.where(integer, fixed, uppers)
            integer[whole] = 1
            values = self._highs(fixed, uppers, integer, {}, None).x
            finished = finished and values is not None
        bound = bound if result.mip_dual_bound is None else max(bound, result.mip_dual_bound)
        return Solved(values, most if infeasible else min(bound, most), finished)

    def _highs(
        self, lowers: Array, uppers: Array, integer: Array, options: Any, search: Search | None
    ) -> Any:
        from scipy.optimize import Bounds, LinearConstraint, milp
        from scipy.sparse import csc_array

        factors, *places = np.hstack(self._entries)
        matrix = csc_array(
            (factors, tuple(np.array(places, np.int32))), (self._height, self._width)
        )
        constraints = LinearConstraint(matrix, *np.hstack(self._bounds))
        options |= {"mip_rel_gap": 0, "threads": 1}
        if search and search.budget.time:
            options["time_limit"] = max(search.budget.time - search.seconds, 0)
        costs, bounds = np.hstack(self._columns)[0], Bounds(lowers, uppers)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Unrecognized options")  # HiGHS gets them as they are
            return milp(
                costs, integrality=integer, bounds=bounds, constraints=constraints, options=options
            )


def _stacked(shape: tuple[int, ...], *parts: ArrayLike) -> Array:
    return np.array([np.broadcast_to(part, shape).ravel() for part in parts], float)
