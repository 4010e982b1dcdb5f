"""A sheet, or a delimited file, as rows of text."""

import re
import warnings
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from harness.core.errors import FileError, HarnessWarning
from harness.tables.numbers import Decimal, convention, readings

HEADER_ROWS = 20
LARGEST = 1e15


class Row(NamedTuple):
    """Its cells are trimmed, and end at the last one that holds anything."""

    line: int
    cells: list[str]

    def get(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def keyword(cell: str) -> str:
    """A header in lower case, without units, spaces, signs, or an ending such as ID."""
    word = re.sub(r"\(.*?\)|\[.*?\]|[\W_]", "", cell.casefold())
    return re.sub(r"(?<=..)(id|name|no|nr|number|code|type)$", "", word)


def is_total(label: str) -> bool:
    return bool(re.fullmatch("(grand|row|column)?(totals?|sum|summe)", keyword(label)))


@dataclass(frozen=True)
class Table:
    """`rows` has no empty row. `delimiter` is a space for any white space, and empty in a workbook.

    `title` is the name of its sheet, or the line above it that `sections` has found.
    """

    path: Path
    rows: list[Row]
    delimiter: str
    sheet: str = ""
    title: str = ""
    decimal: Decimal = "auto"

    def error(self, cause: str, row: Row | None = None) -> FileError:
        place = f"in sheet '{self.sheet}', " if self.sheet else ""
        return FileError(self.path, place + cause, row and row.line)

    def warn(self, notice: str, row: Row | None = None) -> None:
        """Tell the user of a choice that the file left to the reader."""
        warnings.warn(str(self.error(notice, row)), HarnessWarning, stacklevel=2)

    @cached_property
    def _convention(self) -> Decimal:
        if self.decimal != "auto":
            return self.decimal
        return convention({c for row in self.rows for c in row.cells if "," in c or "." in c})

    def number(self, cell: str, row: Row) -> float:
        """A cell's number, which may not be negative, or an error that names its line."""
        values = readings(cell)
        if len({*values.values()}) > 1:
            chosen = self._convention
            if chosen == "auto" and self.delimiter in (",", " ") and "," not in cell:
                chosen = "point"
            if chosen == "auto":
                both = " or ".join(f"{value:g}" for value in values.values())
                raise self.error(f"'{cell}' may be {both}. Give --decimal point or comma", row)
            values = {chosen: values[chosen]}
        if not values or not 0 <= (value := next(iter(values.values()))) <= LARGEST:
            raise self.error(f"expected a number from 0 to {LARGEST:g}, found '{cell[:30]}'", row)
        return value

    def records(
        self, required: Mapping[str, str], optional: Mapping[str, str] | None = None
    ) -> "Records | None":
        """The rows below a header that has these columns, or None if there is no such header.

        Each column is given by a pattern for its header's `keyword`.
        """
        wanted = {**required, **(optional or {})}
        for place, row in enumerate(self.rows[:HEADER_ROWS]):
            found: dict[str, list[int]] = {}
            for column, word in enumerate(map(keyword, row.cells[:200])):
                if name := next((n for n, p in wanted.items() if re.fullmatch(p, word)), None):
                    found.setdefault(name, []).append(column)
            # Several columns of a kind make it the header of a matrix: Machine, Part 1, Part 2.
            if all(len(found.get(name, ())) == 1 for name in required):
                columns = {name: places[0] for name, places in found.items()}
                body = [each for each in self.rows[place + 1 :] if each.cells != row.cells]
                totals = bool(body) and is_total(body[-1].cells[0])
                return Records(self, row, body[: len(body) - totals], columns)
        return None


@dataclass(frozen=True)
class Records:
    """A long table: one record in each row. `columns` says where each named field is."""

    table: Table
    header: Row
    rows: list[Row]
    columns: dict[str, int]

    def __iter__(self) -> Iterator[Row]:
        if not self.rows:
            raise self.table.error("there is nothing below the header", self.header)
        for row in self.rows:
            if len(row.cells) > len(self.header.cells):
                cause = f"{len(row.cells)} cells under a header of {len(self.header.cells)}"
                raise self.table.error(f"{cause}. Put text with a separator in quotes", row)
            yield row

    def text(self, row: Row, name: str) -> str:
        if not (cell := row.get(self.columns[name])):
            raise self.table.error(f"'{self.header.get(self.columns[name])}' is empty", row)
        return cell

    def number(self, row: Row, name: str) -> float:
        return self.table.number(self.text(row, name), row)


def only(tables: Sequence[Table]) -> Table:
    """The one table among those that a reader could use."""
    if len(tables) > 1:
        names = ", ".join(f"'{table.sheet}'" for table in tables)
        raise FileError(tables[0].path, f"it could be any of the sheets {names}. Give --sheet")
    return tables[0]


def sections(tables: Sequence[Table], patterns: Mapping[str, str]) -> dict[str, Table]:
    """The tables whose title begins with one of these patterns: a sheet's name, or a line above."""

    def kind(title: str) -> str | None:
        word = keyword(title)
        return next((name for name, pattern in patterns.items() if re.match(pattern, word)), None)

    found: dict[str, Table] = {}
    for table in tables:
        uses = Counter(cell for row in table.rows[:HEADER_ROWS] for cell in row.cells)
        pieces = [replace(table, rows=[], title=table.sheet)]
        for row in table.rows:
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
