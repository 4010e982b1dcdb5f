"""The commands as functions. Bad input raises `InputError`; notices are `HarnessWarning`s."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any, TypeAlias

from harness.analysis import gate
from harness.analysis.claims import Reproduction, reproductions
from harness.analysis.gate import Comparison
from harness.analysis.ranking import Leaderboard
from harness.analysis.records import records as flat_records
from harness.analysis.stored import stored_results
from harness.catalogue import Description, listing, lookup
from harness.checking.bundles import CheckOrder
from harness.checking.findings import Conformance
from harness.components import Component, InstanceGenerator, Problem, Solver
from harness.errors import InputError
from harness.files import DEFAULT_DATABASE
from harness.loose import Plugin
from harness.registry import Registry
from harness.reports import exports
from harness.reports.page.report import write_report
from harness.reports.solution import check_outputs, save_solution
from harness.running import verifying
from harness.running.instances import fetch_suite
from harness.running.merging import merge_databases
from harness.running.observer import Observer
from harness.running.orders import SolveOrder, SuiteOrder, database_for, run_one, run_suite
from harness.running.records import Run
from harness.running.resources import Resources
from harness.running.samples import read_samples
from harness.running.suites import Suites
from harness.running.verifying import Verification
from harness.scaffold import write_bundle
from harness.tuning import study
from harness.tuning.study import Tuning

__all__ = [
    "Comparison",
    "Conformance",
    "Description",
    "Leaderboard",
    "Reproduction",
    "Run",
    "Tuning",
    "Verification",
    "check",
    "compare",
    "describe",
    "export",
    "fetch",
    "installed",
    "leaderboard",
    "merge",
    "new",
    "records",
    "report",
    "reproduce",
    "run",
    "solve",
    "tune",
    "verify",
]


Plugins: TypeAlias = Plugin | Sequence[Plugin]


def _several(given: Any) -> list[Any]:
    return [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)


def _registry(plugins: Plugins, *given: Any) -> Registry:
    """The installed bundles with these plugins, and the classes of any given components."""
    return Registry.installed([*_several(plugins), *(g for g in given if isinstance(g, Component))])


def _spec(given: Any, kind: type[Component]) -> str:
    if not isinstance(given, str | kind):
        hint = " Put a tabu list into one: Tabu(tabu=MyList())." * (kind is Solver)
        raise InputError(f"expected a {kind.kind} or its name; got {given!r}.{hint}")
    return str(given)


def _suite(given: str | Path | InstanceGenerator) -> str | Path:
    return given if isinstance(given, Path) else _spec(given, InstanceGenerator)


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
) -> list[Run]:
    """Run a suite, given by name or path, store the runs in `db`, and return them in order.

    `instances` are glob patterns. `seeds` is a count: seeds 0 to `seeds` - 1 are used. What is
    left out comes from the suite. With `own_rule`, solvers that have a stop rule follow it.
    `jobs` is by default the number of cores. Runs that `db` already holds are returned with the
    new ones. `on_run` hears of each as soon as it is known.

    `plugins` are component classes, or paths of Python files, that specs may then name. A solver
    or generator that is given as an object needs no entry there. The other arguments are the
    options of `harness run`.
    """
    solvers = _several(solvers)
    chosen = (_suite(suite), [_spec(solver, Solver) for solver in solvers], _several(instances))
    order = SuiteOrder(
        *chosen, seeds, time, iterations, own_rule, stop_at_optimum, allow_commands, shard
    )
    resources = Resources(jobs, jit, kill_after, memory, scheduler)
    loaded, plan = order.plan(_registry(plugins, suite, *solvers), Observer())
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
    reading: Mapping[str, str] | None = None,
) -> Run:
    """Solve a file or a named instance, by default for one second. The run is not stored.

    The solution is saved to each `output`: a picture (.png, .svg, .pdf), .csv, or .json.
    `reading` settles an ambiguous file, as in `{"rows": "parts", "sheet": "Plant"}`.
    """
    paths = list(map(Path, _several(output)))
    check_outputs(paths, instance)
    specs = (_spec(problem, Problem) if problem else None, _spec(solver, Solver))
    order = SolveOrder(
        instance, *specs, seed, time, iterations, own_rule, stop_at_optimum, reading or {}
    )
    plan = order.plan(_registry(plugins, problem, solver), Observer())
    result, (subject,) = (
        run_one(plan, Resources(1, jit, kill_after, memory), Observer()),
        plan.subjects,
    )
    for path in paths if result.status == "ok" else ():
        save_solution(path, subject.case, subject.load(), result)
    return result


def verify(
    instance: str | Path,
    solution: str | Path,
    *,
    problem: str | Problem | None = None,
    reading: Mapping[str, str] | None = None,
    plugins: Plugins = (),
) -> Verification:
    """Check and score the solution in a file, on a file or a named instance."""
    registry, spec = _registry(plugins, problem), _spec(problem, Problem) if problem else None
    return verifying.verify(registry, instance, Path(solution), spec, reading or {}, Observer())[0]


def merge(sources: str | Path | Sequence[str | Path], *, db: str | Path = DEFAULT_DATABASE) -> int:
    """Add the runs of other databases, such as shards, to `db`, and count those that it gained."""
    return merge_databases(list(map(Path, _several(sources))), Path(db))


def leaderboard(
    suite: str | Path | None = None,
    *,
    db: str | Path = DEFAULT_DATABASE,
    instances: str | Sequence[str] = (),
    plugins: Plugins = (),
) -> list[Leaderboard]:
    """The leaderboards of one suite in `db`, or of all: one for each problem and budget."""
    with stored_results(_registry(plugins), Path(db), suite, _several(instances)) as results:
        return results.boards


def records(
    suite: str | Path | None = None,
    *,
    table: str = "runs",
    db: str | Path = DEFAULT_DATABASE,
    instances: str | Sequence[str] = (),
    plugins: Plugins = (),
) -> list[dict[str, Any]]:
    """The table runs, traces, leaderboard or instances, for `pandas.DataFrame` to take."""
    with stored_results(_registry(plugins), Path(db), suite, _several(instances)) as results:
        return list(flat_records(results, table))


def export(
    suite: str | Path | None = None,
    *,
    output: str | Path | None = None,
    table: str | None = None,
    format: str | None = None,
    db: str | Path = DEFAULT_DATABASE,
    instances: str | Sequence[str] = (),
    plugins: Plugins = (),
) -> str:
    """The text of an export, which is also written to `output`. See `harness export --help`."""
    with stored_results(_registry(plugins), Path(db), suite, _several(instances)) as results:
        return exports.export(results, table, format, Path(output) if output else None)


def report(
    suite: str | Path | None = None,
    *,
    output: str | Path = "report.html",
    figures: str | Path | None = None,
    formats: str | Sequence[str] = (),
    db: str | Path = DEFAULT_DATABASE,
    instances: str | Sequence[str] = (),
    plugins: Plugins = (),
) -> None:
    """Write an HTML page, and into the folder `figures` each figure as pdf, svg or png."""
    if formats and not figures:
        raise InputError("a format is for saved figures: give --figures FOLDER too.")
    with stored_results(_registry(plugins), Path(db), suite, _several(instances)) as results:
        write_report(results, Path(output), Path(figures) if figures else None, _several(formats))


def reproduce(suite: str | Path, runs: Sequence[Run]) -> list[Reproduction]:
    """A suite's printed figures beside those of these runs, as `run` returned them."""
    registry = Registry.installed()
    return reproductions(registry, Suites(registry).load(suite), runs)


