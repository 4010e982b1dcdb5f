"""Leaderboards: solvers ranked by their mean gap to the references."""

from dataclasses import dataclass, field, replace
from itertools import chain, islice
from statistics import fmean

import msgspec

from harness.analysis import anytime
from harness.analysis.contest import Contest
from harness.analysis.significance import (
    ALPHA,
    Significance,
    interval,
    leaning,
    signed_rank,
    significance,
)
from harness.components import Figures
from harness.errors import unknown
from harness.references import Reference
from harness.solving import Budget

FAILURE_PENALTY = 100.0

_CURVE_POINTS, _CURVE_RUNS = 8, 48


@dataclass(frozen=True)
class Rank:
    """One solver's row. Gaps are in percent, and each instance weighs the same in `mean_gap`.

    `interval` is its 95% bootstrap interval. `reached` counts the runs that matched or beat the
    reference, `failed` those that were not ok, and `missing` the instances that it has no run on.
    `time_to_target` is the search time spent for each run that reached the reference. `curve`
    is the mean gap at moments on a log scale. `gaps` is the mean gap of the valid runs on each
    instance; `tested_gaps`, which the tests use, counts a failed run as 100 points behind the
    worst valid one. `columns` has the means of what the problem adds to the leaderboard.
    """

    rank: int
    solver: str
    mean_gap: float | None
    interval: tuple[float, float] | None
    worst_gap: float | None
    reached: int
    runs: int
    failed: int
    missing: int
    time_to_target: float | None
    seconds_to_best: float | None
    iterations_per_second: float | None
    curve: list[float | None]
    gaps: dict[str, float]
    tested_gaps: dict[str, float]
    columns: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Versus:
    """Two solvers on the instances that both have run. Negative differences favour the first.

    `p` is that of Wilcoxon's test, uncorrected: choose the pair before you look at the ranking.
    """

    first: Rank
    second: Rank
    differences: dict[str, float]
    wins: int
    ties: int
    losses: int
    interval: tuple[float, float] | None
    p: float

    @property
    def better(self) -> str | None:
        """The solver that is significantly better, if one is."""
        ahead = self.first if leaning(list(self.differences.values())) < 0 else self.second
        return ahead.solver if self.p < ALPHA else None


@dataclass(frozen=True)
class Leaderboard:
    """The solvers on one problem of a suite, at one budget.

    `references` has each instance that was run. Where it holds None, gaps are to the value in
    `best`. `outdated` counts the runs left out because their code or instance has changed.
    `significance` is None unless two solvers have run on all instances, and leaves the others out.
    """

    suite: str
    problem: str
    budget: Budget
    ranks: list[Rank]
    references: dict[str, Reference | None]
    best: dict[str, int | float]
    outdated: int
    cpus: list[str]
    significance: Significance | None

    def versus(self, first: str, second: str) -> Versus:
        """Two of its solvers head to head."""
        rows = {row.solver: row for row in self.ranks}
        for name in {first, second} - rows.keys():
            raise unknown("solver", name, rows)
        ours, theirs = rows[first].tested_gaps, rows[second].tested_gaps
        shared = (name for name in self.references if name in ours and name in theirs)
        differences = {name: round(ours[name] - theirs[name], 10) for name in shared}
        sample = list(differences.values())
        wins, losses = sum(each < 0 for each in sample), sum(each > 0 for each in sample)
        counts = (wins, len(sample) - wins - losses, losses)
        return Versus(
            rows[first], rows[second], differences, *counts, interval(sample), signed_rank(sample)
        )


