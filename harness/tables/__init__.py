"""Users' spreadsheets and delimited text, for a problem's file reader."""

from harness.tables.matrices import Labels, Matrix, read_matrix
from harness.tables.names import Names
from harness.tables.problem import TableProblem
from harness.tables.reading import read_tables
from harness.tables.table import Records, Row, Table, only, sections

__all__ = [
    "Labels",
    "Matrix",
    "Names",
    "Records",
    "Row",
    "Table",
    "TableProblem",
    "only",
    "read_matrix",
    "read_tables",
    "sections",
]
