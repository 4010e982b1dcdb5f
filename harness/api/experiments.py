"""This module holds the functions that compare and tune solvers, choosing their own runs."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from harness.api.arguments import Plugins, registry_with, several, spec_of, suite_of
from harness.compare import tuning
from harness.compare.findings import Trial
from harness.compare.trials import TrialOrder, Trials
from harness.compare.tunable import Tunable
from harness.compare.tuning import Tuning
from harness.core.components import InstanceGenerator, Solver
from harness.core.files import DEFAULT_DATABASE, scratch_folder
from harness.running.resources import Resources
from harness.running.suite_runs import SuiteOrder
from harness.workers.observer import Observer


def _listed(budgets: Any) -> list[Any]:
    if budgets is None:
        return []
    return list(budgets) if isinstance(budgets, Iterable) else [budgets]


def trial(
    suite: str | Path | InstanceGenerator | None = None,
    solver: str | Solver = "tabu",
    *,
    against: str | Solver | None = None,
    minutes: float | None = None,
    margin: float | None = None,
    instances: str | Sequence[str] = (),
    time: float | Sequence[float] | None = None,
    iterations: int | Sequence[int] | None = None,
    jobs: int | None = None,
    db: str | Path = DEFAULT_DATABASE,
    plugins: Plugins = (),
    clock: str = "wall",
    fresh: bool = False,
    confirm: bool = False,
) -> list[Trial]:
    """Find out whether `solver` is better than `against`, as `harness trial` does.

    It returns one verdict for each problem and given budget. It picks the suites and the opponent
    where they are not given. With no budget it climbs a ladder of them, for 2 `minutes` by default.
    A difference in gap below `margin` points counts as equivalent. `time` or `iterations` may list
    several budgets. With `fresh`, each pair of runs gets a new instance from the suite's
    generators. `confirm` makes the study for a paper.

    `suite`, `instances`, `jobs`, `db`, `plugins` and `clock` are as for `run`.
    """
    registry = registry_with(plugins, suite, solver, against)
    files = [str(each) for each in several(plugins) if isinstance(each, str | Path)]
    order = TrialOrder(
        None if suite is None else suite_of(registry, suite),
        spec_of(registry, solver, Solver),
        None if against is None else spec_of(registry, against, Solver),
        several(instances),
        _listed(time),
        _listed(iterations),
        minutes,
        margin,
        files,
        Path(db),
        clock,
        fresh,
        confirm=confirm,
    )
    return Trials(registry, order).carry_out(Resources(jobs), Observer())


def tune(
    suite: str | Path | InstanceGenerator,
    solver: str | Solver,
    *,
    parameters: str | Sequence[str] = (),
    trials: int = 40,
    instances: str | Sequence[str] = (),
    seeds: int | None = None,
    time: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    plugins: Plugins = (),
    db: str | Path | None = None,
    clock: str = "wall",
) -> Tuning:
    """Tune a solver on half of a suite's instances and test it on the rest, like `harness tune`.

    What `solver` sets stays fixed, and a `*` or braces in it are choices. Each of `parameters` is
    NAME or NAME=LOW:HIGH; by default all that `solver` leaves open are tuned. `trials` is the
    number of settings to try. `seed` seeds the split and the tuner. With a `db`, the runs are kept,
    and the tuning can be resumed.

    `suite`, `instances`, `seeds`, `time`, `iterations`, `jobs`, `plugins` and `clock` are as for
    `run`.
    """
    registry = registry_with(plugins, suite, solver)
    chosen = ([spec_of(registry, solver, Solver)], several(instances))
    order = SuiteOrder(suite_of(registry, suite), *chosen, seeds, time, iterations, clock=clock)
    with scratch_folder() as folder:
        path = Path(db or Path(folder, DEFAULT_DATABASE))
        return tuning.tune(
            registry, order, several(parameters), trials, seed, path, Resources(jobs)
        )


def tunable(solver: str, problem: str, *, plugins: Plugins = ()) -> Tunable:
    """The parameters that a solver leaves open on a problem, for a tuner of your own.

    `solver` and `problem` are specs, and `plugins` is as for `run`.
    """
    return Tunable(registry_with(plugins), solver, problem)
