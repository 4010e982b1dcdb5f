"""From-to charts: a square table of flows, or a long one of from, to and flow."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from harness import FileError
from harness.search import Array
from harness.tables import Labels, Names, Records, Table, only, read_matrix, sections

TITLES = {
    "flows": "flow|fromto|traffic",
    "distances": "distance",
    "closeness": "closeness",
    "separation": "separation",
}
_ENDS = {"from": "from|source|origin", "to": "to|target|destination"}
_AMOUNT = {"amount": "flows?|trips|moves|volume|quantity|qty|amount|weight|count|value|distance"}


class Chart(NamedTuple):
    """`names` is empty if the file has none."""

    values: Array
    names: tuple[str, ...]
    table: Table

    def whole(self) -> Array:
        if (self.values != np.rint(self.values)).any():
            odd = self.values[self.values != np.rint(self.values)][0]
            raise self.table.error(f"{odd:g} is no whole number. Multiply the table by 10 or 100")
        return self.values.astype(np.int64)

    def ordered(self, names: Sequence[str], size: int) -> Array:
        """The values for the same things in another order."""
        place = {name.casefold(): index for index, name in enumerate(self.names)}
        if len(self.values) != size or (
            names and place and place.keys() != {n.casefold() for n in names}
        ):
            raise self.table.error(
                f"'{self.table.title}' must be about the same {size} as the flows"
            )
        order = [place[name.casefold()] for name in names] if names and place else range(size)
        return self.values[np.ix_(order, order)]


def _from_records(records: Records, most: int) -> Chart:
    """A pair that is listed twice has the sum. With no amount, each row counts as 1."""
    others = set(range(len(records.header.cells))) - set(records.columns.values())
    if "amount" not in records.columns and (others := {c for c in others if records.header.get(c)}):
        if len(others) > 1:
            raise records.table.error("name the column of the amounts Flow", records.header)
        records.columns["amount"] = others.pop()
    names = Names(records.text(row, end) for row in records for end in _ENDS)
    if len(names) > most:
        raise records.table.error(f"it names {len(names):,} places, but the limit is {most:,}")
    values = np.zeros((len(names), len(names)))
    for row in records:
        amount = records.number(row, "amount") if "amount" in records.columns else 1
        values[names[records.text(row, "from")], names[records.text(row, "to")]] += amount
    return Chart(values, names.shown, records.table)


def read_chart(table: Table, labels: Labels, most: int) -> Chart:
    if records := table.records(_ENDS, _AMOUNT):
        return _from_records(records, most)
    matrix = read_matrix(table, labels)
    rows, columns = matrix.values.shape
    if max(rows, columns) > most:
        raise table.error(f"it has {max(rows, columns):,} places, but the limit is {most:,}")
    if rows != columns:
        raise table.error(
            f"a from-to chart is square, but this is {rows} × {columns}", matrix.rows[0]
        )
    names = matrix.row_labels or matrix.column_labels
    return Chart(matrix.aligned(names, names, (rows, rows)), names, table)


def is_chart(table: Table, labels: Labels) -> bool:
    """Whether a table says that it is one, or is square and holds more than an incidence."""
    if table.records(_ENDS):
        return True
    if len(table.rows[0].cells) > len(table.rows) + 25:  # far too wide, and costly to read
        return False
    if len(table.rows[0].cells) == 2 and "".join(table.rows[0].cells).isdecimal():  # a size
        return False
    with suppress(FileError):
        matrix = read_matrix(table, labels)
        down, across = (
            {name.casefold() for name in side} for side in (matrix.row_labels, matrix.column_labels)
        )
        named = down == across and not all(name.isdecimal() for name in down)
        square = len(matrix.values) == len(matrix.values.T) > 1 and (down == across or not down)
        return square and (
            named or not matrix.is_binary or bool(re.search("(?i)from", matrix.corner))
        )
    return False


def find_charts(tables: Sequence[Table], labels: Labels) -> dict[str, Table]:
    """The tables by their kind in `TITLES`. Flows need no title if there is but one chart."""
    found = sections(tables, TITLES)
    taken = {table.sheet for table in found.values()}
    untitled = [t for t in tables if t.sheet not in taken and is_chart(t, labels)]
    return found if "flows" in found or not untitled else found | {"flows": only(untitled)}
