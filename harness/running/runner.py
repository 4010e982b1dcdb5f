"""Carries out a plan: it takes the runs that the database has, and makes and stores the rest."""

import time
from collections import Counter, defaultdict
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from itertools import chain, compress, zip_longest
from typing import Any, TypeAlias

from harness.running.bounds import Check, Checks
from harness.running.planning import Entrant, Plan, Subject
from harness.store.database import Store
from harness.store.fingerprint import Versions
from harness.store.records import Outcome, Run, RunKey, make_run
from harness.store.rows import StoredCase
from harness.suites.cases import Case
from harness.suites.loading import Suite
from harness.workers.execution import Job
from harness.workers.observer import Observer
from harness.workers.parcels import Parcel
from harness.workers.pool import Executor, Task

_STORING_SHARE, _HOLD_SECONDS = 0.1, 0.5
_Entry: TypeAlias = tuple[RunKey, Subject, Entrant]


def stored_cases(plan: Plan) -> list[StoredCase]:
    return [
        StoredCase(str(c.problem), c.name, content, c.problem.sense, c.reference, c.family)
        for c, content in ((subject.case, subject.instance_hash) for subject in plan.subjects)
    ]


def announce(store: Store, suite: Suite, plan: Plan) -> None:
    """Tell the database what the suite holds now, and which code is current."""
    members = [(str(case.problem), case.name) for case in suite.cases]
    store.describe_suite(suite.name, members, stored_cases(plan))
    store.mark_current(
        (str(problem), str(entrant.solver), entrant.manifest)
        for problem, entrants in plan.entrants.items()
        for entrant in entrants
    )


def _stop_at_cost(plan: Plan, key: RunKey, case: Case) -> float | None:
    """The cost of a proven optimum at which a run may stop early, if any.

    A solver under its own rule is never stopped, so that its iterations stay comparable.
    """
    if plan.stop_at_optimum and case.reference and not key.budget.own_rule:
        return case.reference.stop_at_cost(case.problem.sense)
    return None


def judged(outcome: Outcome, case: Case) -> Outcome:
    """The outcome, turned into an error if its value beats a proven optimum."""
    reference, value = case.reference, outcome.value
    if outcome.status != "ok" or value is None or not reference or reference.standing != "proven":
        return outcome
    if reference.gap(value, case.problem.sense) >= 0:
        return outcome
    message = f"{value} BEATS THE PROVEN OPTIMUM {reference.value}: the evaluator or the "
    return replace(outcome, status="error", message=f"{message}reference is wrong")


def _still_good(stored: Outcome, plan: Plan, key: RunKey, case: Case) -> bool:
    """Whether a stored run can be reused. One that stopped early can only if it would again."""
    complete = stored.stopped_at in (None, _stop_at_cost(plan, key, case))
    return complete and not plan.repeats(key, stored) and judged(stored, case).status == "ok"


class _Held:
    """Runs that are not yet stored, and so not yet reported.

    A commit waits for the disk. Runs that end faster than that allows share one. A run also waits
    for the check of its code's indices, and fails with that.
    """

    def __init__(self, store: Store | None, checks: Checks) -> None:
        self._runs: list[tuple[RunKey, Case, Entrant, Outcome]] = []
        self._store, self._checks, self._due = store, checks, 0.0
        self._versions = store.versions if store else Versions()

    def add(self, key: RunKey, case: Case, entrant: Entrant, outcome: Outcome) -> None:
        version = self._versions.of_run(entrant.manifest, outcome.sources)
        if self._store:
            self._store.add_version(entrant.manifest, version)
        key = replace(key, fingerprint=version.fingerprint)
        self._runs.append((key, case, entrant, judged(outcome, case)))

    @property
    def is_due(self) -> bool:
        return time.monotonic() >= self._due

    def stored(self) -> list[tuple[RunKey, Case, Entrant, Outcome]]:
        held, self._runs, began = self._runs, [], time.monotonic()
        runs = []
        for key, case, entrant, outcome in held:
            if (fault := self._checks.fault(case.problem, entrant)) is None:
                self._runs.append((key, case, entrant, outcome))
            else:
                runs.append((key, case, entrant, Outcome("error", fault) if fault else outcome))
        if runs and self._store:
            self._store.save(*((key, by.parameters, outcome) for key, _, by, outcome in runs))
            self._due = began + min((time.monotonic() - began) / _STORING_SHARE, _HOLD_SECONDS)
        return runs

    def close(self) -> None:
        self.stored()


