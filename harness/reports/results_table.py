"""Lays out the table of results that papers in this field print: instances down, solvers across."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import fmean

from harness.analysis.contest import Contest
from harness.analysis.ranking import Leaderboard
from harness.analysis.summaries import Summary, summaries
from harness.reports import formats
from harness.reports.grids import Grid, title
from harness.reports.published import VALUES, is_beyond, theirs_of
from harness.suites.published import Published

_HEADERS = {
    "best": "Best",
    "mean": "Mean",
    "gap": "Gap",
    "sd": "SD",
    "hits": "Hits",
    "seconds": "Time",
}
# In digits: the longest value that is printed as such, the room in a table, and a column's margin.
_LONGEST_VALUE, _ROOM, _MARGIN = 6, 100, 1.7


@dataclass
class _Block:
    """The columns of one solver or published algorithm. `figures` are by measure and instance."""

    name: str
    figures: dict[str, dict[str, float]]
    runs: Mapping[str, float]
    rows: dict[str, Summary] = field(default_factory=dict)


def _ours(solver: str, rows: dict[str, Summary]) -> _Block:
    fields = {name: name for name in (*VALUES, "sd", "hits")} | {"seconds": "seconds_to_best"}
    figures = {
        measure: {n: x for n, row in rows.items() if (x := getattr(row, name)) is not None}
        for measure, name in fields.items()
    }
    return _Block(solver, figures, {name: row.runs for name, row in rows.items()}, rows)


def _published(published: Published, contest: Contest) -> Iterator[_Block]:
    stated = {measure: theirs_of(published, contest, measure) for measure in _HEADERS}
    for name in published.sources:
        if figures := {measure: own[name] for measure, own in stated.items() if name in own}:
            yield _Block(name, figures, published.figures["runs"].get(name, {}))


class _Cells:
    """Formats the table's cells. If any value is too long to fit, all are printed as gaps."""

    def __init__(self, contest: Contest) -> None:
        self._contest = contest
        values = [each.value for each in contest.yardsticks.values()]
        self.as_gaps = max(map(abs, values), default=0) >= 10**_LONGEST_VALUE
        self._is_whole = all(isinstance(run.value, int) for run in contest.best.values())

    def _percent(self, measure: str, name: str, figure: float) -> float:
        if measure == "sd":
            return 100 * figure / (abs(self._contest.yardsticks[name].value) or 1)
        return self._contest.gap(name, figure) if measure in VALUES else figure

    def is_misprint(self, block: _Block, measure: str, name: str) -> bool:
        return measure in VALUES and is_beyond(
            self._contest, name, block.figures[measure].get(name)
        )

    def one(self, block: _Block, measure: str, name: str) -> str:
        if (figure := block.figures[measure].get(name)) is None:
            return "-"
        if measure == "hits":
            runs = f"/{block.runs[name]:g}" if name in block.runs else ""
            return f"{figure:g}{runs}" + "*" * (name in block.rows and block.rows[name].failed > 0)
        if measure == "seconds":
            return formats.brief(figure)
        mark = "!" * self.is_misprint(block, measure, name)
        if self.as_gaps or measure == "gap":
            return mark + formats.gap(self._percent(measure, name, figure)).removesuffix("%")
        decimals = 4 if not self._is_whole else int(measure != "best" or figure % 1 > 0)
        return f"{mark}{figure:.{decimals}f}"

    def average(self, block: _Block, measure: str, names: Sequence[str]) -> str:
        own = block.figures[measure]
        known = [n for n in names if n in own and not self.is_misprint(block, measure, n)]
        if not known or (measure == "sd" and not self.as_gaps):
            return ""
        if measure == "seconds":
            text = formats.brief(fmean(own[name] for name in known))
        elif measure == "hits" and all(block.runs.get(name) for name in known):
            text = f"{fmean(own[name] / block.runs[name] for name in known):.0%}"
        elif measure == "hits":
            text = formats.brief(fmean(own[name] for name in known))
        else:
            text = formats.gap(fmean(self._percent(measure, name, own[name]) for name in known))
            text = text.removesuffix("%" * (self.as_gaps or measure == "gap"))
        return text if len(known) == len(names) else f"({text})"


_Line = tuple[str, list[str]]
"""A row's label, and the instances that it averages. An instance's own row has none."""


def _lines(names: Sequence[str], classes: Mapping[str, str]) -> list[_Line]:
    groups = defaultdict(list)
    for name in names:
        groups[classes.get(name) or "others"].append(name)
    lines: list[_Line] = []
    for group, members in groups.items():
        lines += ((name, []) for name in members)
        lines += [(f"Average: {group}", members)] * (len(groups) > 1)
    return [*lines, ("Average", list(names))] if len(names) > 1 else lines


