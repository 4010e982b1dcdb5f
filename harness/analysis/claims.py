"""A paper's printed figures beside ours."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from statistics import fmean, stdev

from harness.components import Solver
from harness.errors import Unsupported
from harness.registry import Registry
from harness.running.records import Run
from harness.running.suite_file import ClaimColumn, ClaimRow, ClaimsTable
from harness.running.suites import Case, Suite, matching


@dataclass(frozen=True)
class Figure:
    """One printed figure and ours. `beyond` is the proven optimum that the printed one beats."""

    printed: float | None
    ours: float | None
    decimals: int
    beyond: float | None


@dataclass(frozen=True)
class Reproduction:
    """One table of a paper: `rows` maps each label to one figure for each of `columns`.

    `complete` is false if a row lacks some of its instances, or runs that failed.
    """

    title: str
    same_instances: bool
    note: str
    columns: list[str]
    rows: dict[str, list[Figure]]
    complete: bool


def reproductions(registry: Registry, suite: Suite, runs: Sequence[Run]) -> list[Reproduction]:
    """The suite's tables of claims, with the rows that these runs speak of."""
    by_entry: dict[tuple[str, str, str], list[Run]] = defaultdict(list)
    for run in runs:
        by_entry[run.problem, run.instance, run.solver].append(run)

    def runs_on(case: Case, spec: str) -> list[Run]:
        try:
            solver = registry.create(Solver, spec, case.problem)
        except Unsupported:
            return []
        return by_entry[str(case.problem), case.name, str(solver)]

    tables = []
    for table in suite.claims:
        rows, complete = {}, True
        for row in table.rows:
            cases = matching(suite.cases, row.instances or "*")
            found = [runs_on(case, row.solver or "") for case in cases]
            groups = [valid for group in found if (valid := [r for r in group if r.status == "ok"])]
            if groups:
                rows[row.label] = _figures(table, row, cases, groups)
                complete &= groups == found
        if rows:
            titles = [column.title for column in table.columns]
            tables.append(
                Reproduction(table.title, table.same_instances, table.note, titles, rows, complete)
            )
    return tables


def _figures(
    table: ClaimsTable, row: ClaimRow, cases: list[Case], groups: list[list[Run]]
) -> list[Figure]:
    figures = []
    for column, number in zip(
        table.columns, row.printed or [math.nan] * len(table.columns), strict=True
    ):
        printed = None if math.isnan(number) else number
        comparable = printed is not None and table.same_instances and len(cases) == 1
        beyond = _optimum_beaten(column, number, cases[0]) if comparable else None
        figures.append(Figure(printed, _ours(column, groups), column.decimals, beyond))
    return figures


def _measure(run: Run, name: str) -> float | None:
    if name == "reached":
        return None if run.gap is None else run.gap <= 0
    if name in ("value", "gap", "reference", "iterations", "seconds", "seconds_to_best"):
        return getattr(run, name)
    return run.criteria.get(name, run.notes.get(name))


def _ours(column: ClaimColumn, groups: list[list[Run]]) -> float | None:
    """The statistic over each instance's seeds, then its mean over the instances, or its total."""
    samples = [
        [m for run in group if (m := _measure(run, column.measure)) is not None] for group in groups
    ]
    if not all(len(sample) > (column.statistic == "sd") for sample in samples):
        return None
    if column.statistic == "total":
        return column.scale * sum(map(fmean, samples))
    by_statistic = {"mean": map(fmean, samples), "min": map(min, samples), "max": map(max, samples)}
    return column.scale * fmean(by_statistic.get(column.statistic, map(stdev, samples)))


def _optimum_beaten(column: ClaimColumn, printed: float, case: Case) -> float | None:
    optimum = case.reference
    if not (optimum and optimum.standing == "proven" and column.measure == "value"):
        return None
    scaled = replace(optimum, value=optimum.value * column.scale, decimals=column.decimals)
    beaten = column.statistic != "sd" and scaled.gap(printed, case.problem.sense) < 0
    return scaled.value if beaten else None


@dataclass(frozen=True)
class Claim:
    """The best value that a paper prints for one instance. `beyond`: it beats a proven optimum."""

    value: float
    source: str
    beyond: bool


def claims_by_instance(suites: Iterable[Suite]) -> dict[tuple[str, str], Claim]:
    """By problem and instance, from the rows that speak of that very instance alone."""
    found: dict[tuple[str, str], Claim] = {}
    for suite, table in ((s, table) for s in suites for table in s.claims if table.same_instances):
        for row in table.rows:
            case, *others = matching(suite.cases, row.instances or "*")
            key, sign = (str(case.problem), case.name), 1 if case.problem.sense == "min" else -1
            for column, printed in zip(table.columns, () if others else row.printed, strict=False):
                if (
                    column.measure == "value"
                    and column.statistic != "sd"
                    and not math.isnan(printed)
                ):
                    beyond = _optimum_beaten(column, printed, case) is not None
                    claim = Claim(printed / column.scale, f"{suite.name}, {table.title}", beyond)
                    found[key] = min(found.get(key, claim), claim, key=lambda c: sign * c.value)
    return found
