"""This module defines `TableProblem`, the base of problems whose files may be spreadsheets."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from harness.core.components import Problem
from harness.core.errors import FileError, InputError, unknown
from harness.core.parameters import param
from harness.tables.account import Account, listing
from harness.tables.blocks import is_note
from harness.tables.layout import is_text
from harness.tables.matrices import Labels
from harness.tables.numbers import Decimal
from harness.tables.reading import read_blocks, read_tables
from harness.tables.table import HEADER_ROWS, Table
from harness.tables.unused import refuse_unread, without_ignored

T = TypeVar("T")

_LISTED = 12


def picked(path: Path, instances: Mapping[str, T], pick: str | None) -> T:
    """The one of a file's instances that the user has picked, or its only one."""
    if pick is None and len(instances) == 1:
        return next(iter(instances.values()))
    if pick is None:
        names = list(instances)
        shown = listing(names if len(names) <= _LISTED else [*names[:_LISTED], "others"])
        cause = f"it holds {len(names)} instances: {shown}. Choose one, as with --pick {names[0]}"
        raise FileError(path, cause)
    if pick not in instances:
        raise FileError(path, str(unknown("instance", pick, instances)))
    return instances[pick]


class TableProblem(Problem):
    """The base of problems that read spreadsheets or delimited text.

    It adds the parameters that settle an ambiguous file, such as `sheet` and `decimal`.

        class Assignment(TableProblem):
            name = "assignment"

            def read(self, path):
                with self.reading_tables(path) as tables:
                    return Costs(read_matrix(only(tables), self.labels).values)
    """

    sheet: str | None = param(
        None, "The sheet of a workbook; none: the one that fits.", reading=True
    )
    labels: Labels = param("auto", "Which sides of a table have labels.", reading=True)
    decimal: Decimal = param("auto", "The decimal sign of a file.", reading=True)
    encoding: str | None = param(None, "A file's encoding; none: detected.", reading=True)
    table_at: str | None = param(None, "The first cell of one of a sheet's tables.", reading=True)
    roles: tuple[str, ...] | None = param(
        None, "Which column is which: machine:Cell+part:No.", reading=True
    )
    ignore: tuple[str, ...] | None = param(
        None, "The columns or sheets to leave out: Due+Shifts.", reading=True
    )

    def depends_on(self, header: str) -> bool | None:
        """Whether the answer could depend on an unread column or table, which then is refused.

        `header` has the words of its header or title, in lower case. With None, its content
        decides: figures, dates and the names of other rows count, and ids and remarks do not.
        """
        return None

    def check_stated_size(self, path: Path, text: str) -> None:
        """Raise `FileError` if the first lines are surely this problem's, and state too much.

        The harness asks this first, so that no problem reads all of such a file.
        """

    def tables(self, path: Path) -> list[Table]:
        """Each sheet of a workbook as one table, or a text file as one table."""
        sheets = self._sheets(path)
        return without_ignored(sheets, self.ignore) if self.ignore else sheets

    def _sheets(self, path: Path) -> list[Table]:
        return read_tables(path, sheet=self.sheet, encoding=self.encoding, decimal=self.decimal)

    def separate_tables(self, path: Path) -> list[Table]:
        """The file's tables, split up where a sheet has several or has notes. Notes come last."""
        found, roles, account = read_blocks(self._sheets(path)), self._roles(), Account()
        if self.ignore:
            found = without_ignored(found, self.ignore)
        if self.table_at:
            corners = [table.corner for table in found]
            if not (found := [t for t in found if t.corner == self.table_at.upper()]):
                raise FileError(path, str(unknown("table", self.table_at, corners)))
        if roles:
            cells = {
                cell for table in found for row in table.rows[:HEADER_ROWS] for cell in row.cells
            }
            for header in roles.values():
                if header.casefold() not in map(str.casefold, cells):
                    raise FileError(path, str(unknown("column", header, filter(is_text, cells))))
        tables = [replace(t, decimal=self.decimal, roles=roles, account=account) for t in found]
        return sorted(tables, key=is_note)

    @contextmanager
    def reading_tables(self, path: Path) -> Iterator[list[Table]]:
        """Give the `separate_tables` without the notes. On leaving, refuse what was not read."""
        tables = self.separate_tables(path)
        try:
            yield [table for table in tables if not is_note(table)] or tables[:1]
        except FileError:  # an unread column, such as one of predecessors, may explain the fault
            refuse_unread(tables, self.name, self.depends_on, is_finished=False)
            raise
        account = tables[0].account
        for role in tables[0].roles.keys() - account.roles:
            known = ", ".join(sorted(account.roles)) or "none"
            raise FileError(path, f"no column has the role '{role}' here. Those that do: {known}")
        refuse_unread(tables, self.name, self.depends_on, is_finished=True)

    def _roles(self) -> dict[str, str]:
        pairs = [re.split("[:=]", text, maxsplit=1) for text in self.roles or ()]
        if any(len(pair) != 2 for pair in pairs):
            raise InputError("name a column as ROLE=HEADER, such as machine=Workplace.")
        return {role.strip().lower().removesuffix("s"): header.strip() for role, header in pairs}
