"""A trial: is one solver better than another? It shares its minutes among the problems."""

import math
import shlex
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations
from pathlib import Path

from harness.analysis.significance import ALPHA
from harness.core.components import Solver
from harness.core.errors import InputError, Unsupported
from harness.core.files import DEFAULT_DATABASE
from harness.core.solving import Budget
from harness.discovery.registry import Registry
from harness.experiments.arena import Arena
from harness.experiments.duel import Duel, Trial
from harness.experiments.opponents import Field, field_for
from harness.experiments.pilot import Pilot
from harness.experiments.testbeds import Testbed, named_testbeds, offline_testbeds
from harness.running.planning import Plan, load_subjects
from harness.running.resources import Resources
from harness.running.runner import announce
from harness.store.database import open_store
from harness.workers.observer import Observer, Stopped, Stopping

_LEAST_SHARE_SECONDS = 3.0


@dataclass(frozen=True)
class TrialOrder:
    """The arguments of `harness.trial`. The command that repeats it loads `files`."""

    suite: str | Path | None
    solver: str
    against: str | None = None
    instances: Sequence[str] = ()
    time: float | None = None
    iterations: int | None = None
    minutes: float = 2.0
    margin: float = 0.1
    files: Sequence[str] = ()
    db: Path = Path(DEFAULT_DATABASE)

    def __post_init__(self) -> None:
        if not (0 < self.minutes < math.inf and 0 < self.margin < math.inf):
            raise InputError("the minutes and the margin must be numbers above 0.")


@dataclass(frozen=True)
class _Match:
    testbed: Testbed
    solver: Solver
    field: Field


def _matches(registry: Registry, order: TrialOrder) -> list[_Match]:
    """One for each problem that both solvers run on."""
    if any(len(registry.solver_specs(s)) > 1 for s in (order.solver, order.against) if s):
        raise InputError("a trial is of one solver against one. Sweeps are for run and tune.")
    if order.suite is None:
        testbeds = offline_testbeds(registry, order.instances)
    else:
        testbeds = named_testbeds(registry, order.suite, order.instances)
    matches, refusals = [], []
    for testbed in testbeds:
        try:
            solver = registry.create(Solver, order.solver, testbed.problem)
            if order.against:
                field = Field([registry.create(Solver, order.against, testbed.problem)], "")
            else:
                field = field_for(registry, solver, testbed.problem)
        except Unsupported as reason:
            refusals.append(f"{reason}.")
            continue
        if field.candidates == [solver]:
            raise InputError(f"{solver} is its own opponent, so there is nothing to try.")
        matches.append(_Match(testbed, solver, field))
    if not matches:
        who = f"{order.solver} and {order.against} have no problem in common"
        who = who if order.against else f"{order.solver} runs on no problem"
        where = f"in {order.suite}" if order.suite else "among the offline suites"
        raise Unsupported("\n".join([f"no verdict: {who} {where}.", *dict.fromkeys(refusals)]))
    return matches


def patterns_for(names: Iterable[str]) -> list[str]:
    """Few patterns that match just these names: tai20a and tai30a become tai[23]0a."""
    rows = sorted({tuple(name) for name in names})
    merged = True
    while merged:
        merged = False
        for one, other in combinations(rows, 2):
            apart = [
                n for n, pair in enumerate(zip(one, other, strict=False)) if pair[0] != pair[1]
            ]
            if len(one) == len(other) and len(apart) == 1:
                (n,) = apart
                if (letters := "".join(sorted(one[n] + other[n]))).isalnum():
                    rows[rows.index(one)] = (*one[:n], letters, *one[n + 1 :])
                    rows.remove(other)
                    merged = True
                    break
    return ["".join(f"[{each}]" if len(each) > 1 else each for each in row) for row in rows]


def _command(order: TrialOrder, testbed: Testbed, trial: Trial) -> str:
    assert trial.budget
    words = ["harness", "run", testbed.address]
    if trial.by_instance.keys() != {case.name for case in testbed.suite.cases}:
        words += (word for each in patterns_for(trial.by_instance) for word in ("-i", each))
    words += ["-s", trial.solver, "-s", str(trial.against), "--seeds", str(trial.seeds)]
    seconds, iterations = trial.budget.time, trial.budget.iterations
    words += ["--time", f"{seconds:g}"] if seconds else ["--iterations", str(iterations)]
    words += (word for path in order.files for word in ("--plugin", path))
    return shlex.join(words + ["--db", str(order.db)] * (order.db != Path(DEFAULT_DATABASE)))


class Trials:
    """`results` has a `Trial` for each problem at any moment, so also after an interruption."""

    def __init__(self, registry: Registry, order: TrialOrder) -> None:
        self._deadline = time.monotonic() + 60 * order.minutes
        self._registry, self._order, self._matches = registry, order, _matches(registry, order)
        given = Budget(order.time, order.iterations)
        self._budget = None if given.own_rule else given
        self._duels: list[Duel] = []
        self.results = [
            Trial(
                str(bed.problem),
                "undecided",
                None,
                None,
                None,
                0,
                bed.suite.name,
                str(m.solver),
                order.margin,
            )
            for m in self._matches
            for bed in [m.testbed]
        ]

    def _open(self, arena: Arena, place: int, observer: Observer) -> Duel:
        match, may_drop = self._matches[place], not self._order.instances
        problem, subjects = match.testbed.problem, load_subjects(match.testbed.cases, observer)
        choice = Pilot(arena, match.solver, subjects).choose(match.field, self._budget, may_drop)
        pair = [arena.entrant(problem, s, choice.budget) for s in (match.solver, choice.opponent)]
        announce(arena.store, match.testbed.suite, Plan(subjects, {problem: pair}, range(1), True))
        reasons = [reason for reason in (match.testbed.reason, *choice.reasons) if reason]
        chosen = replace(self.results[place], against=str(choice.opponent), budget=choice.budget)
        self.results[place] = blank = replace(chosen, reasons=reasons)
        return Duel(arena, match.solver, choice, blank, ALPHA / len(self._matches))

    def _advance(self, place: int) -> None:
        (duel := self._duels[place]).advance()
        command = _command(self._order, self._matches[place].testbed, duel.result)
        self.results[place] = replace(duel.result, command=command)

    def carry_out(
        self,
        resources: Resources,
        observer: Observer,
        on_turn: Callable[[int], None] = lambda place: None,
    ) -> list[Trial]:
        """Each problem gets its share of the time in turn. The rest goes where it helps most."""
        timer = Stopping(lambda: time.monotonic() > self._deadline)
        resources.warn_if_crowded(not self._order.iterations)
        with (
            resources.executor() as executor,
            open_store(self._order.db, True, self._registry) as store,
            suppress(Stopped),
        ):
            arena = Arena(self._registry, store, executor, timer)
            for place in range(len(self._matches)):
                on_turn(place)
                timer.waiting()
                self._duels.append(self._open(arena, place, observer))
                share = (self._deadline - time.monotonic()) / (len(self._matches) - place + 1)
                until = time.monotonic() + max(share / 2, _LEAST_SHARE_SECONDS)
                while self._duels[place].is_open and time.monotonic() < until:
                    self._advance(place)
            while waiting := [n for n, duel in enumerate(self._duels) if duel.is_open]:
                place = min(waiting, key=lambda n: self.results[n].more_seconds or math.inf)
                on_turn(place)
                timer.waiting()
                self._advance(place)
        return self.results
