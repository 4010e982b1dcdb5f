"""Leaderboards: solvers ranked by their mean gap to the references."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from harness.components import Figures
from harness.references import Reference
from harness.running.store import Score, StoredCase
from harness.solving import Budget

Columns = Callable[[Sequence[Figures]], Sequence[Figures]]


@dataclass(frozen=True)
class Rank:
    """One solver's row. Gaps are in percent, and each instance weighs the same in `mean_gap`.

    `reached` counts the runs that matched or beat the reference, `failed` those that were not ok,
    and `missing` the instances that it has no run on. `gaps` is its mean gap on each instance.
    `columns` has the means of what the problem adds to the leaderboard.
    """

    rank: int
    solver: str
    mean_gap: float | None
    worst_gap: float | None
    reached: int
    runs: int
    failed: int
    missing: int
    seconds_to_best: float | None
    iterations_per_second: float | None
    gaps: dict[str, float]
    columns: dict[str, float]


@dataclass(frozen=True)
class Leaderboard:
    """The solvers on one problem of a suite, at one budget.

    `references` has each instance that was run. Where it holds None, gaps are to the best value
    on this board. `outdated` counts the runs left out because their code or instance has changed.
    """

    suite: str
    problem: str
    budget: Budget
    ranks: list[Rank]
    references: dict[str, Reference | None]
    outdated: int


def leaderboards(
    suite: str,
    cases: Sequence[StoredCase],
    scores: Iterable[Score],
    columns: Mapping[str, Columns] | None = None,
) -> list[Leaderboard]:
    """One board for each problem and budget, since runs with other budgets do not compare."""
    by_problem: dict[str, dict[str, StoredCase]] = defaultdict(dict)
    for case in cases:
        by_problem[case.problem][case.instance] = case
    groups: dict[tuple[str, Budget], list[Score]] = defaultdict(list)
    for score in scores:
        if score.instance in by_problem.get(score.problem, ()):
            groups[score.problem, score.budget].append(score)
    order = list(by_problem)
    keys = sorted(groups, key=lambda k: (order.index(k[0]), k[1].iterations or 0, k[1].time or 0))
    boards = (
        _board(suite, by_problem[key[0]], groups[key], (columns or {}).get(key[0])) for key in keys
    )
    return [board for board in boards if board.ranks]


def _board(
    suite: str, cases: dict[str, StoredCase], scores: list[Score], columns: Columns | None
) -> Leaderboard:
    current = [score for score in scores if score.current]
    by_solver: dict[str, list[Score]] = defaultdict(list)
    values: dict[str, list[int | float]] = defaultdict(list)
    for score in current:
        by_solver[score.solver].append(score)
        if score.status == "ok" and score.value is not None:
            values[score.instance].append(score.value)
    attempted = {score.instance for score in current}
    cases = {name: case for name, case in cases.items() if name in attempted}
    yardsticks = {name: _yardstick(cases[name], found) for name, found in values.items()}
    extras = _column_means(current, columns) if columns else {}
    rows = [_row(runs, cases, yardsticks, extras.get(name, {})) for name, runs in by_solver.items()]
    return Leaderboard(
        suite=suite,
        problem=scores[0].problem,
        budget=scores[0].budget,
        ranks=_ranked(rows),
        references={name: case.reference for name, case in cases.items()},
        outdated=len(scores) - len(current),
    )


def _column_means(scores: list[Score], columns: Columns) -> dict[str, dict[str, float]]:
    """By solver, the mean of each column. The runs of all solvers on an instance are one pool."""
    pools: dict[str, list[Score]] = defaultdict(list)
    for score in scores:
        if score.status == "ok" and score.criteria_json != "{}":
            pools[score.instance].append(score)
    samples: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for pool in pools.values():
        shown = columns([json.loads(score.criteria_json) for score in pool])
        for score, figures in zip(pool, shown, strict=True):
            for name, figure in figures.items():
                samples[score.solver][name].append(figure)
    return {
        solver: {k: fmean(v) for k, v in by_name.items()} for solver, by_name in samples.items()
    }


def _yardstick(case: StoredCase, values: list[int | float]) -> Reference:
    best = min(values) if case.sense == "min" else max(values)
    return case.reference or Reference(best, "ours", "the best run on this board")


def _row(
    runs: list[Score],
    cases: dict[str, StoredCase],
    yardsticks: dict[str, Reference],
    columns: dict[str, float],
) -> Rank:
    valid = [run for run in runs if run.status == "ok"]
    by_instance: dict[str, list[float]] = defaultdict(list)
    for run in valid:
        assert run.value is not None
        gap = yardsticks[run.instance].gap(run.value, cases[run.instance].sense)
        by_instance[run.instance].append(gap)
    every_gap = [gap for gaps in by_instance.values() for gap in gaps]
    means = {name: fmean(gaps) for name, gaps in by_instance.items()}
    iterations, seconds = sum(run.iterations for run in valid), sum(run.seconds for run in valid)
    return Rank(
        rank=0,
        solver=runs[0].solver,
        mean_gap=fmean(means.values()) if valid else None,
        worst_gap=max(every_gap, default=None),
        reached=sum(gap <= 0 for gap in every_gap),
        runs=len(runs),
        failed=len(runs) - len(valid),
        missing=len(cases) - len({run.instance for run in runs}),
        seconds_to_best=fmean(run.seconds_to_best or 0 for run in valid) if valid else None,
        iterations_per_second=iterations / seconds if iterations and seconds else None,
        gaps=means,
        columns=columns,
    )


def _ranked(rows: list[Rank]) -> list[Rank]:
    """A mean over fewer instances or runs flatters a solver, so those come after the complete.

    Solvers that are equal on that and on the mean gap share a rank.
    """

    def merit(row: Rank) -> tuple[bool, int, float, float]:
        return row.mean_gap is None, row.missing, row.failed / row.runs, row.mean_gap or 0

    rows = sorted(rows, key=lambda row: (merit(row), row.solver))
    merits = list(map(merit, rows))
    return [replace(row, rank=merits.index(merit(row)) + 1) for row in rows]
