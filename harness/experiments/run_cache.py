"""Runs solvers for trial and tune, which choose their next runs from the results so far."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np

from harness.analysis.ranking import FAILURE_PENALTY
from harness.core.components import Problem, Solver
from harness.core.solving import Budget
from harness.discovery.registry import Registry
from harness.running.bounds import Checks
from harness.running.planning import Entrant, Plan, Subject, make_entrant
from harness.running.runner import carry_out
from harness.search import Array
from harness.store.database import Store
from harness.store.records import Outcome, Run, RunKey
from harness.suites.families import linked
from harness.suites.references import Reference
from harness.workers.observer import Observer
from harness.workers.pool import Executor

Block: TypeAlias = tuple[Subject, int]
"""An instance and a seed, on which solvers are compared."""

SolverByProblem: TypeAlias = Mapping[Problem, Solver]
"""A setting, as the solver that it makes for each problem."""

Side: TypeAlias = tuple[SolverByProblem, Budget]
_Entry: TypeAlias = tuple[RunKey, Subject, Entrant]


@dataclass(frozen=True)
class _Batch(Plan):
    entries: list[_Entry] = field(default_factory=list)
    stale: set[RunKey] = field(default_factory=set)

    def repeats(self, key: RunKey, stored: Outcome) -> bool:
        return key in self.stale

    def __iter__(self) -> Iterator[_Entry]:
        return iter(self.entries)


def _goes_second(key: RunKey) -> bool:
    return (int(key.instance_hash[-1], 16) + key.seed) % 2 == 1


def families_of(subjects: Sequence[Subject]) -> list[int]:
    """A number for each subject's family. Instances with the same name or content share one."""
    return linked([(s.case.family, s.case.name, s.instance_hash) for s in subjects])


def as_pilot(subject: Subject) -> Subject:
    """The subject under a name that no suite has, so that its runs enter no leaderboard."""
    return replace(subject, case=replace(subject.case, name=f"{subject.case.name} (pilot)"))


def reference_or_best(subject: Subject, runs: Sequence[Run]) -> Reference:
    """The instance's reference, or else the best of these runs."""
    values = [run.value or 0 for run in runs if run.status == "ok"]
    best = (min if subject.case.problem.sense == "min" else max)(values, default=0)
    return subject.case.reference or Reference(best, "ours", "")


def gaps_on(runs: Sequence[Run], subject: Subject, reference: Reference) -> list[float]:
    """The gaps of runs on one instance. A failed run counts as far behind the worst valid one."""
    sense = subject.case.problem.sense
    gaps = [reference.gap(run.value or 0, sense) if run.status == "ok" else None for run in runs]
    failed = FAILURE_PENALTY + max([0, *filter(None, gaps)])
    return [failed if gap is None else gap for gap in gaps]


def gaps_of(runs: Sequence[Sequence[Run]], blocks: Sequence[Block]) -> Array:
    """A table of gaps, with a row for each contender and a column for each block."""
    columns = zip(zip(*runs, strict=True), blocks, strict=True)
    return np.transpose([gaps_on(own, s, reference_or_best(s, own)) for own, (s, _) in columns])


class RunCache:
    """Supplies the runs that an experiment asks for, and makes only those that are not stored."""

    def __init__(
        self,
        registry: Registry,
        store: Store,
        executor: Executor,
        observer: Observer,
        stop_at_optimum: bool = True,
    ) -> None:
        self.store, self.workers = store, executor.workers
        self._executor, self._observer, self._stops = executor, observer, stop_at_optimum
        self._registry = registry
        self.checks: Checks | None = Checks()
        self._entrants: dict[tuple[Problem, Solver], Entrant] = {}
        self._known: dict[RunKey, Run] = {}

    def __len__(self) -> int:
        """The number of different runs that it has supplied."""
        return len(self._known)

    def entrant(self, problem: Problem, solver: Solver, budget: Budget) -> Entrant:
        if (problem, solver) not in self._entrants:
            made = make_entrant(self._registry, problem, solver, budget)
            self._entrants[problem, solver] = made
        return replace(self._entrants[problem, solver], budget=budget)

    def runs(
        self, contenders: Sequence[SolverByProblem], blocks: Sequence[Block], budget: Budget
    ) -> list[list[Run]]:
        """Each contender's run on each block. A block's runs are made at about the same time."""
        table = self._entries([(each, budget) for each in contenders], blocks)
        rows = self._made(table, set())
        return [[row[place] for row in rows] for place in range(len(contenders))]

    def pairs(self, sides: Sequence[Side], blocks: Sequence[Block]) -> list[list[Run]]:
        """The two sides' runs on each block.

        A machine's speed drifts. So at a time budget, a stored run serves only if its partner is
        stored too, and otherwise both are made anew.
        """
        table = self._entries(sides, blocks)
        stale: set[RunKey] = set()
        for row in table if sides[0][1].time else ():
            if not all(k in self._known or self.store.reusable(k, by.manifest) for k, _, by in row):
                stale.update(key for key, _, _ in row)
        return self._made(table, stale)

    def _entries(self, sides: Sequence[Side], blocks: Sequence[Block]) -> list[list[_Entry]]:
        entrants = {
            problem: [(str(c[problem]), self.entrant(problem, c[problem], b)) for c, b in sides]
            for problem in dict.fromkeys(subject.case.problem for subject, _ in blocks)
        }
        return [
            [
                (RunKey(*names, solver, "", by.budget, seed), subject, by)
                for solver, by in entrants[subject.case.problem]
            ]
            for subject, seed in blocks
            for names in [(str(subject.case.problem), subject.case.name, subject.instance_hash)]
        ]

    def _made(self, table: list[list[_Entry]], stale: set[RunKey]) -> list[list[Run]]:
        """The run for each entry, made now if it is missing or `stale`.

        On each instance, the sides take turns in going first.
        """
        missing = {
            entry[0]: entry
            for row in table
            for entry in (row[::-1] if _goes_second(row[0][0]) else row)
            if entry[0] not in self._known or entry[0] in stale
        }
        batch = _Batch([], {}, range(0), self._stops, entries=[*missing.values()], stale=stale)
        where = (self.store, self._executor, self._observer, self.checks)
        with closing(carry_out(batch, *where)) as finished:
            for run in finished:
                key = RunKey(**{name: getattr(run, name) for name in RunKey.__annotations__})
                self._known[replace(key, fingerprint="")] = replace(run, solution=None)
        return [[self._known[key] for key, _, _ in row] for row in table]
