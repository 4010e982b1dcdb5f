"""The runs that may be compared: one problem, one budget, and the current code and data."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from harness.components import Problem
from harness.references import Reference
from harness.running.records import Trace
from harness.running.store import Score, StoredCase
from harness.solving import Budget

Traces: TypeAlias = Callable[[Sequence[int]], Iterator[Trace]]
"""Gives the traces of the runs with these ids."""


@dataclass(frozen=True)
class Contest:
    """`cases` has the instances that were run. `plugin` is None if it is not installed."""

    suite: str
    problem: str
    budget: Budget
    cases: dict[str, StoredCase]
    scores: list[Score]
    outdated: int
    traces: Traces | None = None
    plugin: Problem | None = None

    @cached_property
    def entries(self) -> dict[str, dict[str, list[Score]]]:
        """The runs by solver, and then by instance."""
        found: dict[str, dict[str, list[Score]]] = defaultdict(lambda: defaultdict(list))
        for score in self.scores:
            found[score.solver][score.instance].append(score)
        return {solver: dict(runs) for solver, runs in found.items()}

    @cached_property
    def best(self) -> dict[str, Score]:
        """The best run on each instance that has a valid one."""
        found = {}
        for name, case in self.cases.items():
            runs = (run for each in self.entries.values() for run in each.get(name, ()))
            if valid := [run for run in runs if run.status == "ok"]:
                found[name] = (min if case.sense == "min" else max)(valid, key=_value)
        return found

    @cached_property
    def yardsticks(self) -> dict[str, Reference]:
        """What gaps are measured against: the reference, or else the best run."""
        return {
            name: self.cases[name].reference or Reference(_value(run), "ours", "the best run here")
            for name, run in self.best.items()
        }

    def gap(self, instance: str, value: float) -> float:
        return self.yardsticks[instance].gap(value, self.cases[instance].sense)

    def gaps(self, runs: Sequence[Score]) -> list[float]:
        """Those of the valid ones among some runs on one instance."""
        values = [_value(run) for run in runs if run.status == "ok"]
        known = {value: self.gap(runs[0].instance, value) for value in set(values)}
        return [known[value] for value in values]


def _value(score: Score) -> int | float:
    return score.value or 0


def contests(
    suite: str,
    cases: Sequence[StoredCase],
    scores: Iterable[Score],
    traces: Traces | None = None,
    plugin_of: Callable[[str], Problem | None] = lambda spec: None,
) -> list[Contest]:
    by_problem: dict[str, dict[str, StoredCase]] = defaultdict(dict)
    for case in cases:
        by_problem[case.problem][case.instance] = case
    groups: dict[tuple[str, float | None, int | None], list[Score]] = defaultdict(list)
    for score in scores:
        if score.instance in by_problem.get(score.problem, ()):
            groups[score.problem, score.budget.time, score.budget.iterations].append(score)
    order, found = list(by_problem), []
    for key in sorted(groups, key=lambda k: (order.index(k[0]), k[2] or 0, k[1] or 0)):
        current = [score for score in groups[key] if score.current]
        attempted = {score.instance for score in current}
        run = {name: case for name, case in by_problem[key[0]].items() if name in attempted}
        if current:
            outdated, budget = len(groups[key]) - len(current), current[0].budget
            found.append(
                Contest(suite, key[0], budget, run, current, outdated, traces, plugin_of(key[0]))
            )
    return found
