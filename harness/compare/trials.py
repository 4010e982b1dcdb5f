"""Carries out `harness trial`, which asks whether one solver is better than another.

There is a question for each problem and given budget, and the questions share the trial's minutes.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from harness.compare import confirming
from harness.compare.driver import Deadline, drive
from harness.compare.findings import Trial, across, trial_of
from harness.compare.fresh import Redrawn, has_twins
from harness.compare.ladders import LONG_ENOUGH, Ladder, budgets_within
from harness.compare.matches import Match
from harness.compare.opponents import Opponents, opponents_for, replaced_parts, solver_in_files
from harness.compare.run_cache import RunCache, open_cache
from harness.compare.testbeds import Testbed, named_testbeds, offline_testbeds
from harness.core.commands import command_line, patterns_for
from harness.core.components import Solver
from harness.core.errors import InputError, Unsupported
from harness.core.files import DEFAULT_DATABASE
from harness.core.solving import Budget
from harness.orders.base import several
from harness.orders.experiments import Contested, TrialOrder
from harness.programs.outside import UNCHECKED
from harness.reports import formats
from harness.running.planning import load_cases
from harness.running.suite_runs import label_in
from harness.workers.observer import Observer

_SHOWN_MARGIN = 0.1
# For the estimate of a trial's time: what the lower rungs, compiling and a verdict at 1 s take.
_CORE_SECONDS_FOR_A_VERDICT = 220


def given_budgets(order: Contested) -> list[Budget]:
    given = {Budget(seconds, clock=order.clock) for seconds in several(order.time)}
    given |= {Budget(iterations=count) for count in several(order.iterations)}
    if several(order.time) and several(order.iterations):
        raise InputError("give a time or a number of iterations, not both.")
    return sorted(given, key=lambda each: each.time or each.iterations or 0)


@dataclass(frozen=True)
class Question:
    """One question of a trial: does the solver beat its opponent on a testbed at some budgets?"""

    testbed: Testbed
    solver: Solver
    opponents: Opponents
    budgets: Sequence[Budget] = ()

    def unanswered(self, margin: float | None) -> Trial:
        """The result before any run."""
        first, *others = self.opponents.candidates
        return Trial(
            problem=str(self.testbed.problem),
            suite=self.testbed.suite.name,
            solver=str(self.solver),
            margin=margin or _SHOWN_MARGIN,
            against=None if others else str(first),
            budget=self.budgets[0] if self.budgets else None,
            fresh=self.testbed.fresh,
        )


def _named(order: Contested, testbed: Testbed, name: str) -> Solver:
    """The solver of a spec, or of one of the suite's labels."""
    spec = order.registry.unlabelled(name, testbed.suite.labels)
    solver = order.registry.create(Solver, spec, testbed.problem)
    if not getattr(order, "allow_commands", False):
        testbed.suite.refuse_commands([solver] if spec != name else [])
    return solver


def questions_of(
    order: Contested, suite: str | Path | None, spec: str, problem: str | None = None
) -> list[Question]:
    """A question for each problem that both solvers run on. With no suite, `problem` picks one."""
    registry, against = order.registry, order.spec(order.against) if order.against else None
    if any(len(registry.solver_specs(each)) > 1 for each in (spec, against) if each):
        raise InputError("a trial is of one solver against one. Sweeps are for run and tune.")
    if suite is None:
        testbeds = offline_testbeds(registry, several(order.instances), order.fresh)
        testbeds = [each for each in testbeds if problem in (None, each.problem.name)]
    else:
        testbeds = named_testbeds(registry, suite, several(order.instances), order.fresh)
    questions: list[Question] = []
    refusals = []
    for testbed in testbeds:
        try:
            solver = _named(order, testbed, spec)
            if against:
                opponents = Opponents([_named(order, testbed, against)], "")
            else:
                opponents = opponents_for(registry, solver, testbed.problem)
        except Unsupported as reason:
            refusals.append(f"{reason}.")
            continue
        if opponents.candidates == [solver]:
            raise InputError(f"{solver} is its own opponent, so there is nothing to try.")
        questions.append(Question(testbed, solver, opponents))
    if not questions:
        who = f"{spec} and {against} have no problem in common"
        who = who if against else f"{spec} runs on no problem"
        where = f"in {suite}" if suite else "among the offline suites"
        raise Unsupported("\n".join([f"no verdict: {who} {where}.", *dict.fromkeys(refusals)]))
    return questions


def _command(
    order: TrialOrder, verb: str, bed: Testbed, budget: Budget | None, **more: object
) -> str:
    db = None if Path(order.db) == DEFAULT_DATABASE else order.db
    more["allow_commands"] = verb != "export" and bool(bed.suite.checkers)
    return command_line(verb, bed.address, budget, **more, plugin=order.files, db=db)


def _repeating(order: TrialOrder, bed: Testbed, trial: Trial) -> str:
    """The `harness run` command that repeats the runs, or `harness trial` for fresh instances."""
    is_all = trial.by_instance.keys() == {case.name for case in bed.suite.cases}
    chosen, solvers = (
        None if is_all else patterns_for(trial.by_instance),
        [trial.solver, trial.against],
    )
    if bed.fresh:
        sides = {"s": trial.solver, "against": trial.against}
        return _command(order, "trial", bed, trial.budget, i=chosen, **sides, fresh=True)
    return _command(order, "run", bed, trial.budget, i=chosen, s=solvers, seeds=trial.seeds)


