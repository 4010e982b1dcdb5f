"""This module chooses among a file's tables: the only one, or those with certain titles."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from harness.core.errors import FileError
from harness.tables.account import listing, option
from harness.tables.headers import keyword
from harness.tables.table import HEADER_ROWS, Table


def only(tables: Sequence[Table]) -> Table:
    """The only one of these tables. If there are several, the error asks the user to choose."""
    if len(tables) > 1:
        if len({table.sheet for table in tables}) == len(tables):
            names = ", ".join(f"'{table.sheet}'" for table in tables)
            raise FileError(tables[0].path, f"it could be any of the sheets {names}. Give --sheet")
        ways = (f"{t.name} ({option('table', t.corner)})" for t in tables)
        raise FileError(tables[0].path, f"it could be the table {listing(ways, 'or')}")
    return tables[0]


def sections(tables: Sequence[Table], patterns: Mapping[str, str]) -> dict[str, Table]:
    """The tables whose title begins with one of these patterns: a sheet's name, or a line above."""

    def kind(title: str) -> str | None:
        word = keyword(title)
        return next((name for name, pattern in patterns.items() if re.match(pattern, word)), None)

    found: dict[str, Table] = {}
    seen: set[str] = set()
    for table in tables:
        uses = Counter(cell for row in table.rows[:HEADER_ROWS] for cell in row.cells)
        pieces = [replace(table, rows=[], title=table.sheet * (table.sheet not in seen))]
        seen.add(table.sheet)  # a sheet's name is the title of its first table alone
        for row in table.rows:
            if len(row.cells) > 2 and row.cells[0]:
                pieces[-1].rows.append(row)
                continue
            title = " ".join(row.cells).strip()
            alone = title == row.cells[-1] or (
                table.delimiter == " " and not re.search(r"\d", title) and len(row.cells) < 3
            )
            if alone and uses[title] < 2 and kind(title):  # a label of the table has another use
                pieces.append(replace(table, rows=[], title=title))
            else:
                pieces[-1].rows.append(row)
        for piece in (piece for piece in pieces if any(len(row.cells) > 1 for row in piece.rows)):
            if (name := kind(piece.title)) and found.setdefault(name, piece) is not piece:
                titles = f"'{found[name].title}' and '{piece.title}'"
                raise FileError(
                    table.path, f"both {titles} hold {name}. Rename one, or give --sheet"
                )
    return found
