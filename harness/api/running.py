"""This module holds the functions that run solvers, verify solutions and gather data and runs."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from harness.analysis.inspection import Inspection, inspections
from harness.api.arguments import Plugins, registry_with, several, spec_of, suite_of
from harness.core.components import InstanceGenerator, Problem, Solver
from harness.core.files import DEFAULT_DATABASE
from harness.core.outputs import check_output, noting_inputs
from harness.discovery.registry import Registry
from harness.reports.pictures.inspection import check_picture, save_inspections
from harness.reports.terminal.solution import check_outputs, save_solution
from harness.running import verifying
from harness.running.resources import Resources
from harness.running.single_run import SolveOrder, best_runs
from harness.running.suite_runs import SuiteOrder, database_for, run_suite
from harness.running.verifying import Verification
from harness.store.merging import merge_databases
from harness.store.records import Run
from harness.suites.instances import fetch_suite
from harness.workers.observer import Observer


def run(
    suite: str | Path | InstanceGenerator = "quick",
    *,
    solvers: str | Solver | Sequence[str | Solver] = (),
    instances: str | Sequence[str] = (),
    seeds: int | None = None,
    time: float | None = None,
    iterations: int | None = None,
    jobs: int | None = None,
    db: str | Path = DEFAULT_DATABASE,
    own_rule: bool = False,
    stop_at_optimum: bool = True,
    on_run: Callable[[Run], object] | None = None,
    plugins: Plugins = (),
    jit: bool = True,
    allow_commands: bool = False,
    kill_after: float | None = None,
    memory: float | None = None,
    scheduler: str | None = None,
    shard: tuple[int, int] | None = None,
    redo_starved: bool = False,
    clock: str = "wall",
) -> list[Run]:
    """Run a suite as `harness run` does, store the runs in `db`, and return them in order.

    `suite` is a name, a path or a generator. `solvers` are specs or objects, and `instances` are
    glob patterns. `seeds` is a count: seeds 0 to `seeds` - 1 are used. The budget of each run is
    `time` in seconds on the `clock` (`wall` or `cpu`), or `iterations`. What is left out comes from
    the suite. With `own_rule`, solvers that have a stop rule follow it.

    `jobs` is the number of workers, by default one per core. Runs that `db` already holds are
    returned with the new ones. `on_run` is called with each run as soon as it is known.

    `plugins` are component classes, or paths of Python files, that specs may then name. A solver or
    generator that is given as an object needs no entry there.

    `stop_at_optimum=False` is the option `--full-budget`, `jit=False` is `--no-jit`, and
    `shard=(I, N)` is `--shard I/N`. `allow_commands`, `kill_after`, `memory`, `scheduler` and
    `redo_starved` are the options of those names.
    """
    solvers = several(solvers)
    registry = registry_with(plugins, suite, *solvers)
    specs = [spec_of(registry, solver, Solver) for solver in solvers]
    chosen = (suite_of(registry, suite), specs, several(instances))
    order = SuiteOrder(
        *chosen,
        seeds,
        time,
        iterations,
        own_rule,
        stop_at_optimum,
        allow_commands,
        shard,
        redo_starved,
        clock,
    )
    resources = Resources(jobs, jit, kill_after, memory, scheduler)
    loaded, plan = order.plan(registry, Observer())
    runs = {}
    with (
        database_for(Path(db), resources) as path,
        closing(run_suite(loaded, plan, path, resources, Observer())) as results,
    ):
        for result in results:
            runs[result.problem, result.instance, result.solver, result.seed] = result
            if on_run:
                on_run(result)
    return [runs[key.problem, key.instance, key.solver, key.seed] for key, _, _ in plan]


@noting_inputs()
def solve(
    instance: str | Path,
    *,
    problem: str | Problem | None = None,
    solver: str | Solver = "auto",
    seed: int = 0,
    time: float | None = None,
    iterations: int | None = None,
    own_rule: bool = False,
    stop_at_optimum: bool = True,
    plugins: Plugins = (),
    jit: bool = True,
    kill_after: float | None = None,
    memory: float | None = None,
    output: str | Path | Sequence[str | Path] = (),
    reading: Mapping[str, Any] | None = None,
    clock: str = "wall",
    jobs: int = 1,
) -> Run:
    """Solve one `instance`, a file or a name, as `harness solve` does. The run is not stored.

    `problem` is by default detected, and the default budget is one second. `problem` and `solver`
    are specs or objects. With several `jobs`, so many seeds from `seed` on run at once, and the
    best run is returned.

    The solution is saved to each `output`: a picture (.png, .svg, .pdf), .csv, .xlsx or .json.
    `reading` settles an ambiguous file, as in `{"sheet": "Plant", "ignore": ["Due"]}`. The other
    arguments are as for `run`.
    """
    paths = list(map(Path, several(output)))
    check_outputs(paths)
    registry = registry_with(plugins, problem, solver)
    specs = (
        spec_of(registry, problem, Problem) if problem else None,
        spec_of(registry, solver, Solver),
    )
    order = SolveOrder(
        instance,
        *specs,
        seed,
        time,
        iterations,
        own_rule,
        stop_at_optimum,
        reading or {},
        clock,
        jobs,
    )
    resources = Resources(jobs, jit, kill_after, memory)
    plan = order.plan(registry, Observer())
    for path in paths:  # now that the inputs are known
        check_output(path)
    (result,), (subject,) = best_runs(plan, resources, Observer()), plan.subjects
    for path in paths if result.status == "ok" else ():
        save_solution(path, subject.case, subject.load(), result)
    return result


@noting_inputs()
def inspect(
    instance: str | Path,
    *,
    problem: str | Problem | None = None,
    solvers: str | Solver | Sequence[str | Solver] = "auto",
    seed: int = 0,
    time: float | None = None,
    iterations: int | None = None,
    own_rule: bool = False,
    stop_at_optimum: bool = True,
    plugins: Plugins = (),
    jit: bool = True,
    kill_after: float | None = None,
    memory: float | None = None,
    output: str | Path | None = None,
    reading: Mapping[str, Any] | None = None,
    clock: str = "wall",
    jobs: int = 1,
) -> list[Inspection]:
    """Look inside one run of each of the `solvers`, as `harness inspect` does.

    `output` is a picture to save: .png, .svg or .pdf. The other arguments are as for `solve`.
    """
    solvers = several(solvers) or ["auto"]
    registry = registry_with(plugins, problem, *solvers)
    specs = [spec_of(registry, solver, Solver) for solver in solvers]
    chosen = (instance, spec_of(registry, problem, Problem) if problem else None, specs, seed)
    order = SolveOrder(
        *chosen, time, iterations, own_rule, stop_at_optimum, reading or {}, clock, jobs
    )
    resources = Resources(jobs, jit, kill_after, memory)
    plan = order.plan(registry, Observer())
    if output:
        check_picture(Path(output))
    inspected = inspections(plan, resources, Observer())
    if output:
        save_inspections(Path(output), inspected)
    return inspected


def verify(
    instance: str | Path,
    solution: str | Path,
    *,
    problem: str | Problem | None = None,
    reading: Mapping[str, Any] | None = None,
    plugins: Plugins = (),
) -> Verification:
    """Check and score the solution in the file `solution`, as `harness verify` does.

    `instance`, `problem`, `reading` and `plugins` are as for `solve`.
    """
    registry = registry_with(plugins, problem)
    spec = spec_of(registry, problem, Problem) if problem else None
    return verifying.verify(registry, instance, Path(solution), spec, reading or {}, Observer())[0]


def merge(sources: str | Path | Sequence[str | Path], *, db: str | Path = DEFAULT_DATABASE) -> int:
    """Add the runs of the databases `sources`, such as shards, to `db`, as `harness merge` does.

    It returns the number of runs that `db` gained.
    """
    return merge_databases(list(map(Path, several(sources))), Path(db))


def fetch(suite: str | Path | None = None) -> list[Path]:
    """Download the missing files of one `suite`, or of all, as `harness data fetch` does.

    It returns the paths of all those suites' files.
    """
    return fetch_suite(Registry.installed(), suite, Observer())
