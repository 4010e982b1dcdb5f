"""The runs that may be compared: one problem, one budget, and the current code and data."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from operator import attrgetter
from typing import TypeAlias

from harness.core.components import Problem
from harness.core.solving import Budget
from harness.store.records import Trace
from harness.store.rows import Environment, Score, StoredCase
from harness.suites.families import linked
from harness.suites.references import Reference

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
    known_environments: Mapping[int, Environment] = field(default_factory=dict)

    @cached_property
    def entries(self) -> dict[str, dict[str, list[Score]]]:
        """The runs by solver, and then by instance."""
        found: dict[str, dict[str, list[Score]]] = {}
        for (solver, name), runs in groupby(self.scores, attrgetter("solver", "instance")):
            found.setdefault(solver, {}).setdefault(name, []).extend(runs)
        return found

    @cached_property
    def families(self) -> dict[str, str]:
        """Each instance's family. Two that hold the same content are one, named as the first."""
        names = [case.family or case.instance for case in self.cases.values()]
        marks = list(zip(names, (case.instance_hash for case in self.cases.values()), strict=True))
        return {name: names[first] for name, first in zip(self.cases, linked(marks), strict=True)}

    @cached_property
    def environments(self) -> list[Environment]:
        """The set-ups that its runs were made with."""
        used = set(map(attrgetter("environment"), self.scores))
        return [each for number, each in self.known_environments.items() if number in used]

    @cached_property
    def best(self) -> dict[str, Score]:
        """The best run on each instance that has a valid one."""
        found = {}
        for name, case in self.cases.items():
            runs = (run for each in self.entries.values() for run in each.get(name, ()))
            if valid := [run for run in runs if run.status == "ok"]:
                found[name] = (min if case.sense == "min" else max)(valid, key=attrgetter("value"))
        return found

    @cached_property
    def yardsticks(self) -> dict[str, Reference]:
        """What gaps are measured against: the reference, or else the best run."""
        return {
            name: self.cases[name].reference
            or Reference(run.value or 0, "ours", "the best run here")
            for name, run in self.best.items()
        }

    def gap(self, instance: str, value: float) -> float:
        return self.yardsticks[instance].gap(value, self.cases[instance].sense)

    def gaps(self, runs: Sequence[Score]) -> list[float]:
        """Those of the valid ones among some runs on one instance."""
        values = [run.value or 0 for run in runs if run.status == "ok"]
        known = {value: self.gap(runs[0].instance, value) for value in set(values)}
        return [known[value] for value in values]


def contests(suite: str, cases: Sequence[StoredCase], scores: Iterable[Score]) -> list[Contest]:
    """One for each problem and budget that has a current run."""
    by_problem: dict[str, dict[str, StoredCase]] = defaultdict(dict)
    for case in cases:
        by_problem[case.problem][case.instance] = case
    current: dict[tuple[str, Budget], list[Score]] = defaultdict(list)
    outdated: Counter[tuple[str, Budget]] = Counter()
    alike = groupby(scores, attrgetter("problem", "instance", "budget", "current"))
    for (problem, name, budget, is_current), runs in alike:
        if name in by_problem.get(problem, ()) and is_current:
            current[problem, budget] += runs
        elif name in by_problem.get(problem, ()):
            outdated[problem, budget] += len(list(runs))
    order, found = list(by_problem), []
    for key in sorted(
        current, key=lambda k: (order.index(k[0]), k[1].iterations or 0, k[1].time or 0)
    ):
        attempted = set(map(attrgetter("instance"), current[key]))
        run = {name: case for name, case in by_problem[key[0]].items() if name in attempted}
        found.append(Contest(suite, *key, run, current[key], outdated[key]))
    return found
