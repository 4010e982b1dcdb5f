"""This module tracks which parts of a file were read, so that the others can be looked at.

It also words names, lists and options for the readers' messages.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from harness.tables.table import Row


class Unused(NamedTuple):
    """A column that was not read. `beside` has the cells that were read in each of its rows."""

    name: str
    header: str
    cells: Sequence[str]
    beside: Sequence[Sequence[str]] = ()


@dataclass
class Account:
    """A record of what was used and left out, which all tables of one reading share.

    A `quiet` account is for a trial look at a table, and never warns. `preambles` are the rows
    above the headers. `names` has the jobs, parts and machines that were read, in lower case.
    """

    quiet: bool = False
    tables: set[tuple[str, int, int]] = field(default_factory=set)
    roles: set[str] = field(default_factory=set)
    names: dict[str, set[str]] = field(default_factory=dict)
    columns: list[Unused] = field(default_factory=list)
    preambles: list["Row"] = field(default_factory=list)


def quoted(text: str) -> str:
    return f"'{text[:30]}{'...' * (len(text) > 30)}'"


def listing(names: Iterable[str], last: str = "and") -> str:
    *others, final = names
    return f"{', '.join(others)} {last} {final}" if others else final


def column_letters(column: int) -> str:
    """A spreadsheet's name for a column that is counted from 0: A, B and so on."""
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def option(name: str, value: str) -> str:
    """A command-line option with its value, quoted as the user has to type it."""
    is_plain = re.fullmatch(r"[\w=.-]+", value)
    return f"--{name} {value if is_plain else repr(value)}"
