"""Supplies the runs of trials, scores and tuning, which choose them from the results so far."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np

from harness.analysis.ranking import FAILURE_PENALTY
from harness.core.components import Problem, Solver
from harness.core.errors import InputError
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

Order: TypeAlias = tuple[SolverByProblem, Budget, Sequence[Block]]
_Entry: TypeAlias = tuple[RunKey, Subject, Entrant]


@dataclass(frozen=True)
class _Batch(Plan):
    entries: list[_Entry] = field(default_factory=list)
    again: bool = False

    def repeats(self, key: RunKey, stored: Outcome) -> bool:
        return self.again

    def __iter__(self) -> Iterator[_Entry]:
        return iter(self.entries)


class FailedRun(InputError):
    """The error that ends an experiment without a verdict, because one of its runs failed."""

    def __init__(self, run: Run) -> None:
        place = f"{run.instance.removesuffix(' (pilot)')} with seed {run.seed} and {run.budget}"
        super().__init__(f"no verdict: {run.solver} fails on {place}.\n{run.status}: {run.message}")
        self.run = run

    def __reduce__(self) -> tuple[type, tuple[Run]]:
        return type(self), (self.run,)


def refuse_failures(runs: Sequence[Run]) -> None:
    """Raise `FailedRun` if a run failed. Judging only the other runs would flatter its solver."""
    if failed := [run for run in runs if run.status != "ok"]:
        raise FailedRun(failed[0])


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
        """Each contender's run on each block."""
        return self.in_turns([(each, budget, blocks) for each in contenders])

    def has(self, contender: SolverByProblem, budget: Budget, block: Block) -> bool:
        """Whether a valid run is at hand."""
        ((key, _, entrant),) = self._entries(contender, budget, [block])
        if key in self._known:
            return self._known[key].status == "ok"
        stored = self.store.reusable(key, entrant.manifest)
        return bool(stored and stored[1].status == "ok")

    def in_turns(self, orders: Sequence[Order], again: bool = False) -> list[list[Run]]:
        """The runs of each order. With `again`, those that an earlier command made are made anew.

        Each order's runs are spread evenly among the others', so that all meet the same load.
        """
        table = [self._entries(*order) for order in orders]
        turns = sorted(
            ((place + 0.5) / len(row), (-1) ** place * number, place)
            for number, row in enumerate(table)
            for place in range(len(row))
        )
        entries = (table[abs(number)][place] for _, number, place in turns)
        missing = {
            key: (key, subject, entrant)
            for key, subject, entrant in entries
            if key not in self._known or (again and self._known[key].resumed)
        }
        self._make(list(missing.values()), again)
        return [[self._known[key] for key, _, _ in row] for row in table]

    def _entries(
        self, contender: SolverByProblem, budget: Budget, blocks: Sequence[Block]
    ) -> list[_Entry]:
        entrants = {
            problem: (str(problem), str(solver), self.entrant(problem, solver, budget))
            for problem, solver in contender.items()
        }
        return [
            (RunKey(problem, s.case.name, s.instance_hash, solver, "", budget, seed), s, entrant)
            for s, seed in blocks
            for problem, solver, entrant in [entrants[s.case.problem]]
        ]

    def _make(self, entries: list[_Entry], again: bool) -> None:
        batch = _Batch([], {}, range(0), self._stops, entries=entries, again=again)
        where = (self.store, self._executor, self._observer, self.checks)
        with closing(carry_out(batch, *where)) as finished:
            for run in finished:
                key = RunKey(**{name: getattr(run, name) for name in RunKey.__annotations__})
                self._known[replace(key, fingerprint="")] = replace(run, solution=None)
