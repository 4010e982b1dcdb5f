"""Builds the benchmarks that `harness.tracking` gives to asv, which tracks them over commits."""

import hashlib
import os
import pickle
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import chdir, closing
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any

import harness
from harness.core.errors import InputError
from harness.discovery.registry import Registry
from harness.regression.asv_versions import Benchmarks, as_discovered
from harness.reports.exports.trackers import COST_UNITS, index_of
from harness.running.planning import Entrant, Plan, Subject
from harness.running.suite_runs import SuiteOrder
from harness.store.records import Outcome
from harness.suites.cases import Case
from harness.suites.loading import is_path
from harness.workers.execution import Job, execute
from harness.workers.machine import available_cores
from harness.workers.observer import Observer
from harness.workers.parcels import Parcel
from harness.workers.pool import Pool, Task

_TIMEOUT = 600  # compiling counts toward it
_MOST_WORKERS = 4
# In each of asv's two rounds, 2 to 10 samples, but no more than fit into 0.15 s.
_SAMPLING = {"number": 1, "repeat": (2, 10, 0.15), "warmup_time": 0}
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

    def __init__(self, entrant: Entrant, subjects: list[Subject], plan: Plan) -> None:
        seeds = plan.seeds
        self.runs = [
            (
                subject,
                Job(subject.case.problem, entrant.solver, seed, plan.budget(subject, entrant)),
            )
            for seed in seeds
            for subject in subjects
        ]
        self.timed, self._is_warm = self.runs[: len(subjects)], False
        self._folder = Path.cwd()
        facts = [(s.instance_hash, s.case.reference and s.case.reference.value) for s in subjects]
        budgets = dict.fromkeys(job.budget for _, job in self.runs)
        self.version = hashlib.sha256(repr((facts, seeds, *budgets)).encode()).hexdigest()

    def _in_worker(self, runs: list[tuple[Subject, Job]]) -> list[tuple[Subject, Outcome]]:
        tasks = (Task(subject, "", Parcel.of(job, subject.instance)) for subject, job in runs)
        with chdir(self._folder), closing(Pool(min(available_cores(), _MOST_WORKERS))) as pool:
            return list(pool.run(tasks, Observer()))

    def _values(self) -> Iterator[tuple[Case, float]]:
        """The value of each run. A failed run fails the benchmark, since it has no figure."""
        for subject, outcome in self._in_worker(self.runs):
            if outcome.status != "ok":
                raise RuntimeError(f"{outcome.status} on {subject.case.name}: {outcome.message}")
            yield subject.case, outcome.value or 0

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
            self._in_worker(self.timed)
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
        for subject, job in self.timed:
            with chdir(self._folder):
                outcome = execute(job, partial(pickle.loads, subject.instance))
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


def _refuse_the_working_trees(entrant: Entrant) -> None:
    """Refuse a program named by its full path in the working tree: no commit would change it."""
    working_tree, own = Path(os.environ.get("ASV_CONF_DIR", "")).resolve(), Path.cwd().resolve()
    for path in (Path(name).resolve() for name in entrant.manifest.files):
        is_shared = path.is_relative_to(working_tree) and not path.is_relative_to(own)
        if is_shared and (own / path.relative_to(working_tree)).exists():
            raise InputError(f"{entrant.solver} would run {path} at every commit.")


def suite_benchmarks(suite: str | Path, *, allow_commands: bool = False) -> Benchmarks:
    """Quality, time and peak memory of each of the suite's solvers on each of its problems.

    Quality is over all seeds: the gap where all instances have a reference, and else the value.
    The others use seed 0. With `allow_commands`, the suite may start outside programs, and does so
    in asv's checkout of the commit. Their memory is not tracked.
    """
    if allow_commands:
        suite = Path(suite).absolute() if is_path(suite) else suite
        _enter_checkout()
    order = SuiteOrder(suite, allow_commands=allow_commands)
    _, plan = order.plan(Registry.installed(), Observer())
    benchmarks: Benchmarks = {}
    for problem, entrants in plan.entrants.items():
        subjects = [subject for subject in plan.subjects if subject.case.problem == problem]
        for entrant in entrants:
            _refuse_the_working_trees(entrant)
            tracked = _Tracked(entrant, subjects, plan)
            stem = ".".join(
                re.sub(r"\W+", "_", str(part)).strip("_") for part in (problem, entrant.solver)
            )
            if all(subject.case.reference for subject in subjects):
                shared = {"unit": "1 + gap %", "version": tracked.version}
                benchmarks |= _benchmark(f"{stem}.track_quality", tracked.quality, **shared)
            else:
                shared = {"unit": COST_UNITS[problem.sense], "version": f"{tracked.version}-index"}
                benchmarks |= _benchmark(f"{stem}.track_value", tracked.cost, **shared)
            shared = {"version": tracked.version + _METHOD}
            benchmarks |= _benchmark(
                f"{stem}.time_search", tracked.search, setup=tracked.warm_up, **_SAMPLING, **shared
            )
            if not entrant.solver.runs_programs:
                benchmarks |= _benchmark(
                    f"{stem}.peakmem_search", tracked.search, setup=tracked.compile, **shared
                )
    _preload()
    return as_discovered(str(suite), benchmarks)


def _command(*arguments: str, **variables: str) -> None:
    command = [sys.executable, "-P", "-m", "harness", *arguments]
    subprocess.run(command, env=os.environ | variables, check=True, capture_output=True)


def host_benchmarks(suite: str, instance: str, solver: str) -> Benchmarks:
    """The harness's own start-up, cold compile and overhead per run, on a small case."""

    def cold_compile() -> None:
        with tempfile.TemporaryDirectory() as cache:
            _command("solve", instance, "-s", solver, "--iterations=1", HARNESS_CACHE=cache)

    def overhead() -> float:
        """Milliseconds from one finished run to the next, less their search time."""
        moments: list[float] = []
        with tempfile.TemporaryDirectory() as folder:
            choices: dict[str, Any] = {
                "seeds": 1000,
                "iterations": 1,
                "jobs": 1,
                "db": Path(folder) / "runs.db",
            }
            runs = harness.run(
                suite,
                solvers=solver,
                instances=instance,
                on_run=lambda _: moments.append(time.perf_counter()),
                **choices,
            )
        return (
            1000
            * (moments[-1] - moments[0] - sum(run.seconds for run in runs[1:]))
            / (len(runs) - 1)
        )

    version = {"version": f"{instance} {solver}"}
    return (
        _benchmark("host.time_start_up", partial(_command, "list"), version="list")
        | _benchmark(
            "host.time_cold_compile",
            cold_compile,
            number=1,
            repeat=1,
            min_run_count=1,
            warmup_time=0,
            **version,
        )
        | _benchmark("host.track_overhead_per_run", overhead, unit="ms", **version)
    )
