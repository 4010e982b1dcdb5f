"""Writes a suite's figures for services that track benchmarks over commits. Less is better."""

import json
from collections.abc import Iterator
from statistics import fmean
from typing import NamedTuple

from harness.analysis.contest import Contest
from harness.analysis.ranking import Rank
from harness.analysis.stored import Results

COST_UNITS = {"min": "1 + value", "max": "1 / (1 + value)"}


class _Figure(NamedTuple):
    measure: str
    unit: str
    value: float
    interval: tuple[float, float] | None = None


def index_of(cost: float) -> float:
    """A positive figure that rises with a gap or a cost of either sign, and is 1 at 0.

    Trackers divide the new figure by the old one, so a negative figure would invert their alerts.
    """
    return 1 + cost if cost >= 0 else 1 / (1 - cost)


def _figures(contest: Contest, row: Rank) -> Iterator[tuple[str, _Figure]]:
    """A solver's figures, each with the name of its instance, or with "" if it is over all.

    With no reference, a gap would be to the best run at hand, so the mean value stands for it.
    """
    valid = {
        name: ok
        for name, runs in contest.entries[row.solver].items()
        if (ok := [run for run in runs if run.status == "ok"])
    }
    if gaps := [row.gaps[name] for name in valid if contest.cases[name].reference]:
        ends = row.interval if len(gaps) == len(valid) else None
        interval = ends and (index_of(ends[0]), index_of(ends[1]))
        yield "", _Figure("gap-index", "1 + gap %", index_of(fmean(gaps)), interval)
    for name in (name for name in valid if not contest.cases[name].reference):
        mean = fmean(run.value or 0 for run in valid[name])
        sense = contest.cases[name].sense
        cost = mean if sense == "min" else -mean
        yield name, _Figure("cost-index", COST_UNITS[sense], index_of(cost))
    if seconds := [run.seconds for runs in valid.values() for run in runs]:
        yield "", _Figure("latency", "ns", 1e9 * fmean(seconds))
    yield "", _Figure("failed-runs", "runs", row.failed)


def _benchmarks(results: Results) -> dict[str, list[_Figure]]:
    found: dict[str, list[_Figure]] = {}
    for contest, board in zip(results.contests, results.boards, strict=True):
        for row in board.ranks:
            for instance, figure in _figures(contest, row):
                parts = (board.suite, board.problem, str(board.budget), row.solver, instance)
                found.setdefault("/".join(filter(None, parts)), []).append(figure)
    return found


def github_benchmark(results: Results) -> str:
    """The JSON for the tool customSmallerIsBetter of github-action-benchmark."""
    entries = []
    for name, figures in _benchmarks(results).items():
        for measure, unit, value, interval in figures:
            entry = {"name": f"{name}/{measure}", "unit": unit, "value": value}
            half = interval and (interval[1] - interval[0]) / 2
            entries.append(entry | ({"range": f"± {half:.3g}"} if half else {}))
    return json.dumps(entries, indent=1) + "\n"


def _metrics(figure: _Figure) -> dict[str, float]:
    ends = zip(("lower_value", "upper_value"), figure.interval or (), strict=False)
    return {"value": figure.value, **dict(ends)}


def bencher(results: Results, version: int) -> str:
    """The Bencher Metric Format. Its version 1 wraps the measures of a benchmark in a list."""
    content: dict[str, object] = {}
    for name, figures in _benchmarks(results).items():
        measures = {figure.measure: _metrics(figure) for figure in figures}
        content[name] = [{"measures": measures}] if version else measures
    return json.dumps(content, indent=1) + "\n"