def compare(
    base: str | Path,
    new: str | Path,
    *,
    alpha: float = gate.ALPHA,
    quality_loss: float = gate.QUALITY_LOSS,
    slowdown: float = gate.SLOWDOWN,
) -> Comparison:
    """Which solvers are worse or slower in `new`. Each is a results database or a baseline file.

    A change counts if it is significant at `alpha` and at least `quality_loss` percent of the
    value, or `slowdown` times the time per iteration.
    """
    samples = (read_samples(Path(base)), read_samples(Path(new)))
    return gate.compare_samples(*samples, alpha, quality_loss, slowdown)


def check(
    bundle: str | None = None,
    *,
    plugins: Plugins = (),
    solvers: str | Solver | Sequence[str | Solver] = (),
    instances: str | Path | Sequence[str | Path] = (),
    problem: str | None = None,
    jit: bool = True,
    jobs: int | None = None,
) -> Conformance:
    """Test a bundle, or else these solvers or plugins, or else all that is installed.

    In a test: `result = harness.check("mine")`, and then `assert result, result`.
    """
    solvers = _several(solvers)
    specs = [_spec(solver, Solver) for solver in solvers]
    files = [str(each) for each in _several(plugins) if isinstance(each, str | Path)]
    flags = [word for path in files for word in ("--plugin", path)]
    order = CheckOrder(bundle, specs, _several(instances), problem, jit, jobs, flags)
    return order.carry_out(_registry(plugins, *solvers))


def new(name: str, kind: str = "tabu-list", *, parent: str | Path = ".") -> Path:
    """Write a working bundle into a new folder `name` in `parent`, and return that folder."""
    write_bundle(Registry.installed(), name, kind, Path(parent))
    return Path(parent, name)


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
) -> Tuning:
    """Tune on half of a suite's instances, and test on the other half with other seeds.

    Each of `parameters` is NAME or NAME=LOW:HIGH. By default: all that `solver` leaves open.
    """
    chosen = ([_spec(solver, Solver)], _several(instances))
    order = SuiteOrder(_suite(suite), *chosen, seeds, time, iterations)
    registry = _registry(plugins, suite, solver)
    return study.tune(registry, order, _several(parameters), trials, seed, Resources(jobs))


def fetch(suite: str | Path | None = None) -> list[Path]:
    """Download the missing files of one suite, or of all, and return the paths of all its files."""
    return fetch_suite(Registry.installed(), suite, Observer())


def installed(kind: str | None = None, *, plugins: Plugins = ()) -> list[Description]:
    """What `harness list` shows: all installed things, or those of one kind."""
    return listing(_registry(plugins), kind)


def describe(name: str, *, plugins: Plugins = ()) -> list[Description]:
    """What `harness show` shows: everything that has this name."""
    return lookup(_registry(plugins), name)
