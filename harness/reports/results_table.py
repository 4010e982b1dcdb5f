"""Lays out the table of results that papers in this field print: instances down, solvers across.

Published algorithms stand in it beside our solvers.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from statistics import fmean, median

from harness.analysis.contest import Contest
from harness.analysis.ranking import Leaderboard
from harness.analysis.stored import Results
from harness.analysis.summaries import Summary, summaries
from harness.reports import formats
from harness.reports.grids import Grid, title

_HEADERS = {
    "best": "Best",
    "mean": "Mean",
    "gap": "Gap",
    "sd": "SD",
    "hits": "Hits",
    "seconds": "Time",
}
_VALUES = ("best", "mean")
# In digits: the longest value that is printed as such, the room on a page, and a column's margin.
_LONGEST_VALUE, _ROOM, _MARGIN = 6, 100, 1.7


@dataclass
class _Block:
    """The columns of one solver or published algorithm. `figures` are by measure and instance."""

    name: str
    figures: dict[str, dict[str, float]]
    runs: Mapping[str, float]
    rows: dict[str, Summary] = field(default_factory=dict)


def _block_of(solver: str, rows: dict[str, Summary]) -> _Block:
    fields = {name: name for name in (*_VALUES, "sd", "hits")} | {"seconds": "seconds_to_best"}
    figures = {
        measure: {n: x for n, row in rows.items() if (x := getattr(row, name)) is not None}
        for measure, name in fields.items()
    }
    return _Block(solver, figures, {name: row.runs for name, row in rows.items()}, rows)


def _width(columns: Sequence[Sequence[str]]) -> float:
    return sum(max(map(len, column)) + _MARGIN for column in columns)


class ResultsTable:
    """The results of one contest. If any value is too long to fit, all are printed as gaps."""

    def __init__(self, results: Results, contest: Contest, board: Leaderboard) -> None:
        self._results, self._contest, self._board = results, contest, board
        self._published = results.published(contest.suite)
        self._as_gaps = any(abs(r.value) >= 10**_LONGEST_VALUE for r in contest.yardsticks.values())
        self._is_whole = all(isinstance(run.value, int) for run in contest.best.values())

    @cached_property
    def _ours(self) -> list[_Block]:
        solvers = list(self._contest.order) or [row.solver for row in self._board.ranks]
        found = list(summaries(self._contest, solvers))
        return [_block_of(s, {r.instance: r for r in found if r.solver == s}) for s in solvers]

    def _theirs(self) -> Iterator[_Block]:
        """The published algorithms, with their figures on the instances that have a valid run."""
        for name, stated in self._published.figures.items() if self._published else ():
            shared = {
                measure: {n: stated[measure][n] for n in self._contest.best if n in stated[measure]}
                for measure in _HEADERS
            }
            if figures := {measure: own for measure, own in shared.items() if own}:
                yield _Block(name, figures, stated["runs"])

    @cached_property
    def _lines(self) -> list[tuple[str, list[str]]]:
        """Each row's label, and the instances that it averages. An instance's own row has none."""
        suite, names = self._results.suite(self._contest.suite), list(self._contest.cases)
        classes = {case.name: case.instance_class for case in suite.cases} if suite else {}
        groups = defaultdict(list)
        for name in names:
            groups[classes.get(name) or "others"].append(name)
        lines: list[tuple[str, list[str]]] = []
        for group, members in groups.items():
            lines += ((name, []) for name in members)
            if len(groups) > 1:
                lines.append((f"Average: {group}", members))
        return [*lines, ("Average", names)] if len(names) > 1 else lines

    def _percent(self, block: _Block, measure: str, name: str) -> float:
        figure = block.figures[measure][name]
        if measure == "sd":
            return 100 * figure / (abs(self._contest.yardsticks[name].value) or 1)
        return self._contest.gap(name, figure) if measure in _VALUES else figure

    def _is_misprint(self, block: _Block, measure: str, name: str) -> bool:
        """Whether a published value beats a proven optimum."""
        reference = self._contest.cases[name].reference
        is_proven = reference is not None and reference.standing == "proven"
        return is_proven and measure in _VALUES and self._percent(block, measure, name) < 0

    def _mean_gap(self, block: _Block, measure: str, names: Sequence[str]) -> str:
        if not (names and block.figures[measure].keys() >= set(names)):
            return "-"
        return formats.gap(fmean(self._percent(block, measure, name) for name in names))

    def _cell(self, block: _Block, measure: str, name: str) -> str:
        if (figure := block.figures[measure].get(name)) is None:
            return "-"
        if measure == "hits":
            hits = f"{figure:g}/{block.runs[name]:g}" if name in block.runs else f"{figure:g}"
            return f"{hits}*" if name in block.rows and block.rows[name].failed else hits
        if measure == "seconds":
            return formats.brief(figure)
        mark = "!" if self._is_misprint(block, measure, name) else ""
        if self._as_gaps or measure == "gap":
            return mark + formats.gap(self._percent(block, measure, name)).removesuffix("%")
        decimals = int(measure != "best" or figure % 1 > 0) if self._is_whole else 4
        return f"{mark}{figure:.{decimals}f}"

    def _average(self, block: _Block, measure: str, names: Sequence[str]) -> str:
        own = block.figures[measure]
        known = [n for n in names if n in own and not self._is_misprint(block, measure, n)]
        if not known or (measure == "sd" and not self._as_gaps):
            return ""
        if measure == "hits" and all(block.runs.get(name) for name in known):
            text = f"{fmean(own[name] / block.runs[name] for name in known):.0%}"
        elif measure in ("hits", "seconds"):
            text = formats.brief(fmean(own[name] for name in known))
        elif self._as_gaps or measure == "gap":
            text = self._mean_gap(block, measure, known).removesuffix("%")
        else:
            text = self._mean_gap(block, measure, known)
        return text if len(known) == len(names) else f"({text})"

    def _lead(self) -> list[list[str]]:
        def known(name: str) -> str:
            if reference := self._contest.cases[name].reference:
                return formats.value(reference.value)
            best = self._contest.yardsticks.get(name)
            return f"({formats.value(best.value)})" if best else "-"

        labels = (name for name, _ in self._lines)
        values = ("" if members else known(name) for name, members in self._lines)
        return [["Instance", *labels, "W/T/L"], ["Best known", *values, ""]]

    def _columns(self, block: _Block) -> Iterator[list[str]]:
        """A block's columns of text, each from its header down to its wins, ties and losses."""
        counts = Counter(row.result for row in block.rows.values())
        record = "/".join(str(counts[key]) for key in ("win", "tie", "loss"))
        for measure in block.figures:
            cells = (
                self._average(block, measure, members) if members else self._cell(block, measure, n)
                for n, members in self._lines
            )
            yield [_HEADERS[measure], *cells, record if block.rows and measure == "mean" else ""]

    def _bold(self, block: _Block) -> Iterator[tuple[int, int]]:
        """The (row, column) of a block's bold cells. Published figures are never bold."""
        for place, (name, members) in enumerate(self._lines):
            if (
                not members
                and (row := block.rows.get(name))
                and row.result
                and row.best is not None
            ):
                leads = (row.best == self._contest.best[name].value, row.result != "loss")
                yield from ((place, column) for column in range(2) if leads[column])

    def _notes(self, blocks: Sequence[_Block], rows: Sequence[Sequence[str]]) -> Iterator[str]:
        cases, printed = self._contest.cases, [cell for row in rows for cell in row[2:]]
        if self._as_gaps:
            yield "Best, Mean and SD are in percent of the best-known value, and 0 reaches it."
        elif len(cases) > 1:
            yield "The averages of Best and Mean are gaps to the best-known value."
        if any("gap" in block.figures for block in blocks):
            yield "Gap: the published mean gap, in percent."
        yield "Hits: the runs that reach the best-known value. Time: mean seconds to a run's best."
        if len(self._ours) > 1 and blocks[0].rows:
            yield "Bold: the best of our solvers."
            yield "W/T/L: wins, ties and losses by the mean."
        if not blocks[-1].rows:
            yield "Published figures come from other budgets and machines."
        if any(cell.endswith("*") for cell in printed):
            yield "* Some runs failed, and are in no mean."
        if any(cell.startswith("!") for cell in printed):
            yield "! A value beyond the proven optimum, which is in no average."
        if any(cell.startswith("(") for cell in printed):
            yield "An average in brackets lacks some instances."
        if any(row[1].startswith("(") for row in rows):
            yield "A best-known value in brackets is our best run."
        if own := [n for n, c in cases.items() if c.reference and c.reference.standing == "ours"]:
            scope = "On all instances" if len(own) == len(cases) else f"On {', '.join(own)}"
            yield f"{scope}, the best-known value is the suite's own, and not from the literature."

    def _grid(self, blocks: Sequence[_Block]) -> Grid:
        columns, bold = self._lead(), set[tuple[int, int]]()
        for block in blocks:
            bold |= {(row, len(columns) + column) for row, column in self._bold(block)}
            columns += self._columns(block)
        headers, *rows = map(list, zip(*columns, strict=True))
        rows = rows if len(self._ours) > 1 and blocks[0].rows else rows[:-1]
        averages = {place for place, (_, members) in enumerate(self._lines) if members}
        rules = averages | {place + 1 for place in averages if place + 1 < len(self._lines)}
        return Grid(
            title(self._board),
            headers,
            rows,
            best=bold,
            notes=list(self._notes(blocks, rows)),
            spans=[("", 2), *((block.name, len(block.figures)) for block in blocks)],
            rules=rules or {len(self._lines)},
        )

    def grids(self, room: float = _ROOM) -> Iterator[Grid]:
        """Our solvers, and then the published ones. Those that do not fit go to further grids."""
        shown: list[_Block] = []
        left = whole = room - _width(self._lead())
        for block in (*self._ours, *self._theirs()):
            width = max(_width(list(self._columns(block))), len(block.name))
            if shown and width > left:
                yield self._grid(shown)
                shown, left = [], whole
            shown, left = [*shown, block], left - width
        yield self._grid(shown)

    def overview(self) -> Grid | None:
        """Each published algorithm against our solvers, on just the instances that both have."""
        if not self._published:
            return None
        rows: dict[str, list[str]] = {}
        misprints: list[str] = []
        for block in self._theirs():
            if measure := next((m for m in (*_VALUES, "gap") if m in block.figures), None):
                stated, times = block.figures[measure], block.figures.get("seconds")
                names = [name for name in stated if not self._is_misprint(block, measure, name)]
                misprints += (f"{block.name} on {name}" for name in stated if name not in names)
                ours = "best" if measure == "best" else "mean"
                rows[block.name] = [
                    block.name if measure == "best" else f"{block.name} (mean)",
                    str(len(names)),
                    formats.brief(median(times.values())) if times else "-",
                    self._mean_gap(block, measure, names),
                    *(self._mean_gap(solver, ours, names) for solver in self._ours),
                ]
        notes = [
            "Mean gaps of the best runs, on the instances that both have. Seconds: their median."
        ]
        if any(row[0] != algorithm for algorithm, row in rows.items()):
            notes.append("(mean) No best values are published, so this row is about the mean runs.")
        if misprints:
            notes.append(f"! Left out, as beyond the proven optimum: {', '.join(misprints)}.")
        notes += [f"{algorithm}: {self._published.sources[algorithm]}" for algorithm in rows]
        notes += filter(None, [self._published.credit])
        headers = ["Published", "Instances", "Seconds", "Its gap", *(s.name for s in self._ours)]
        heading = f"{title(self._board)}: published results"
        return Grid(heading, headers, list(rows.values()), notes=notes) if rows else None
