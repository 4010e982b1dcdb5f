"""Prints the views of a leaderboard, fitted to the width of the terminal."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

from rich.cells import cell_len
from rich.console import Console, Group, RenderableType
from rich.text import Text

from harness.analysis.claims import claims_by_instance
from harness.analysis.head_to_head import HeadToHead
from harness.analysis.ranking import Leaderboard
from harness.analysis.stored import Results
from harness.core.errors import InputError, unknown
from harness.reports import formats, grids, published
from harness.reports.effects import effect_grids
from harness.reports.grids import Grid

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
        table.add_row(*(Text(row[c], style * ((place, c) in grid.best)) for c in shown))
    return table


def _heading(title: str) -> Text:
    name, bracket, scope = title.rpartition(" (")
    return Text.assemble((name, "bold"), bracket, scope)


def _notes(grid: Grid, style: str = "dim") -> Iterator[Text]:
    return (Text(note, style) for note in grid.notes)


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
            lines += [" "] * (len(lines[-1] + word.rstrip()) > room and bool(lines[-1].strip()))
            lines[-1] += word
        row[1] = "\n".join(lines)
    return replace(grid, rows=rows)


def ranking(
    out: Console, board: Leaderboard, notes: bool = True, key: Sequence[str] = ()
) -> RenderableType:
    grid = grids.ranking(board, wide=out.width >= _WIDE).explained(key)
    if any(row.curve for row in board.ranks):
        lines = _sparklines(board, formats.bars(out))
        place = len(grid.headers) - ("Ties" in grid.headers)
        grid = replace(
            grid,
            headers=[*grid.headers[:place], "Progress", *grid.headers[place:]],
            rows=[[*r[:place], line, *r[place:]] for r, line in zip(grid.rows, lines, strict=True)],
            words=grid.words | {place, len(grid.headers)},
        )
    grid = _fitted(grid, out.width)
    parts = [_heading(grid.title), _table(grid, out.width)]
    if further := grids.criteria(board):
        parts += ["", _table(_fitted(further, out.width), out.width)]
    return Group(*parts, *(_notes(grid) if notes else ()))


def _by_instance(grid: Grid, solvers: int, width: int) -> Iterator[RenderableType]:
    """Fit a grid with a column for each solver, by abbreviating specs and splitting the table."""
    lead = len(grid.headers) - solvers
    if sum(_widths(grid)) + 2 * len(grid.headers) > width:
        names = dict(enumerate(grid.headers[lead:], start=1))
        short = [name if len(name) <= 8 else f"S{n}" for n, name in names.items()]
        key = ", ".join(f"S{n} {name}" for n, name in names.items() if len(name) > 8)
        notes = [f"{key}."] * bool(key) + grid.notes
        grid = replace(grid, headers=grid.headers[:lead] + short, notes=notes)
    widths, shown = _widths(grid), list(range(lead))
    for column in range(lead, len(widths)):
        if shown[-1] >= lead and sum(widths[c] + 1 for c in shown) + widths[column] > width:
            yield from (_table(grid, width, shown), "")
            shown = [0]
        shown.append(column)
    yield _table(grid, width, shown)
    yield from _notes(grid)


def _print_published(out: Console, beside: list[Grid], board: Leaderboard, whole: bool) -> None:
    """Print the published results: by instance only if `whole` or if the instances are few."""
    *details, summary = beside
    shown = whole or len(board.references) <= _FEW_INSTANCES
    for grid in details if shown else ():
        first = grid.headers.index(board.ranks[0].solver)
        out.print(Group("", *_by_instance(grid, len(grid.headers) - first, out.width)))
    out.print(Group("", *_by_instance(summary, len(board.ranks), out.width)))
    if not shown:
        out.print("--by-instance shows the published figures of each instance.", style="dim")


def print_results(out: Console, results: Results, by_instance: bool = False) -> None:
    claims = claims_by_instance(results.claiming_suites()) if by_instance else {}
    published_on, results = cache(results.published), results.shortened(_LONGEST_NAME)
    for contest, board in zip(results.contests, results.boards, strict=True):
        out.print(ranking(out, board, key=contest.key))
        if by_instance:
            for grid in (grids.by_instance(board, claims), grids.times_by_instance(board)):
                out.print(Group("", *_by_instance(grid, len(board.ranks), out.width)))
        if beside := published.all_grids(published_on(board.suite), contest, board):
            _print_published(out, beside, board, by_instance)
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
        table = _table(grid, out.width, style="bold")
        out.print(Group(*[_heading(grid.title)] * is_first, table, *_notes(grid), ""))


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
            out.print(Group(_heading(grid.title), _table(grid, out.width), *_notes(grid, ""), ""))
    for spec in absent:
        raise unknown("stored solver", spec, {s for each in results.contests for s in each.entries})
    if not shown:
        raise InputError("the two solvers have no runs on the same problem at the same budget.")