def _columns(block: _Block, cells: _Cells, lines: Sequence[_Line]) -> list[list[str]]:
    """A block's columns of text, each from its header down to the row of wins, ties and losses."""
    counts = Counter(row.result for row in block.rows.values())
    closing = "/".join(str(counts[key]) for key in ("win", "tie", "loss")) * bool(block.rows)
    return [
        [
            _HEADERS[measure],
            *(
                cells.average(block, measure, members) if members else cells.one(block, measure, n)
                for n, members in lines
            ),
            closing * (measure == "mean"),
        ]
        for measure in block.figures
    ]


def _width(columns: Sequence[Sequence[str]]) -> float:
    return sum(max(map(len, column)) + _MARGIN for column in columns)


def _bold(contest: Contest, block: _Block, lines: Sequence[_Line]) -> Iterator[tuple[int, int]]:
    """The (row, column) of a block's bold cells. Published figures are never bold."""
    for place, (name, members) in enumerate(lines):
        if not members and (row := block.rows.get(name)) and row.result and row.best is not None:
            leads = (row.best == contest.best[name].value, row.result != "loss")
            yield from ((place, column) for column in range(2) if leads[column])


def _notes(
    contest: Contest, cells: _Cells, blocks: Sequence[_Block], rows: Sequence[Sequence[str]]
) -> Iterator[str]:
    printed = [cell for row in rows for cell in row[2:]]
    if cells.as_gaps:
        yield "Best, Mean and SD are in percent of the best-known value, and 0 reaches it."
    elif len(contest.cases) > 1:
        yield "The averages of Best and Mean are gaps to the best-known value."
    yield from ["Gap: the published mean gap, in percent."] * any(
        "gap" in b.figures for b in blocks
    )
    yield "Hits: the runs that reach the best-known value. Time: mean seconds to a run's best."
    if len(contest.entries) > 1 and blocks[0].rows:
        yield "Bold is the best of our solvers. W/T/L: wins, ties and losses by the mean."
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
    references = {name: case.reference for name, case in contest.cases.items()}
    if own := [name for name, known in references.items() if known and known.standing == "ours"]:
        names = "all instances" if len(own) == len(references) else ", ".join(own)
        yield f"On {names}, the best-known value is the suite's own, and not from the literature."


def _grid(
    contest: Contest, heading: str, blocks: list[_Block], cells: _Cells, lines: list[_Line]
) -> Grid:
    columns, bold = _lead(contest, lines), set[tuple[int, int]]()
    for block in blocks:
        bold |= {(row, len(columns) + column) for row, column in _bold(contest, block, lines)}
        columns += _columns(block, cells, lines)
    headers, *rows = map(list, zip(*columns, strict=True))
    rows = rows if len(contest.entries) > 1 and blocks[0].rows else rows[:-1]
    averages = {place for place, (_, members) in enumerate(lines) if members}
    rules = averages | {place + 1 for place in averages if place + 1 < len(lines)}
    return Grid(
        heading,
        headers,
        rows,
        frozenset({0}),
        frozenset(bold),
        [*contest.key, *_notes(contest, cells, blocks, rows)],
        spans=[("", 2), *((block.name, len(block.figures)) for block in blocks)],
        rules=frozenset(rules or {len(lines)}),
    )


def _lead(contest: Contest, lines: Sequence[_Line]) -> list[list[str]]:
    def known(name: str) -> str:
        if reference := contest.cases[name].reference:
            return formats.value(reference.value)
        if best := contest.yardsticks.get(name):
            return f"({formats.value(best.value)})"
        return "-"

    values = ("" if members else known(name) for name, members in lines)
    return [["Instance", *(name for name, _ in lines), "W/T/L"], ["Best known", *values, ""]]


def results_grids(
    contest: Contest, board: Leaderboard, published: Published | None, classes: Mapping[str, str]
) -> Iterator[Grid]:
    """Our solvers, and then the published algorithms. Those that do not fit go to further grids."""
    solvers = list(contest.order) or [row.solver for row in board.ranks]
    found = list(summaries(contest, solvers))
    blocks = [_ours(s, {row.instance: row for row in found if row.solver == s}) for s in solvers]
    blocks += _published(published, contest) if published else ()
    cells, lines = _Cells(contest), _lines(list(contest.cases), classes)
    shown: list[_Block] = []
    room = whole = _ROOM - _width(_lead(contest, lines))
    for block in blocks:
        width = max(_width(_columns(block, cells, lines)), len(block.name))
        if shown and width > room:
            yield _grid(contest, title(board), shown, cells, lines)
            shown, room = [], whole
        shown, room = [*shown, block], room - width
    yield _grid(contest, title(board), shown, cells, lines)
