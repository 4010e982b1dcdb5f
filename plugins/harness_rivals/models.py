"""Builds the CP-SAT models of the job shop and of colouring, and has the helpers of all models."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import Any, TypeAlias, TypeVar

import numpy as np

from harness import RunFailed, Search, Solution
from harness.search import Array
from harness_jobshop.orders import Operations
from harness_rivals.greedy import greedy_colours
from harness_rivals.rival import Incumbent

LIGHT = {"linearization_level": 0, "cp_model_probing_level": 0}
"""The parameters that turn off the linear relaxation and probing."""

T = TypeVar("T")
Reader: TypeAlias = Callable[[Callable[[Array], Array]], Solution]
"""Gives the solution, from a function that gives the values of an array of variables."""


class Model:
    """`sat` is the CpModel. A builder may set CP-SAT's `parameters`, and give `best` a start."""

    def __init__(self, sat: Any, search: Search) -> None:
        self.sat, self._search, self.best = sat, search, Incumbent(search)
        self.parameters: dict[str, Any] = {}

    def each(self, items: Iterable[T]) -> Iterator[T]:
        """Go through the items within the budget, since building a large model takes seconds."""
        for item in items:
            if not self._search.monitor.in_time():
                raise RunFailed(f"{self._search.budget} passed before the model stood", "timeout")
            yield item

    def integers(self, shape: Any, most: Any = 1) -> Array:
        """Variables from 0 to `most`, which is broadcast to the shape."""
        limits = np.broadcast_to(most, shape)
        variables = np.empty(limits.size, object)
        for place, limit in self.each(enumerate(limits.ravel().tolist())):
            variables[place] = self.sat.new_int_var(0, limit, "")
        return variables.reshape(limits.shape)

    def flags(self, shape: Any) -> Array:
        return self.integers(shape, 1)

    def hint(self, variables: Array, values: Array) -> None:
        for variable, value in zip(variables.flat, np.ravel(values).tolist(), strict=True):
            self.sat.add_hint(variable, value)

    def total(self, variables: Array, weights: Any = 1) -> Any:
        from ortools.sat.python.cp_model import LinearExpr

        factors = np.broadcast_to(weights, variables.shape).ravel().tolist()
        return LinearExpr.weighted_sum(variables.ravel().tolist(), factors)


Builder: TypeAlias = Callable[[Model, Any, Any], Reader]


def job_shop(model: Model, problem: Any, shop: Any) -> Reader:
    """The model of OR-Tools' guide: intervals that do not overlap on a machine."""
    sat, (_, machines, durations, bounds) = model.sat, Operations.of(shop)
    model.parameters |= LIGHT
    starts, lengths = model.integers(len(machines), durations.sum()), durations.tolist()
    (makespan,) = model.integers(1, durations.sum())
    for first, stop in pairwise(bounds):
        for operation in range(first, stop):
            following = starts[operation + 1] if operation + 1 < stop else makespan
            sat.add(starts[operation] + lengths[operation] <= following)
    for machine in np.unique(machines):
        sat.add_no_overlap(
            sat.new_fixed_size_interval_var(starts[operation], lengths[operation], "")
            for operation in model.each(np.flatnonzero(machines == machine))
        )
    sat.minimize(makespan)
    return lambda values: {"starts": np.split(values(starts), bounds[1:-1])}


def flexible_job_shop(model: Model, problem: Any, shop: Any) -> Reader:
    """Each operation has an interval, and an optional one on each machine that can take it.

    Without the first, or without the linear relaxation, the gaps grow severalfold in shops with
    many choices.
    """
    sat, count, horizon = model.sat, len(shop.choices) - 1, shop.horizon
    starts, ends = (model.integers(count, horizon) for _ in range(2))
    taken, (makespan,) = model.flags(len(shop.machines)), model.integers(1, horizon)
    model.parameters["cp_model_probing_level"] = 0
    intervals = defaultdict(list)
    for operation, (first, stop) in model.each(enumerate(pairwise(shop.choices))):
        start, durations = starts[operation], shop.durations[first:stop].tolist()
        length = sat.new_int_var(min(durations), max(durations), "")
        sat.new_interval_var(start, length, ends[operation], "")
        sat.add_exactly_one(taken[first:stop].tolist())
        for choice, duration in enumerate(durations, start=first):
            sat.add(length == duration).only_enforce_if(taken[choice])
            interval = sat.new_optional_fixed_size_interval_var(start, duration, taken[choice], "")
            intervals[shop.machines[choice]].append(interval)
    for own in intervals.values():
        sat.add_no_overlap(own)
    for job, (first, stop) in enumerate(pairwise(shop.bounds)):
        sat.add(starts[first] >= int(shop.earliest[job]))
        for operation in range(first, stop):
            sat.add(
                ends[operation] <= (starts[operation + 1] if operation + 1 < stop else makespan)
            )
    cost = makespan
    if problem.by_dues(shop):
        late = model.integers(shop.job_count, (horizon - shop.dues).clip(0))
        for own, end, due in zip(late, ends[shop.bounds[1:] - 1], shop.dues.tolist(), strict=True):
            sat.add(own >= end - due)
        cost += model.total(late, shop.importance * shop.tardiness_factor)
    sat.minimize(cost)
    return lambda values: {
        "starts": shop.by_job(values(starts)),
        "machines": shop.by_job(shop.machines[values(taken) > 0]),
    }


def colouring(model: Model, problem: Any, graph: Any) -> Reader:
    """A number for each vertex, which differs along each edge or else counts as a conflict."""
    sat, first = model.sat, greedy_colours(graph.vertices, graph.edges, problem.colours)
    model.best.offer({"colours": first})
    model.parameters |= LIGHT | {"cp_model_presolve": False, "symmetry_level": 0}
    highest = (problem.colours or first.max() + 1) - 1
    colours = model.integers(graph.vertices, highest)
    model.hint(colours, first)
    conflicts = model.flags(len(graph.edges) if problem.colours else 0)
    for place, (one, other) in model.each(enumerate(graph.edges.tolist())):
        differ = sat.add(colours[one] != colours[other])
        if problem.colours:
            differ.only_enforce_if(~conflicts[place])
    if problem.colours:
        model.hint(conflicts, np.equal(*first[graph.edges.T]).astype(int))
        sat.minimize(model.total(conflicts))
    else:
        top = model.integers(1, highest)
        model.hint(top, first.max())
        sat.add_max_equality(top[0], colours.tolist())
        sat.minimize(top[0])
    return lambda values: {"colours": values(colours)}
