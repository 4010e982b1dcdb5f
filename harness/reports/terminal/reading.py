"""Prints what was read from a user's instance file, so that the user can check it."""

from typing import Any

from rich.console import Console
from rich.text import Text

from harness.core.errors import InputError
from harness.reports.terminal.progress import heading
from harness.suites.cases import Case

_FEW = 20


def _first(entries: list[str], count: int, sign: str) -> str:
    shown = sign.join(entries[:count])
    return f"{shown} and {len(entries) - count:,} more" if count < len(entries) else shown


def print_glimpse(out: Console, case: Case, instance: Any) -> None:
    """Print a line for each kind of thing in the instance, with as many of them as fit."""
    for title, entries in case.problem.outline(instance).items():
        sign = "; " if any(":" in entry for entry in entries[:_FEW]) else ", "
        lines = (
            f"{title}: {_first(entries, n, sign)}" for n in range(min(len(entries), _FEW), 0, -1)
        )
        if not (line := next((each for each in lines if len(each) <= out.width), "")):
            rest = _first(["", *entries[1:]], 1, sign)
            first = Text(f"{title}: {entries[0] if entries else 'none'}")
            first.truncate(out.width - len(rest), overflow="ellipsis")
            line = first.plain + rest
        out.print(line, style="dim", no_wrap=True, overflow="ellipsis")


def print_reading(out: Console, case: Case, instance: Any) -> None:
    """Print all that was read, even if the problem still lacks a setting such as a size."""
    try:
        instance, lack = case.problem.prepare(instance), ""
    except InputError as error:
        lack = f"To be solved, {error}"
    out.print(heading(case.name, case.problem, instance), soft_wrap=True)
    for title, entries in case.problem.outline(instance).items():
        out.print(Text(f"\n{title} ({len(entries):,})", "bold"))
        sign = "\n" if any(":" in entry for entry in entries[:_FEW]) else ", "
        out.print(sign.join(entries), soft_wrap=sign == "\n")
    if lack:
        out.print(f"\n{lack}")
