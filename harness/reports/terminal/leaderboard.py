"""Prints the views of a leaderboard, fitted to the width of the terminal."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from rich.cells import cell_len
from rich.console import Console, Group, RenderableType
from rich.text import Text

from harness.analysis.claims import claims_by_instance
from harness.analysis.head_to_head import HeadToHead
from harness.analysis.ranking import Leaderboard
from harness.analysis.stored import Results
from harness.core.errors import InputError, unknown
from harness.reports import formats, grids
from harness.reports.effects import effect_grids
from harness.reports.grids import Grid
from harness.reports.results_table import ResultsTable

_WIDE, _LONGEST_NAME, _FEW_INSTANCES = 120, 40, 12


def _widths(grid: Grid) -> list[int]:
    columns = zip(grid.headers, *grid.rows, strict=True)
    return [max(map(cell_len, "\n".join(column).split("\n"))) for column in columns]


def _table(
    grid: Grid, width: int, columns: Sequence[int] | None = None, style: str = "bold green"
) -> RenderableType:
    """A grid as a table. If it is tight, the padding goes, and then the first text column wraps."""
    shown, widths = columns or range(len(grid.headers)), _widths(grid)
    headers = [Text(grid.headers[c]) for c in shown]
    table = formats.table(
        *(
            formats.words(header, no_wrap=c != min(grid.words))
            if c in grid.words
            else formats.figures(header)
            for c, header in zip(shown, headers, strict=True)
        )
    )
    if sum(widths[c] + 2 for c in shown) - 2 > width:
        table.padding = (0, 0, 0, 0)
    for place, row in enumerate(grid.rows):
        table.add_row(*(Text(row[c], style if (place, c) in grid.best else "") for c in shown))
    return table


def _heading(title: str) -> Text:
    name, bracket, scope = title.rpartition(" (")
    return Text.assemble((name, "bold"), bracket, scope)


def _notes(out: Console, grid: Grid, style: str = "dim") -> Iterator[Text]:
    shown = grid if out.is_terminal else grid.without_notes("Bold")
    return (Text(note, style) for note in shown.notes)


def _sparklines(board: Leaderboard, bars: str) -> list[str]:
    """Each solver's convergence as bars on one log scale. Having no solution is the top bar."""
    gaps = [gap for row in board.ranks for gap in row.curve if gap is not None]
    low = min(gaps, default=0.0)
    span = max(gaps, default=0.0) - low or 1.0

    def bar(gap: float | None) -> str:
        if gap is None:
            return bars[-1]
        return bars[round((len(bars) - 1) * math.log1p(20 * (gap - low) / span) / math.log(21))]

    return ["".join(map(bar, row.curve)) for row in board.ranks]


def _fitted(grid: Grid, width: int) -> Grid:
    """Fit a ranking into `width`, by dropping lesser columns and then wrapping the names."""

    def excess(grid: Grid) -> int:
        return sum(_widths(grid)) + len(grid.headers) - 1 - width

    for header in ("Progress", "To target"):
        grid = grid.without(header) if excess(grid) > 0 else grid
    room, rows = _widths(grid)[1] - excess(grid), [list(row) for row in grid.rows]
    for row in rows:
        lines = [""]
        for word in re.split(r"(?<=[,\[ ])", row[1]):
            if len(lines[-1] + word.rstrip()) > room and lines[-1].strip():
                lines.append(" ")
            lines[-1] += word
        row[1] = "\n".join(lines)
    return replace(grid, rows=rows)


def ranking(
    out: Console, board: Leaderboard, notes: bool = True, key: Sequence[str] = ()
) -> RenderableType:
    grid = grids.ranking(board, wide=out.width >= _WIDE).explained(key)
    if any(row.starved for row in board.ranks):
        grid = replace(grid, notes=[*grid.notes, "`run --redo-starved` repeats starved runs."])
    if any(row.curve for row in board.ranks):
        lines = _sparklines(board, formats.bars(out))
        place = len(grid.headers) - ("Ties" in grid.headers)
        grid = replace(
            grid,
            headers=[*grid.headers[:place], "Progress", *grid.headers[place:]],
            rows=[[*r[:place], line, *r[place:]] for r, line in zip(grid.rows, lines, strict=True)],
            words={*grid.words, place, len(grid.headers)},
        )
    grid = _fitted(grid, out.width)
    parts = [_heading(grid.title), _table(grid, out.width)]
    if further := grids.criteria(board):
        parts += ["", _table(_fitted(further, out.width), out.width)]
    return Group(*parts, *(_notes(out, grid) if notes else ()))


