"""The leaderboards of a results database."""

from pathlib import Path

from harness.analysis.ranking import Leaderboard, leaderboards
from harness.errors import InputError, unknown
from harness.running.planning import Plan
from harness.running.store import open_store
from harness.running.suites import is_path


def stored_leaderboards(db: Path, suite: str | Path | None) -> list[Leaderboard]:
    """The boards of one suite, or of each. It needs no plugin and no instance file."""
    with open_store(db) as store:
        names = store.suites()
        if suite is not None:
            name = Path(suite).stem if is_path(suite) else str(suite)
            if name not in names:
                raise InputError(f"{db}: {unknown('suite', name, names)}")
            names = [name]
        return [
            b for name in names for b in leaderboards(name, store.cases(name), store.scores(name))
        ]


def plan_leaderboards(db: Path, suite: str, plan: Plan) -> list[Leaderboard]:
    """The boards on a plan's instances at its budget, with the solvers of earlier runs too."""
    chosen = {(str(subject.case.problem), subject.case.name) for subject in plan.subjects}
    with open_store(db) as store:
        cases = [case for case in store.cases(suite) if (case.problem, case.instance) in chosen]
        scores = (score for score in store.scores(suite) if score.budget == plan.budget)
        return leaderboards(suite, cases, scores)
