"""Builds the benchmarks that `harness.tracking` gives to asv, which tracks them over commits."""

import hashlib
import os
import re
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import chdir, closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any

from harness.core.errors import InputError
from harness.orders.base import Plugins, several
from harness.orders.running import RunOrder
from harness.programs import OutsideProblem
from harness.regression.asv_versions import Benchmarks, as_discovered
from harness.reports.exports.trackers import COST_UNITS, index_of
from harness.running.planning import PackedSolver, Planned
from harness.running.suite_runs import label_in, plan_suite
from harness.store.records import Outcome
from harness.suites.cases import Case
from harness.suites.loading import is_path
from harness.suites.outside import checker_in, has_checker
from harness.suites.suite_file import SuiteFile
from harness.workers.execution import execute
from harness.workers.machine import available_cores
from harness.workers.observer import Observer
from harness.workers.pool import Pool

_TIMEOUT = 600  # compiling counts toward it
_MOST_WORKERS = 4
# In each of asv's two rounds, 2 to 10 samples, but no more than fit into 0.15 s.
_SAMPLING: dict[str, Any] = {"number": 1, "repeat": (2, 10, 0.15), "warmup_time": 0}
_METHOD = "-2"
"""Part of the version of times and memory: change it with the way in which they are measured."""


def _benchmark(name: str, function: Callable[[], Any], **attributes: Any) -> Benchmarks:
    def benchmark() -> Any:
        return function()

    benchmark.__name__ = name
    vars(benchmark).update(benchmark_name=name, timeout=_TIMEOUT, **attributes)
    return {re.sub(r"\W", "_", name): benchmark}


class _Tracked:
    """The measurements of one solver on one problem's instances.

    asv calls each benchmark in a folder of its own, so a program's runs go back to this one.
    """

    def __init__(self, firsts: list[Planned], seeds: range) -> None:
        self._timed, self._is_warm, self._folder = firsts, False, Path.cwd()
        self._runs = [run._replace(seed=seed) for seed in seeds for run in firsts]
        cases, budgets = [run.case for run in firsts], dict.fromkeys(run.budget for run in firsts)
        facts = [(case.instance_hash, case.reference and case.reference.value) for case in cases]
        text = repr((facts, seeds, *budgets)).replace(", clock='wall'", "")  # as in stored results
        self.version = hashlib.sha256(text.encode()).hexdigest()

    def _in_worker(self, runs: list[Planned]) -> list[tuple[Planned, Outcome]]:
        with chdir(self._folder), closing(Pool(min(available_cores(), _MOST_WORKERS))) as pool:
            return list(pool.run(map(Planned.task, runs), Observer()))

    def _values(self) -> Iterator[tuple[Case, float]]:
        """The value of each run. A failed run fails the benchmark, since it has no figure."""
        for run, outcome in self._in_worker(self._runs):
            if outcome.status != "ok":
                raise RuntimeError(f"{outcome.status} on {run.case.name}: {outcome.message}")
            yield run.case, outcome.value or 0

    def quality(self) -> float:
        """The index of the mean gap in percent, in which a rise by a tenth is a real loss."""
        gaps = (c.reference.gap(x, c.problem.sense) for c, x in self._values() if c.reference)
        return index_of(fmean(gaps))

    def cost(self) -> float:
        """The index of the mean value, which is negated if it is maximised."""
        costs = (x if case.problem.sense == "min" else -x for case, x in self._values())
        return index_of(fmean(costs))

    def compile(self) -> None:
        """Compile the solver in another process, so that the compiler's memory is not measured."""
        if sys.platform != "linux":
            self._in_worker(self._timed)
        elif child := os.fork():  # far quicker than a worker, which would import numba again
            os.waitpid(child, 0)
        else:
            try:
                self.search()
            finally:
                os._exit(0)

    def warm_up(self) -> None:
        """Search once, untimed. asv calls this before each sample, and later calls do nothing."""
        if not self._is_warm:
            self._is_warm = True
            self.search()

    def search(self) -> None:
        for run in self._timed:
            job = run.job()
            if isinstance(job.problem, OutsideProblem):  # its checker's time is not the solver's
                job = replace(job, problem=job.problem.changed(check=""))
            with chdir(self._folder):
                outcome = execute(job, run.case.load)
            if outcome.status != "ok":
                raise RuntimeError(outcome.message)


