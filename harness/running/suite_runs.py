"""Plans the runs of `harness run` on a suite, and carries them out."""

import warnings
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import chain
from pathlib import Path

from harness.core.components import Problem, Solver
from harness.core.errors import HarnessWarning, InputError
from harness.core.files import scratch_folder
from harness.core.solving import Budget
from harness.orders.base import several
from harness.orders.running import RunOrder
from harness.running.planning import Plan, choose_solvers, make_plan, select
from harness.running.runner import open_runner
from harness.store.records import Run
from harness.suites.cases import Case
from harness.suites.loading import Suite, Suites
from harness.workers.observer import Observer


def plan_suite(order: RunOrder, observer: Observer) -> tuple[Suite, Plan]:
    """What the order leaves out comes from the suite."""
    suite = Suites(order.registry).load(order.address(order.suite))
    cases = select(suite.cases, order.instances)
    problems = list(dict.fromkeys(case.problem for case in cases))
    if given := [order.spec(each) for each in several(order.solvers)]:
        specs = [order.registry.unlabelled(each, suite.labels) for each in given]
        _leave_out(suite, solvers := choose_solvers(order.registry, problems, specs))
        is_own = specs != given
    else:
        solvers, is_own = _suites_own(suite, problems), True
    if not order.allow_commands:
        suite.refuse_commands(chain(*solvers.values()) if is_own else ())

    def budget_of(solver: Solver, case: Case) -> Budget:
        return suite.budget_of(solver, case.problem, case.name)

    seeds = range(suite.seeds if order.seeds is None else order.seeds)
    plan = make_plan(order, cases, solvers, seeds, budget_of, observer, not suite.full_budget)
    return suite, replace(plan, shard=order.shard or (1, 1))


def _suites_own(suite: Suite, problems: list[Problem]) -> dict[Problem, list[Solver]]:
    """The suite's solvers must suit the suite, and not each selection from it."""
    every = list(dict.fromkeys(case.problem for case in suite.cases))
    offered, found = choose_solvers(suite.registry, every, suite.solvers, quiet=True), {}
    for problem in problems:
        added = [spec for spec in suite.solvers_on.get(str(problem), ()) if spec[0] != "-"]
        own = offered[problem] + choose_solvers(suite.registry, [problem], added)[problem]
        found[problem] = [
            each for each in dict.fromkeys(own) if not suite.leaves_out(each, problem)
        ]
    return found


def _leave_out(suite: Suite, solvers: dict[Problem, list[Solver]]) -> None:
    """Drop the user's solvers from the problems on which the suite rules them out, and say so."""
    reasons = []
    for problem, chosen in solvers.items():
        for solver in [each for each in chosen if suite.leaves_out(each, problem)]:
            chosen.remove(solver)
            reasons.append(f"the suite {suite.name} leaves {solver} out on {problem}.")
    if reasons and not any(solvers.values()):
        raise InputError("\n".join([*reasons, "`harness solve` runs it on an instance anyway."]))
    for reason in reasons:
        warnings.warn(reason, HarnessWarning, stacklevel=2)


def label_in(suite: Suite, problem: Problem, spec: str) -> str:
    """The suite's label for a solver, or else its spec."""
    for label, meant in suite.labels.items():
        with suppress(InputError):
            if str(suite.registry.build(Solver, meant, problem)) == spec:
                return label
    return spec


def run_suite(
    order: RunOrder, suite: Suite, plan: Plan, db: Path, observer: Observer
) -> Generator[Run, None, None]:
    with open_runner(order, observer, db) as runner:
        runner.announce(suite, plan.cases, chain(*plan.solvers.values()))
        yield from runner.runs(plan, lambda run: order.redo_starved and run.starved)


@contextmanager
def database_for(order: RunOrder) -> Iterator[Path]:
    """The order's database, or a scratch one for interpreted runs, which are far slower."""
    if order.jit:
        yield Path(order.db)
    else:
        with scratch_folder() as folder:
            yield folder / Path(order.db).name