def leaderboard(contest: Contest, brief: bool = False) -> Leaderboard:
    """A `brief` one is quick: it has no intervals, tests or further columns."""
    gaps = {
        solver: {name: contest.gaps(runs) for name, runs in entries.items()}
        for solver, entries in contest.entries.items()
    }
    failure = {
        name: FAILURE_PENALTY + max(max(own.get(name) or [0]) for own in gaps.values())
        for name in contest.cases
    }
    rows = _ranked([_row(contest, solver, own, failure) for solver, own in gaps.items()])
    if not brief:
        moments, extras = anytime.grid(contest, _CURVE_POINTS, span=200), _column_means(contest)
        rows = [
            replace(
                row,
                interval=interval(_resampled(row, gaps[row.solver])),
                curve=anytime.convergence(contest, row.solver, moments, _CURVE_RUNS),
                columns=extras.get(row.solver, {}),
            )
            for row in rows
        ]
    complete = {
        row.solver: [row.tested_gaps[name] for name in contest.cases]
        for row in rows
        if not row.missing
    }
    return Leaderboard(
        suite=contest.suite,
        problem=contest.problem,
        budget=contest.budget,
        ranks=rows,
        references={name: case.reference for name, case in contest.cases.items()},
        best={name: run.value or 0 for name, run in contest.best.items()},
        outdated=contest.outdated,
        cpus=sorted({each.cpu for each in contest.environments}),
        significance=significance(complete) if len(complete) > 1 and not brief else None,
    )


def _resampled(row: Rank, gaps: dict[str, list[float]]) -> list[float]:
    """What an interval is drawn from: the instances, or where there is but one, its runs."""
    return list(row.gaps.values() if len(row.gaps) > 1 else chain(*gaps.values()))


def _column_means(contest: Contest) -> dict[str, dict[str, float]]:
    """By solver, the mean of each column. The runs of all solvers on an instance are one pool."""
    if contest.plugin is None:
        return {}
    samples: dict[str, list[Figures]] = {solver: [] for solver in contest.entries}
    for name in contest.cases:
        texts = {
            solver: [
                run.criteria_json
                for run in runs.get(name, ())
                if run.status == "ok" and run.criteria_json != "{}"
            ]
            for solver, runs in contest.entries.items()
        }
        if pool := msgspec.json.decode(f"[{','.join(chain(*texts.values()))}]"):
            shown = iter(contest.plugin.columns(pool))
            for solver, own in texts.items():
                samples[solver] += islice(shown, len(own))
    return {solver: _means(rows) for solver, rows in samples.items() if rows}


def _means(rows: list[Figures]) -> dict[str, float]:
    names = [*rows[0], *sorted(set().union(*rows) - rows[0].keys())]
    return {name: fmean([row[name] for row in rows if name in row]) for name in names}


def _row(
    contest: Contest,
    solver: str,
    gaps: dict[str, list[float]],
    failure: dict[str, float],
) -> Rank:
    entries = contest.entries[solver]
    runs, every_gap = list(chain(*entries.values())), list(chain(*gaps.values()))
    valid = [run for run in runs if run.status == "ok"]
    means = {name: fmean(own) for name, own in gaps.items() if own}
    tested = {
        name: (sum(own) + failure[name] * (len(entries[name]) - len(own))) / len(entries[name])
        for name, own in gaps.items()
    }
    times = [time for each in entries.values() for time in anytime.hitting_times(contest, each)]
    iterations, seconds = sum(run.iterations for run in valid), sum(run.seconds for run in valid)
    return Rank(
        rank=0,
        solver=solver,
        mean_gap=fmean(means.values()) if valid else None,
        interval=None,
        worst_gap=max(every_gap, default=None),
        reached=sum(gap <= 0 for gap in every_gap),
        runs=len(runs),
        failed=len(runs) - len(valid),
        missing=len(contest.cases) - len(entries),
        time_to_target=anytime.expected_time(runs, times),
        seconds_to_best=fmean([run.seconds_to_best or 0 for run in valid]) if valid else None,
        iterations_per_second=iterations / seconds if iterations and seconds else None,
        curve=[],
        gaps=means,
        tested_gaps=tested,
    )


def _ranked(rows: list[Rank]) -> list[Rank]:
    """A mean over fewer instances or runs flatters a solver, so those come after the complete.

    Solvers that are equal on that and on the mean gap share a rank.
    """

    def merit(row: Rank) -> tuple[bool, int, float, float]:
        gap = round(row.mean_gap or 0, 10)
        return row.mean_gap is None, row.missing, row.failed / row.runs, gap

    rows = sorted(rows, key=lambda row: (merit(row), row.solver))
    merits = list(map(merit, rows))
    return [replace(row, rank=merits.index(merit(row)) + 1) for row in rows]