def _preload() -> None:
    """Load the compiler once in asv's server process, from which each benchmark is forked."""
    if sys.argv[1:2] == ["run_server"]:
        from harness.search.compiler.build import prepare

        prepare()


def _enter_checkout() -> None:
    """Go to where asv has built the commit, or for `--environment existing` to the working tree."""
    environment = os.environ.get("ASV_ENV_DIR")
    built = os.environ.get("ASV_BUILD_DIR") or (environment and Path(environment, "project"))
    os.chdir(built or os.environ.get("ASV_CONF_DIR") or os.curdir)


def _refuse_the_working_trees(packed: PackedSolver) -> None:
    """Refuse a program named by its full path in the working tree: no commit would change it."""
    working_tree, own = Path(os.environ.get("ASV_CONF_DIR", "")).resolve(), Path.cwd().resolve()
    for path in (Path(name).resolve() for name in packed.manifest.files):
        is_shared = path.is_relative_to(working_tree) and not path.is_relative_to(own)
        if is_shared and (own / path.relative_to(working_tree)).exists():
            raise InputError(f"{packed.solver} would run {path} at every commit.")


def _present_checker(suite: str | Path) -> None:
    """Judge all commits by the working tree's checker, unless it has not been built there."""
    table, present = is_path(suite) and SuiteFile(Path(suite)).table, os.environ.get("ASV_CONF_DIR")
    check = table.outside_problem.check if table and table.outside_problem else ""
    if check and present and has_checker(Path(present), Path.cwd(), check):
        os.environ.update(checker_in(Path(present), {}))


def suite_benchmarks(
    suite: str | Path, *, plugins: Plugins = (), allow_commands: bool = False
) -> Benchmarks:
    """Quality, time and peak memory of each of the suite's solvers on each of its problems.

    Quality is over all seeds: the gap where all instances have a reference, and else the value.
    The others use seed 0. With `allow_commands`, the suite may start outside programs, and does so
    in asv's checkout of the commit. Their memory is not tracked, nor their time under a time
    budget. `plugins` is as for `run`. A benchmark is named by its solver's label, if that has one.
    """
    if allow_commands:
        suite = Path(suite).absolute() if is_path(suite) else suite
        plugins = [Path(p).absolute() if isinstance(p, str | Path) else p for p in several(plugins)]
        _enter_checkout()
        _present_checker(suite)
    order = RunOrder(suite, plugins=plugins, allow_commands=allow_commands, stop_at_optimum=False)
    (loaded, plan), by_solver = plan_suite(order, Observer()), defaultdict(list)
    for run in plan.at_first_seed():
        by_solver[run.packed].append(run)
    benchmarks: Benchmarks = {}
    for packed, runs in by_solver.items():
        _refuse_the_working_trees(packed)
        tracked = _Tracked(runs, plan.seeds)
        names = (packed.specs[0], label_in(loaded, packed.problem, packed.specs[1]))
        stem = ".".join(re.sub(r"\W+", "_", name).strip("_") for name in names)
        if all(run.case.reference for run in runs):
            shared = {"unit": "1 + gap %", "version": tracked.version}
            benchmarks |= _benchmark(f"{stem}.track_quality", tracked.quality, **shared)
        else:
            shared = {
                "unit": COST_UNITS[packed.problem.sense],
                "version": f"{tracked.version}-index",
            }
            benchmarks |= _benchmark(f"{stem}.track_value", tracked.cost, **shared)
        measured = partial(_benchmark, function=tracked.search, version=tracked.version + _METHOD)
        if not (packed.solver.runs_programs and runs[0].budget.time):
            benchmarks |= measured(f"{stem}.time_search", setup=tracked.warm_up, **_SAMPLING)
        if not packed.solver.runs_programs:
            benchmarks |= measured(f"{stem}.peakmem_search", setup=tracked.compile)
    _preload()
    return as_discovered(str(suite), benchmarks)