def _headed(grid: Grid, lead: int, short: Mapping[str, str]) -> Grid:
    """The grid with short names for some solvers, and with its spans as the headers' first line."""
    names = [short.get(name, name) for name in (grid.over or grid.headers)[lead:]]
    if grid.spans:
        names = list(map("\n".join, zip(names, grid.headers[lead:], strict=True)))
    key = ", ".join(f"{letters} {name}" for name, letters in short.items())
    return replace(grid, headers=grid.headers[:lead] + names).explained([f"{key}."] if key else ())


def _print_across(out: Console, grid: Grid, lead: int) -> None:
    """Print a grid with solvers after `lead` columns. If need be, abbreviate them and split it."""
    solvers = enumerate(dict.fromkeys((grid.over or grid.headers)[lead:]), start=1)
    short = {name: f"S{number}" for number, name in solvers if len(name) > 8}
    fits = sum(_widths(_headed(grid, lead, {}))) + 2 * len(grid.headers) <= out.width
    grid = _headed(grid, lead, {} if fits else short)
    widths, shown = _widths(grid), list(range(lead))
    for column in range(lead, len(widths)):
        if shown[-1] >= lead and sum(widths[c] + 1 for c in shown) + widths[column] > out.width:
            out.print(Group("", _table(grid, out.width, shown)))
            shown = [0]
        shown.append(column)
    out.print(Group("", _table(grid, out.width, shown), *_notes(out, grid)))


def print_results(out: Console, results: Results, by_instance: bool = False) -> None:
    claims = claims_by_instance(results.claiming_suites()) if by_instance else {}
    results = results.shortened(_LONGEST_NAME)
    for contest, board in zip(results.contests, results.boards, strict=True):
        out.print(ranking(out, board, key=contest.key))
        if by_instance:
            for grid in (grids.by_instance(board, claims), grids.times_by_instance(board)):
                _print_across(out, grid, len(grid.headers) - len(board.ranks))
        if published := (table := ResultsTable(results, contest, board)).overview():
            if is_whole := by_instance or len(board.references) <= _FEW_INSTANCES:
                _print_across(out, next(table.grids(room=math.inf)), 2)
            _print_across(out, published, len(published.headers) - len(board.ranks))
            if not is_whole:
                hint = "--by-instance shows the published figures of each instance."
                out.print(hint, style="dim")
        out.print()
    if not results.boards:
        out.print(f"{results.db} holds no runs of the current code yet.", soft_wrap=True)


def print_effects(out: Console, results: Results) -> None:
    shown = [
        (grid, place == 0)
        for contest, board in zip(results.contests, results.boards, strict=True)
        for found in results.effects(contest, board)
        for place, grid in enumerate(effect_grids(board, found))
    ]
    if not shown:
        example = "-s 'tabu[tabu=*,strategy=*]'"
        raise InputError(f"no two stored solvers differ in just one thing. Run a sweep: {example}")
    for grid, is_first in shown:
        if is_first:
            out.print(_heading(grid.title))
        out.print(Group(_table(grid, out.width, style="bold"), *_notes(out, grid), ""))


def print_versus(out: Console, results: Results, specs: Sequence[str]) -> None:
    """Print two solvers head to head, on each leaderboard that has both."""
    shown, absent = False, set(specs)
    for contest, board in zip(results.contests, results.boards, strict=True):
        found = (results.stored_as(spec, contest) for spec in specs)
        names = [own[0] if len(own) == 1 else "" for own in found]
        absent -= {spec for spec, name in zip(specs, names, strict=True) if name in contest.entries}
        if all(name in contest.entries for name in names):
            worth = HeadToHead(contest).worth(names[0], names[1])
            grid, shown = grids.head_to_head(board, board.versus(*names), worth), True
            if sum(_widths(grid)) + len(grid.headers) > out.width:
                key = [f"A is {names[0]}.", f"B is {names[1]}."]
                grid = replace(
                    grid, headers=["Instance", "A", "B", "A − B"], notes=key + grid.notes
                )
            out.print(
                Group(_heading(grid.title), _table(grid, out.width), *_notes(out, grid, ""), "")
            )
    for spec in absent:
        raise unknown("stored solver", spec, {s for each in results.contests for s in each.entries})
    if not shown:
        raise InputError("the two solvers have no runs on the same problem at the same budget.")
