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
from functools import partial
from itertools import chain, zip_longest
from pathlib import Path

from harness.analysis.inspection import Inspection, inspection_of
from harness.authoring.check_runs import CheckRun, CheckRunner
from harness.authoring.checking import Checker
from harness.authoring.examples import Example, Examples
from harness.authoring.findings import FAULTS, Fault
from harness.compare.driver import Deadline, drive
from harness.compare.duels import Duel
from harness.compare.findings import rung_of, trial_of
from harness.compare.fresh import Drawing
from harness.compare.ladders import LONG_ENOUGH, Ladder, budgets_within
from harness.compare.matches import Match
from harness.compare.opponents import solver_in_files
from harness.compare.run_cache import FailedRun, RunCache, refuse_failures
from harness.compare.scoring import feedback
from harness.compare.scoring.earning import SCREEN, Earning
from harness.compare.scoring.fairness import StrictDuel, narrowed
from harness.compare.scoring.orders import (
    LEAST_VALID,
    NotDownloaded,
    Rejected,
    Score,
    ScoreOrder,
    Stage,
    rejection,
)
from harness.compare.scoring.surroundings import link_programs
from harness.compare.trials import Question, TrialOrder, questions_of
from harness.core.components import Solver
from harness.core.errors import InputError, Unsupported, summarise
from harness.core.solving import Budget
from harness.discovery.registry import Registry
from harness.running.planning import MAX_SEED, Plan, Subject, load_subjects, make_entrant
from harness.running.resources import Resources
from harness.running.runner import carry_out
from harness.store.database import open_store
from harness.store.fingerprint import SourceChanged
from harness.store.records import Run
from harness.suites.downloads import RemoteFile
from harness.suites.loading import is_path
from harness.workers.observer import Observer, Stopped, Stopping
from harness.workers.pool import Executor

_FIRST_OWN_SEED = 10_000_000  # trials and their races use lower ones
_REPEATING_SECONDS, _CONFIRMING_MINUTES = 5, 10
_ONE_RUN, _COMPILING, _FEWEST_INSPECTED = Budget(time=0.1), Budget(time=0.01), 1000


def examine(
    order: ScoreOrder, folder: Path, limited: Callable[[], AbstractContextManager[None]]
) -> Score:
    """Score a candidate. Its code is loaded inside `limited`. `folder` is for scratch files."""
    db, files = order.db or folder / "runs.db", [*order.plugins, str(order.file)]
    trial = TrialOrder(**order.trial, db=db, files=files)
    if trial.suite and is_path(trial.suite):
        trial = replace(trial, suite=order.callers_folder / trial.suite)
    examination = _Examination(order, trial)
    try:
        examination.load(limited)
        return examination.carry_out()
    except (Rejected, SourceChanged) as reason:
        return rejection(examination.stage, feedback.of_fault(str(reason), order.file))


class _Examination:
    """One candidate on its way through the stages. `stage` is the one that it has reached."""

    def __init__(self, order: ScoreOrder, trial: TrialOrder) -> None:
        self._order, self._trial = order, trial
        self._resources = Resources(order.jobs, memory=order.memory)
        self._first_seed = _FIRST_OWN_SEED + secrets.randbelow(MAX_SEED // 2)
        self._drawing = Drawing("score")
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
                questions = questions_of(
                    self._registry, replace(self._trial, solver=spec, time=(), iterations=())
                )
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
                with open_store(self._trial.db, True, self._registry) as store:
                    judge = self._confirm if self._order.until == "confirm" else self._score
                    return judge(partial(RunCache, self._registry, store, executor))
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
            for model in (s for s in subjects if s.case.name == run.instance.partition(" (")[0]):
                is_drawn, budget = run.instance != model.case.name, Budget(iterations=10**6)
                subject = self._drawing(model, run.seed) if is_drawn else model
                example = Example(model.case, subject.instance)
                try:
                    with suppress(Stopped):
                        if self._order.file.name not in said:
                            runner.repeat(CheckRun(example, question.solver, run.seed, budget))
                except Fault as fault:
                    said += f"\nIn the interpreter, {FAULTS[fault.aspect]}: {fault.case}"
        return Rejected(said)

    def _match(self, cache: RunCache, budget: Budget) -> Match:
        """One match on all problems, with no race, so that all candidates meet one opponent."""
        cache.checks = None  # the stage before has checked the indices
        solver = {each.testbed.problem: each.solver for each in self._questions}
        opponent = {q.testbed.problem: q.opponents.candidates[0] for q in self._questions}
        subjects = list(filter(None, chain(*zip_longest(*self._subjects))))
        if len(solver) > 1:
            subjects = [
                replace(s, case=replace(s.case, instance_class=s.case.problem.name))
                for s in subjects
            ]
        return Match(cache, solver, opponent, budget, subjects, self._first_seed, self._drawing)

    def _budgets(self) -> list[Budget]:
        return [*chain(*self._trial.budgets)] or budgets_within(0, self._trial.clock)

    def _score(self, cache_for: Callable[[Observer], RunCache]) -> Score:
        self.stage, minutes = "screen", self._trial.most_minutes
        cache = cache_for(deadline := Deadline(minutes if self._trial.iterations else math.inf))
        earning = Earning(
            lambda budget: self._match(cache, budget).anew(has_yardstick=False),
            self._budgets(),
            60 * minutes * cache.workers,
            self._trial.margin,
        )
        with suppress(Stopped):
            earning.play(deadline)
        if earning.uncalled:
            never = (
                f"At {earning.budgets[-1]} a run, it never calls {' or '.join(earning.uncalled)}."
            )
            return Score(True, LEAST_VALID, self.stage, f"{never} Try a larger budget.")
        if earning.duels and earning.duels[0].worth.pairs > SCREEN * len(self._questions):
            self.stage = "trial"
        return self._result(earning.duels, 0, lambda: earning.score)

    def _confirm(self, cache_for: Callable[[Observer], RunCache]) -> Score:
        self.stage, minutes = "confirm", self._trial.minutes or _CONFIRMING_MINUTES
        cache = cache_for(deadline := Deadline(minutes))
        core_seconds = 60 * min(minutes, 2) * cache.workers
        ladder = Ladder(partial(self._match, cache), self._budgets(), core_seconds)
        ladder.margin, ladder.kind = self._trial.margin, StrictDuel
        drive([ladder], deadline)
        ladder.conclude()
        result = self._result(ladder.duels, -1, lambda: ladder.duels[-1].worth.worth_low or 0)
        is_given = bool(self._trial.time or self._trial.iterations)
        if not is_given and (ladder.duels[-1].match.budget.time or 0) < LONG_ENOUGH:
            raise InputError("there was no time for runs of 1 s. Give more --minutes.")
        return result

    def _result(self, duels: Sequence[Duel], place: int, score: Callable[[], float]) -> Score:
        """The score, with the figures of the duel at this place."""
        if not (duels := [duel for duel in duels if duel.worth.pairs]):
            raise InputError("there was no time for any run. Give more --minutes.")
        trial = trial_of(duels[place], self._questions[0].unanswered(self._trial.margin))
        trial, worth = replace(trial, ladder=list(map(rung_of, duels))), duels[place].worth
        return Score(
            True,
            max(score(), LEAST_VALID),
            self.stage,
            feedback.describe(trial, self._seen.values()),
            worth.worth,
            worth.worth_low,
            worth.worth_high,
            worth.verdict,
            worth.pairs,
            sorted(trial.by_instance),
            trial.by_class,
        )
