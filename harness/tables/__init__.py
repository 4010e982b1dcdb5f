"""This package reads users' spreadsheets, delimited text and graphs, for a problem's `read`."""

from harness.core.files import uncommented
from harness.tables.account import option
from harness.tables.choosing import only, sections
from harness.tables.graphs.graph_file import GraphFile
from harness.tables.graphs.problem import GraphProblem
from harness.tables.graphs.solutions import read_groups
from harness.tables.headers import header_words
from harness.tables.matrices import Labels, Matrix, read_matrix
from harness.tables.names import Names, choices_in
from harness.tables.number_rows import NumberRows, first_lines, in_decimal_units
from harness.tables.problem import TableProblem, picked
from harness.tables.reading import is_workbook, read_tables
from harness.tables.steps import STEP, numbers_steps, step_order
from harness.tables.table import Records, Row, Table
from harness.tables.totals import is_total

__all__ = [
    "STEP",
    "GraphFile",
    "GraphProblem",
    "Labels",
    "Matrix",
    "Names",
    "NumberRows",
    "Records",
    "Row",
    "Table",
    "TableProblem",
    "choices_in",
    "first_lines",
    "header_words",
    "in_decimal_units",
    "is_total",
    "is_workbook",
    "numbers_steps",
    "only",
    "option",
    "picked",
    "read_groups",
    "read_matrix",
    "read_tables",
    "sections",
    "step_order",
    "uncommented",
]
