"""Integer linear programs, written a block of constraints at a time and solved by HiGHS."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from harness import Search
from harness.search import Array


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

    def solve(self, search: Search, whole: Array | None = None) -> Array | None:
        """The best values found in what is left of the budget, if any.

        It counts HiGHS's nodes as iterations, and notes `found`, `proven` and `bound`. `whole` are
        continuous variables that can always be made integers once the integer ones are fixed.
        """
        _, uppers, integer = np.hstack(self._columns)
        options = {"random_seed": int(search.rng.integers(2**31))}
        if search.budget.iterations:
            left = search.budget.iterations - search.monitor.iteration
            options["node_limit"] = min(max(left, 1), 2**31 - 1)
        result = self._highs(np.zeros(len(uppers)), uppers, integer, options, search)
        search.monitor.iteration += result.mip_node_count or 0
        search.notes.update(found=int(result.x is not None), proven=int(result.status == 0))
        if result.mip_dual_bound is not None:
            search.notes["bound"] = result.mip_dual_bound
        if result.x is None or whole is None:
            return result.x
        fixed = np.rint(result.x) * integer
        uppers = np.where(integer, fixed, uppers)
        integer[whole] = 1
        return self._highs(fixed, uppers, integer, {}, None).x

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
