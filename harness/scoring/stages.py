"""Takes a candidate through the stages of `score`: load, check, screen and trial.

With `--confirm`, a full trial on held-out instances takes the place of the last two.
"""

import math
import secrets
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from harness.analysis.inference import ALPHA
from harness.analysis.inspection import Inspection, inspection_of
from harness.analysis.worth import Worth, weigh
from harness.authoring.check_runs import CheckRun, CheckRunner
from harness.authoring.checking import Checker
from harness.authoring.examples import Example, Examples
from harness.authoring.findings import FAULTS, Fault
from harness.core.components import Solver
from harness.core.errors import InputError, Unsupported, summarise
from harness.core.solving import Budget
from harness.discovery.registry import Registry
from harness.experiments.findings import Trial, trial_of
from harness.experiments.fresh import Drawing, models_among
from harness.experiments.opponents import solver_in_files
from harness.experiments.paired_runs import FailedRun, PairMaker, refuse_failures
from harness.experiments.pilot import USUAL_SECONDS
from harness.experiments.run_cache import RunCache
from harness.experiments.sequential import SequentialTest, leaning
from harness.experiments.trials import Question, TrialOrder, Trials, questions_of
from harness.running.planning import MAX_SEED, Plan, Subject, load_subjects, make_entrant
from harness.running.resources import Resources
from harness.running.runner import carry_out
from harness.scoring import feedback
from harness.scoring.fairness import fair_pair, refuse_overruns
from harness.scoring.holding_out import narrowed
from harness.scoring.orders import (
    LEAST_VALID,
    NotDownloaded,
    Rejected,
    Score,
    ScoreOrder,
    Stage,
    rejection,
)
from harness.scoring.surroundings import link_programs
from harness.store.database import open_store
from harness.store.records import Run
from harness.suites.downloads import RemoteFile
from harness.suites.loading import is_path
from harness.workers.observer import Observer, Stopped, Stopping
from harness.workers.pool import Executor

# The pairs of runs in all: for the screen, for a candidate that passes it, and for one that leads.
_SCREEN, _USUAL, _PROMISING = 32, 96, 384
_HOPELESS_WINS = 0.25
_FIRST_OWN_SEED = 10_000_000  # trials and their pilots use lower ones
_REPEATING_SECONDS = 5
_ONE_RUN, _COMPILING, _FEWEST_INSPECTED = Budget(time=0.1), Budget(time=0.01), 1000


def examine(
    order: ScoreOrder, folder: Path, limited: Callable[[], AbstractContextManager[None]]
) -> Score:
    """Score a candidate. Its code is loaded inside `limited`. `folder` is for scratch files."""
    budgets: dict[str, Any] = (
        {} if order.trial["time"] or order.trial["iterations"] else {"time": [USUAL_SECONDS]}
    )
    db, files = order.db or folder / "runs.db", [*order.plugins, str(order.file)]
    trial = TrialOrder(**order.trial | budgets, db=db, files=files)
    if trial.suite and is_path(trial.suite):
        trial = replace(trial, suite=order.callers_folder / trial.suite)
    examination = _Examination(order, trial)
    try:
        examination.load(limited)
        return examination.carry_out()
    except Rejected as reason:
        return rejection(examination.stage, feedback.of_fault(str(reason), order.file))