def _reasons(question: Question, ladder: Ladder) -> Iterator[str]:
    """What a reader must know of how the two solvers were set up."""
    if isinstance(ladder, confirming.Confirmation) and ladder.is_open:
        lacks = "so it still lacks Wilcoxon's test and the null control"
        yield f"The confirmation is not complete, {lacks}. The same command goes on from here."
    yield question.testbed.reason
    if any(UNCHECKED in each.run.criteria for each in ladder.judged[-1].match.ours):
        yield formats.UNCHECKED
    if question.opponents.reason:
        yield f"The opponent is {question.opponents.reason}."
    for part, count in replaced_parts(question.solver, question.testbed.problem):
        if count > 1:
            yield f"{part} has replaced {count} parts of the champion, each with its own settings."
    probings = [duel.probing for duel in ladder.duels if duel.probing]
    if any(each.lost_loop for each in probings):
        yield "It has lost the problem's faster loop, which its opponent keeps."
    if (last := ladder.judged[-1].probing) and last.uncalled:
        yield f"It never called {' or '.join(last.uncalled)}."


def _first_match(cache: RunCache, question: Question, observer: Observer, budget: Budget) -> Match:
    bed, solver, problem = question.testbed, question.solver, question.testbed.problem
    if not (cases := load_cases([c for c in bed.cases if not bed.fresh or has_twins(c)], observer)):
        raise InputError(f"no generator draws fresh instances like those of {bed.address}.")
    opponent = question.opponents.best(cache, cases, budget)
    match = Match(cache, {problem: solver}, {problem: opponent}, budget, cases)
    ours, theirs = (cache.packed(problem, each) for each in (solver, opponent))
    if bed.fresh:
        return replace(match, draw=Redrawn(f"{solver} {ours.manifest.fingerprint}"))
    cache.runner.announce(bed.suite, cases, [ours, theirs])
    return match


class Trials:
    """Carries out all the questions of a trial, and shares the time among them.

    `results` has a `Trial` for each question at any moment, also after Ctrl-C.
    """

    def __init__(self, order: TrialOrder) -> None:
        self.order, self._deadline = order, Deadline(order.most_minutes)
        given = given_budgets(order)
        if order.confirm:
            ladders = [given or [Budget(time, clock=order.clock) for time in confirming.SECONDS]]
        else:
            ladders = [[budget] for budget in given] or [[]]
        spec = order.spec(order.solver) if order.solver else solver_in_files(order.registry)
        asked = questions_of(order, order.address(order.suite) if order.suite else None, spec)
        self._questions = [replace(each, budgets=own) for each in asked for own in ladders]
        self.results = [question.unanswered(order.margin) for question in self._questions]

    def usual_core_seconds(self) -> Iterator[float]:
        """Roughly what each verdict takes. A confirmation takes at most so long."""
        for question in self._questions:
            seconds, cases = [each.time or 0 for each in question.budgets], question.testbed.cases
            if self.order.confirm:
                yield confirming.core_seconds(len(cases), seconds, not self.order.instances)
            else:
                yield _CORE_SECONDS_FOR_A_VERDICT * max(seconds, default=LONG_ENOUGH)

    def labelled(self) -> Iterator[Trial]:
        """The results for a reader, with the suites' labels in place of the solvers' specs."""
        for question, trial in zip(self._questions, self.results, strict=True):
            label = partial(label_in, question.testbed.suite, question.testbed.problem)
            against = trial.against and label(trial.against)
            yield replace(trial, solver=label(trial.solver), against=against)

    def exports(self) -> set[str]:
        """The commands that make a paper's table from the confirmations that are complete."""
        table = {"table": "results", "o": "results.tex"}
        return {
            _command(self.order, "export", each.testbed, None, s=[t.solver, t.against], **table)
            for each, t in zip(self._questions, self.results, strict=True)
            if t.across and not t.fresh
        }

    def _ladder(self, cache: RunCache, question: Question, observer: Observer) -> Ladder:
        order, share = self.order, 1 / len(self._questions)
        core_seconds = 60 * order.most_minutes * cache.workers * share
        return (confirming.Confirmation if order.confirm else Ladder)(
            partial(_first_match, cache, question, observer),
            question.budgets or budgets_within(core_seconds, order.clock),
            core_seconds,
            share,
            order.margin,
            may_drop=not (order.instances or question.testbed.fresh),
        )

    def _sum_up(self, question: Question, ladder: Ladder) -> Trial:
        trial = question.unanswered(self.order.margin)
        if not (duels := ladder.judged):
            return trial
        reasons = list(filter(None, _reasons(question, ladder)))
        trial = replace(trial_of(duels, trial), left_out=sorted(ladder.left_out), reasons=reasons)
        is_short = not question.budgets and (duels[-1].match.budget.time or 0) < LONG_ENOUGH
        if is_short and trial.verdict != "worse":
            trial = replace(trial, verdict="undecided", by_class={}, more_seconds=None)
        if isinstance(ladder, confirming.Confirmation) and not ladder.is_open:
            control = ladder.control.worth if ladder.control else None
            trial = replace(trial, across=across(trial, duels[-1]), control=control)
        return replace(trial, command=_repeating(self.order, question.testbed, trial))

    def carry_out(
        self, observer: Observer, on_turn: Callable[[int], None] = lambda place: None
    ) -> list[Trial]:
        def take_turn(next_one: Ladder) -> None:
            for place, ladder in enumerate(ladders):
                if (looks := [duel.worth for duel in ladder.duels]) != shown.get(place):
                    shown[place] = looks
                    self.results[place] = self._sum_up(self._questions[place], ladder)
            on_turn([each is next_one for each in ladders].index(True))

        shown: dict[int, object] = {}
        with open_cache(self.order, self._deadline, self.order.db) as cache:
            ladders = [self._ladder(cache, question, observer) for question in self._questions]
            try:
                drive(ladders, self._deadline, lambda ladder: ladder.rung, take_turn)
                for ladder in ladders:
                    ladder.conclude()
            finally:
                self.results[:] = map(self._sum_up, self._questions, ladders)
        return self.results
