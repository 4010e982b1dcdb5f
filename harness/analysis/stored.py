"""The leaderboards of a results database."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from harness.analysis.ranking import Leaderboard, leaderboards
from harness.components import Problem
from harness.errors import InputError, unknown
from harness.registry import Registry
from harness.running.planning import Plan
from harness.running.store import Score, StoredCase, open_store
from harness.running.suites import is_path


def _boards(
    registry: Registry, suite: str, cases: list[StoredCase], scores: Iterable[Score]
) -> list[Leaderboard]:
    """A problem that is no longer installed loses only its own columns."""
    columns = {}
    for spec in {case.problem for case in cases}:
        with suppress(InputError):
            columns[spec] = registry.create(Problem, spec).columns
    return leaderboards(suite, cases, scores, columns)


def stored_leaderboards(
    registry: Registry, db: Path, suite: str | Path | None
) -> list[Leaderboard]:
    """The boards of one suite, or of each. It needs no suite file and no instance."""
    with open_store(db) as store:
        names = store.suites()
        if suite is not None:
            name = Path(suite).stem if is_path(suite) else str(suite)
            if name not in names:
                raise InputError(f"{db}: {unknown('suite', name, names)}")
            names = [name]
        return [b for n in names for b in _boards(registry, n, store.cases(n), store.scores(n))]


def plan_leaderboards(registry: Registry, db: Path, suite: str, plan: Plan) -> list[Leaderboard]:
    """The boards on a plan's instances at its budgets, with the solvers of earlier runs too."""
    chosen = {(str(subject.case.problem), subject.case.name) for subject in plan.subjects}
    budgets = {entrant.budget for entrants in plan.entrants.values() for entrant in entrants}
    with open_store(db) as store:
        cases = [case for case in store.cases(suite) if (case.problem, case.instance) in chosen]
        return _boards(
            registry, suite, cases, (s for s in store.scores(suite) if s.budget in budgets)
        )
