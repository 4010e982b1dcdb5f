"""What a user asks for, turned into a plan: a suite to run, or one instance to solve."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from pathlib import Path

from harness import specs
from harness.errors import InputError
from harness.registry import Registry
from harness.running.instances import find_case
from harness.running.observer import Observer
from harness.running.planning import Plan, make_plan, select
from harness.running.records import Run
from harness.running.runner import announce, carry_out, worker_count
from harness.running.store import open_store
from harness.running.suites import DEFAULT_BUDGET, Suite, Suites
from harness.solving import Budget


def _budget(time: float | None, iterations: int | None, default: Budget) -> Budget:
    return default if (given := Budget(time, iterations)).own_rule else given


@dataclass(frozen=True)
class SuiteOrder:
    """The arguments of `harness.run`. What is left out comes from the suite."""

    suite: str | Path
    solvers: Sequence[str]
    instances: Sequence[str]
    seeds: int | None
    time: float | None
    iterations: int | None
    own_rule: bool
    stop_at_optimum: bool

    def plan(self, registry: Registry, observer: Observer) -> tuple[Suite, Plan]:
        suite = Suites(registry).load(self.suite)
        return suite, make_plan(
            registry,
            select(suite.cases, self.instances),
            self.solvers or suite.solvers,
            range(suite.seeds if self.seeds is None else self.seeds),
            _budget(self.time, self.iterations, suite.budget),
            own_rule=self.own_rule
            or (suite.own_rule and Budget(self.time, self.iterations).own_rule),
            stop_at_optimum=self.stop_at_optimum,
            observer=observer,
            quiet=not self.solvers,
        )


def run_suite(
    suite: Suite, plan: Plan, db: Path, jobs: int | None, observer: Observer
) -> Generator[Run, None, None]:
    workers = worker_count(jobs)
    with open_store(db, create=True) as store:
        announce(store, suite, plan)
        yield from carry_out(plan, store, workers, observer)


@dataclass(frozen=True)
class SolveOrder:
    """The arguments of `harness.solve`."""

    instance: str | Path
    problem: str | None
    solver: str
    seed: int
    time: float | None
    iterations: int | None
    own_rule: bool
    stop_at_optimum: bool

    def plan(self, registry: Registry, observer: Observer) -> Plan:
        if len(specs.expand(self.solver)) > 1:
            raise InputError("solve takes one solver. Sweeps are for run.")
        return make_plan(
            registry,
            [find_case(registry, self.instance, self.problem)],
            [self.solver],
            range(self.seed, self.seed + 1),
            _budget(self.time, self.iterations, DEFAULT_BUDGET),
            own_rule=self.own_rule,
            stop_at_optimum=self.stop_at_optimum,
            observer=observer,
        )
