"""A leaderboard in the terminal."""

from collections import Counter
from collections.abc import Iterator

from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from harness.analysis.ranking import Leaderboard, Rank
from harness.references import STANDINGS
from harness.reports import formats
from harness.reports.formats import count, figures, words


def print_leaderboard(out: Console, board: Leaderboard, by_instance: bool = False) -> None:
    budget = board.budget if board.budget.own_rule else f"{board.budget} a run"
    scope = f"{count(len(board.references), 'instance')}, {budget}"
    out.print(Text.assemble((f"{board.suite}: {board.problem}", "bold"), f" ({scope})"))
    out.print(_ranking(board))
    if names := list(dict.fromkeys(name for row in board.ranks for name in row.columns)):
        out.print()
        out.print(_columns(board, names))
    if by_instance:
        out.print()
        out.print(_by_instance(board))
    for note in _notes(board):
        out.print(note, style="dim")
    out.print()


def _gap(percent: float | None) -> Text:
    reached = percent is not None and percent <= 0
    return Text(formats.gap(percent), "green" if reached else "")


def _incomplete(row: Rank) -> bool:
    return bool(row.failed or row.missing)


def _ranking(board: Leaderboard) -> Table:
    headers = ("Mean gap", "Worst gap", "Reached", "To best", "Iter/s")
    table = formats.table(figures("#"), words("Solver"), *map(figures, headers))
    for row in board.ranks:
        table.add_row(
            str(row.rank),
            row.solver + " *" * _incomplete(row),
            _gap(row.mean_gap),
            _gap(row.worst_gap),
            f"{row.reached}/{row.runs}",
            formats.duration(row.seconds_to_best),
            formats.rate(row.iterations_per_second),
            style="bold" if row.rank == 1 else None,
        )
    return table


def _columns(board: Leaderboard, names: list[str]) -> Table:
    """The problem's own figures, as means over the runs."""
    table = formats.table(figures("#"), words("Mean of"), *map(figures, names))
    for row in board.ranks:
        means = (formats.mean(row.columns.get(name)) for name in names)
        table.add_row(str(row.rank), row.solver, *means)
    return table


def _by_instance(board: Leaderboard) -> Table:
    """Each solver's mean gap. Long specs give way to their row number in the ranking."""
    brief = all(len(row.solver) <= 12 for row in board.ranks)
    names = (row.solver if brief else f"row {n}" for n, row in enumerate(board.ranks, start=1))
    solvers = (Column(name, justify="right", overflow="fold") for name in names)
    table = formats.table(words("Instance"), figures("Reference"), words("Standing"), *solvers)
    for name, reference in board.references.items():
        known = (formats.value(reference.value), reference.standing) if reference else ("-", "-")
        table.add_row(name, *known, *(_gap(row.gaps.get(name)) for row in board.ranks))
    return table


def _notes(board: Leaderboard) -> Iterator[str]:
    standings = Counter(each.standing if each else None for each in board.references.values())
    if known := [
        f"{label} on {standings[key]}" for key, label in STANDINGS.items() if standings[key]
    ]:
        yield f"References: {', '.join(known)}."
    if standings[None]:
        yield f"No reference on {count(standings[None], 'instance')}: gaps are to the best run."
    for row in filter(_incomplete, board.ranks):
        faults = [f"{count(row.failed, 'run')} failed"] * bool(row.failed)
        faults += [f"{count(row.missing, 'instance')} not run"] * bool(row.missing)
        yield f"* {row.solver}: {' and '.join(faults)}, so it ranks after complete solvers."
    if board.outdated:
        yield f"Left out: {count(board.outdated, 'run')} of older code or data."