def _in_order(
    plan: Plan, leading: Iterable[_Entry], follows: bytearray, shortest: str
) -> Iterator[_Entry]:
    """The runs in the order to make them. Each solver's first run leads, since it compiles.

    The shortest problem is done first, so that there is soon a result to look at. The leading runs
    of the others take turns, so that no two workers compile the same code.
    """
    by_problem = defaultdict(list)
    for entry in leading:
        by_problem[entry[0].problem].append(entry)
    yield from by_problem.pop(shortest, [])
    yield from (entry for entry in compress(plan, follows) if entry[0].problem == shortest)
    if by_problem:
        yield from filter(None, chain(*zip_longest(*by_problem.values())))
        yield from (entry for entry in compress(plan, follows) if entry[0].problem != shortest)


def carry_out(
    plan: Plan,
    store: Store | None,
    executor: Executor,
    observer: Observer,
    checks: Checks | None = None,
) -> Generator[Run, None, None]:
    """Every run of the plan: first the stored ones, then the new ones as they finish.

    With `checks`, new plugin code has its indices checked before its runs are stored.
    """
    leading: dict[tuple[str, str], _Entry] = {}
    follows = bytearray()  # a byte for each run, so that a long study takes no more memory
    seconds: defaultdict[str, float] = defaultdict(float)
    counts: Counter[str] = Counter()
    resumed = 0

    def finish(key: RunKey, case: Case, outcome: Outcome, was_stored: bool) -> Run:
        run = make_run(key, outcome, case.reference, case.problem.sense, was_stored)
        observer.finished(run)
        return run

    for entry in plan:
        key, subject, entrant = entry
        stored = store.reusable(key, entrant.manifest) if store else None
        if stored and _still_good(stored[1], plan, key, subject.case):
            resumed += 1
            follows.append(False)
            yield finish(stored[0], subject.case, stored[1], True)
        else:
            follows.append(leading.setdefault((key.problem, key.solver), entry) is not entry)
            seconds[key.problem] += key.budget.time or 1
            counts[key.problem] += 1
    shortest = min(seconds, key=seconds.__getitem__, default="")

    def tasks() -> Iterator[Task[Any]]:
        if store and checks:
            yield from checks.begin(store, chain(leading.values(), compress(plan, follows)))
        for key, subject, entrant in _in_order(plan, leading.values(), follows, shortest):
            case = subject.case
            limits = (key.budget, _stop_at_cost(plan, key, case))
            job = Job(case.problem, entrant.solver, key.seed, *limits, plan.watched)
            label = f"{key.instance} {key.solver} seed {key.seed}"
            parcel = replace(Parcel.of(job, subject.instance, entrant.packed), is_kept=bool(store))
            yield Task((key, case, entrant), label, parcel, entrant.manifest)

    to_do = len(follows) - resumed
    observer.planned(to_do, resumed, min(executor.workers, to_do))
    if len(counts) > 1:
        observer.goes_first(shortest, counts[shortest])
    held = _Held(store, checks or Checks())
    with closing(executor.rounds(tasks(), observer)) as rounds, closing(held):
        for ended in chain(rounds, [None]):
            if ended and isinstance(ended[0], Check):
                ended[0].end(ended[1])
            elif ended:
                (key, case, entrant), outcome = ended
                held.add(key, case, entrant, outcome)
            if not ended or held.is_due:
                for key, case, _, outcome in held.stored():
                    yield finish(key, case, outcome, False)