class _Examination:
    """One candidate on its way through the stages. `stage` is the one that it has reached."""

    def __init__(self, order: ScoreOrder, trial: TrialOrder) -> None:
        self._order, self._trial = order, trial
        self._resources = Resources(order.jobs, memory=order.memory)
        self._first_seed = _FIRST_OWN_SEED + secrets.randbelow(MAX_SEED // 2)
        self._seen: dict[str, Inspection] = {}
        self.stage: Stage = "load"

    def load(self, limited: Callable[[], AbstractContextManager[None]]) -> None:
        """Load the candidate and its instances. A fault in its file raises `Rejected`.

        A mistake in the suite, the options or the other plugins is the caller's, and raises
        `InputError`.
        """
        others = Registry.installed(self._order.plugins)
        if self._trial.against:
            with suppress(InputError):  # it may name a part of the candidate's
                link_programs(others.build(Solver, self._trial.against), self._order.callers_folder)
        try:
            with limited():
                self._registry = Registry.installed(self._trial.files)
            self._entries = [e for e in self._registry.entries if e.bundle not in others.bundles]
            spec = self._trial.solver or solver_in_files(self._registry, self._entries)
        except InputError as error:
            raise Rejected(str(error)) from None
        names = {kind: [e.name for e in others.of_kind(kind)] for kind in ("problem", "suite")}
        if self._trial.suite in names["problem"] and self._trial.suite not in names["suite"]:
            self._trial = replace(self._trial, suite=None, problem=str(self._trial.suite))
        try:
            with limited():  # it calls the candidate's `check_problem`
                questions = questions_of(self._registry, replace(self._trial, solver=spec))
        except Unsupported as reason:
            raise Rejected(str(reason)) from None
        except InputError:
            raise
        except Exception as error:
            raise Rejected(summarise(error)) from None
        confirming = self._order.until == "confirm"
        self._questions = [replace(q, testbed=narrowed(q.testbed, confirming)) for q in questions]
        origins = [case.origin for question in self._questions for case in question.testbed.cases]
        if missing := [own for own in origins if isinstance(own, RemoteFile) and not own.local()]:
            raise NotDownloaded(*missing)
        self._subjects = [load_subjects(q.testbed.cases, Observer()) for q in self._questions]

    def carry_out(self) -> Score:
        try:
            with self._resources.executor() as executor:
                self._check_while_compiling(executor)
                if self._order.until == "check":
                    return Score(True, LEAST_VALID, "check", "It passes the checks.")
                if self._order.until != "confirm":
                    return self._score(executor)
            return self._confirm()
        except FailedRun as failed:
            raise self._explained(failed) from None

    def _runner(self, observer: Observer) -> CheckRunner:
        files, order = self._trial.files, self._order
        return CheckRunner(True, 2, files, observer, str(order.file), order.memory)

    def _one_run(
        self,
        question: Question,
        subject: Subject,
        executor: Executor,
        observer: Observer,
        budget: Budget = _ONE_RUN,
    ) -> Run:
        """Run the candidate once. With a budget of iterations, the run is also inspected."""
        problem = question.testbed.problem
        entrant = make_entrant(self._registry, problem, question.solver, budget)
        seeds, watched = range(self._first_seed - 1, self._first_seed), bool(budget.iterations)
        plan = Plan([subject], {problem: [entrant]}, seeds, False, watched=watched)
        (run,) = carry_out(plan, None, executor, observer)
        return run

    def _check_while_compiling(self, executor: Executor) -> None:
        """Check the candidate, while an idle core compiles its code for the timed runs."""
        self.stage, is_over = "check", self._order.until in ("check", "confirm")
        first = (self._questions[0], self._subjects[0][0], executor)
        with ThreadPoolExecutor(1) as meanwhile:
            if not is_over:
                meanwhile.submit(self._one_run, *first, Stopping(lambda: is_over), _COMPILING)
            try:
                self._check()
            except BaseException:
                is_over = True
                raise

    def _check(self) -> None:
        """Do what `harness check` does, then make two bounds-checked runs on real instances."""
        own = [Example(s.case, s.instance) for subjects in self._subjects for s in subjects]
        examples, quiet = Examples(self._registry, among=own), Observer()
        for entry in self._entries:
            verdict = Checker(self._registry, examples, self._runner(quiet), entry).verdict()
            if verdict.fault:
                raise Rejected(str(verdict))
        with self._runner(quiet).pool(1, compiled=True) as pool:
            for question, subjects in zip(self._questions, self._subjects, strict=True):
                by_size = sorted(subjects, key=lambda each: len(each.instance))
                refuse_failures([largest := self._one_run(question, by_size[-1], pool, quiet)])
                budget = Budget(iterations=max(largest.iterations, _FEWEST_INSPECTED))
                middle = self._one_run(question, by_size[len(by_size) // 2], pool, quiet, budget)
                refuse_failures([middle])
                self._seen[middle.problem] = inspection_of(middle)

    def _explained(self, failed: FailedRun) -> Exception:
        """The error to raise for a failed run.

        A run that failed in compiled code is repeated in the interpreter, to find the line at
        fault.
        """
        run = failed.run
        said = f"It fails on {run.instance} with seed {run.seed} and {run.budget}: {run.message}"
        if run.solver not in (str(question.solver) for question in self._questions):
            if "process died" not in said:
                return failed
            said = f"It damaged the memory of a worker, which then failed on {run.instance}."
        end = time.monotonic() + _REPEATING_SECONDS
        runner = self._runner(Stopping(lambda: time.monotonic() > end))
        for question, subjects in zip(self._questions, self._subjects, strict=True):
            for subject in (each for each in subjects if each.instance_hash == run.instance_hash):
                example, budget = Example(subject.case, subject.instance), Budget(iterations=10**6)
                try:
                    with suppress(Stopped):
                        if self._order.file.name not in said:
                            runner.repeat(CheckRun(example, question.solver, run.seed, budget))
                except Fault as fault:
                    said += f"\nIn the interpreter, {FAULTS[fault.aspect]}: {fault.case}"
        return Rejected(said)

    def _test(
        self, run_cache: RunCache, question: Question, subjects: list[Subject]
    ) -> SequentialTest:
        """The test for one question. With no pilot, all candidates meet the same conditions."""
        assert question.budget
        bed, opponent = question.testbed, question.opponents.candidates[0]
        pair_maker = PairMaker(
            run_cache, {bed.problem: question.solver}, {bed.problem: opponent}, question.budget
        )
        if bed.fresh:
            pair_maker, subjects = (
                replace(pair_maker, draw=Drawing("score")),
                models_among(subjects),
            )
        return SequentialTest(
            pair_maker, subjects, ALPHA, self._trial.margin, self._first_seed, confirms=False
        )

    def _score(self, executor: Executor) -> Score:
        end = time.monotonic() + 60 * self._trial.minutes
        timer = Stopping(lambda: time.monotonic() > end)
        with open_store(self._trial.db, True, self._registry) as store, suppress(Stopped):
            run_cache = RunCache(self._registry, store, executor, timer)
            run_cache.checks = None  # the stage before has checked the indices
            parts = zip(self._questions, self._subjects, strict=True)
            tests = [self._test(run_cache, *each) for each in parts]
            self.stage = "screen"
            worth = _play(tests, _SCREEN)
            if (worth.wins or 0) > _HOPELESS_WINS:
                self.stage = "trial"
                if leaning(_play(tests, _USUAL), 1) == "better":
                    _play(tests, _PROMISING)
        trials = [
            trial_of(test, replace(q.unanswered(None), against=str(q.opponents.candidates[0])))
            for q, test in zip(self._questions, tests, strict=True)
        ]
        return self._result(trials, [_pooled([test]) for test in tests], _pooled(tests))

    def _confirm(self) -> Score:
        self.stage = "confirm"
        trials = Trials(self._registry, self._trial, self._questions, self._first_seed)
        results = trials.carry_out(self._resources, Observer())
        for test in filter(lambda each: each.run_pairs, trials.tests):
            refuse_overruns(test.run_pairs)
        worths = [test.worth for test in trials.tests]
        whole = worths[0] if len(results) == len(worths) == 1 else _pooled(trials.tests)
        return self._result(results[: len(worths)], worths, whole)

    def _result(self, trials: Sequence[Trial], worths: Sequence[Worth], whole: Worth) -> Score:
        if not whole.pairs:
            raise InputError("there was no time for any run. Give more --minutes.")
        by_class = {name: own for trial in trials for name, own in trial.by_class.items()}
        return Score(
            True,
            max(whole.worth_low or 0, LEAST_VALID),
            self.stage,
            feedback.describe(trials, worths, self._seen),
            whole.worth,
            whole.worth_low,
            whole.worth_high,
            whole.verdict,
            whole.pairs,
            sorted({name for trial in trials for name in trial.by_instance}),
            by_class,
        )


def _pooled(tests: Sequence[SequentialTest]) -> Worth:
    return weigh([fair_pair(run_pair) for test in tests for run_pair in test.run_pairs])


def _play(tests: Sequence[SequentialTest], pairs: int) -> Worth:
    """Extend the tests to `pairs` pairs in all, and return the worth over all of them.

    Each test gets at least enough pairs for an interval.
    """
    for test in tests:
        if (more := max(math.ceil(pairs / len(tests)), _SCREEN) - len(test.run_pairs)) > 0:
            test.play(more)
        refuse_overruns(test.run_pairs)
    return _pooled(tests)
