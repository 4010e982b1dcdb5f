"""The base of problems whose files may be spreadsheets."""

from pathlib import Path

from harness.core.components import Problem
from harness.core.parameters import param
from harness.tables.matrices import Labels
from harness.tables.numbers import Decimal
from harness.tables.reading import read_tables
from harness.tables.table import Table


class TableProblem(Problem):
    """It has the parameters that settle an ambiguous file."""

    sheet: str | None = param(
        None, "The sheet of a workbook; none: the one that fits.", reading=True
    )
    labels: Labels = param("auto", "Which sides of a table have labels.", reading=True)
    decimal: Decimal = param("auto", "The decimal sign of a file.", reading=True)
    encoding: str | None = param(None, "A file's code page; none: detected.", reading=True)

    def tables(self, path: Path) -> list[Table]:
        return read_tables(path, sheet=self.sheet, encoding=self.encoding, decimal=self.decimal)
