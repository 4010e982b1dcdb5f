"""The commands as functions. Bad input raises `InputError`; notices are `HarnessWarning`s."""

from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path

from harness.analysis import gate
from harness.analysis.claims import Reproduction, reproductions
from harness.analysis.gate import Comparison
from harness.analysis.ranking import Leaderboard
from harness.analysis.stored import stored_leaderboards
from harness.catalogue import Description, listing, lookup
from harness.files import DEFAULT_DATABASE
from harness.registry import Registry
from harness.running.instances import fetch_suite
from harness.running.observer import Observer
from harness.running.orders import SolveOrder, SuiteOrder, run_suite
from harness.running.records import Run
from harness.running.runner import carry_out
from harness.running.samples import read_samples
from harness.running.suites import Suites

__all__ = [
    "Comparison",
    "Description",
    "Leaderboard",
    "Reproduction",
    "Run",
    "compare",
    "describe",
    "fetch",
    "installed",
    "leaderboard",
    "reproduce",
    "run",
    "solve",
]


def _several(given: str | Sequence[str]) -> Sequence[str]:
    return [given] if isinstance(given, str) else given


def run(
    suite: str | Path = "quick",
    *,
    solvers: str | Sequence[str] = (),
    instances: str | Sequence[str] = (),
    seeds: int | None = None,
    time: float | None = None,
    iterations: int | None = None,
    jobs: int | None = None,
    db: str | Path = DEFAULT_DATABASE,
    own_rule: bool = False,
    stop_at_optimum: bool = True,
    on_run: Callable[[Run], object] | None = None,
) -> list[Run]:
    """Run a suite, given by name or path, store the runs in `db`, and return them in order.

    `instances` are glob patterns. `seeds` is a count: seeds 0 to `seeds` - 1 are used. What is
    left out comes from the suite. With `own_rule`, solvers that have a stop rule follow it.
    `jobs` is by default the number of cores. Runs that `db`
    already holds are returned with the new ones. `on_run` hears of each as soon as it is known.
    """
    chosen = (_several(solvers), _several(instances))
    order = SuiteOrder(suite, *chosen, seeds, time, iterations, own_rule, stop_at_optimum)
    loaded, plan = order.plan(Registry.installed(), Observer())
    runs = {}
    with closing(run_suite(loaded, plan, Path(db), jobs, Observer())) as results:
        for result in results:
            runs[result.problem, result.instance, result.solver, result.seed] = result
            if on_run:
                on_run(result)
    return [runs[key.problem, key.instance, key.solver, key.seed] for key, _, _ in plan]


def solve(
    instance: str | Path,
    *,
    problem: str | None = None,
    solver: str = "auto",
    seed: int = 0,
    time: float | None = None,
    iterations: int | None = None,
    own_rule: bool = False,
    stop_at_optimum: bool = True,
) -> Run:
    """Solve a file or a named instance, by default for one second. Nothing is stored."""
    order = SolveOrder(instance, problem, solver, seed, time, iterations, own_rule, stop_at_optimum)
    (result,) = carry_out(order.plan(Registry.installed(), Observer()), None, 1, Observer())
    return result


def leaderboard(
    suite: str | Path | None = None, *, db: str | Path = DEFAULT_DATABASE
) -> list[Leaderboard]:
    """The leaderboards of one suite in `db`, or of all: one for each problem and budget."""
    return stored_leaderboards(Registry.installed(), Path(db), suite)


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


def fetch(suite: str | Path | None = None) -> list[Path]:
    """Download the missing files of one suite, or of all, and return the paths of all its files."""
    return fetch_suite(Registry.installed(), suite, Observer())


def installed(kind: str | None = None) -> list[Description]:
    """What `harness list` shows: all installed things, or those of one kind."""
    return listing(Registry.installed(), kind)


def describe(name: str) -> list[Description]:
    """What `harness show` shows: everything that has this name."""
    return lookup(Registry.installed(), name)
