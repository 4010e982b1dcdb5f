"""This module defines `GraphProblem`, which picks the right reader for the file of a graph."""

import re
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from harness.core.errors import InputError
from harness.core.files import plain_name, read_text, uncommented
from harness.core.parameters import param
from harness.tables.choosing import only
from harness.tables.graphs import standards
from harness.tables.graphs.graph_file import GraphFile, check_size
from harness.tables.graphs.lists import from_numbers, sections
from harness.tables.graphs.sheets import edge_records, from_table
from harness.tables.number_rows import NumberRows, are_numbers, first_lines
from harness.tables.problem import TableProblem, picked
from harness.tables.reading import is_workbook
from harness.tables.table import HEADER_ROWS, Row, Table

_TOP, _FEW = 20_000, 0.1
_READERS = {
    "dimacs": standards.read_dimacs,
    "dimod": standards.read_dimod,
    "qbsolv": standards.read_qbsolv,
    "matrix-market": standards.read_matrix_market,
}
# An empty cell before a full one, or a decimal comma, which takes another sign between the cells.
_OF_TABLES = re.compile(
    r"(?m)(^|[,;\t]) *[,;] *[^,;\s]|^\t.*\t|\t\t\S|[;\t].*\d,\d|\d \d+,\d|\"[-\d]+,\d"
)
_ATTRIBUTES = re.compile(r"\{(?:'weight': *([^,}]*))?\}")


def _simplified(text: str) -> str:
    """The text without KONECT's comments, Markdown's fences, and networkx's braces for weights."""
    if text.lstrip()[:1] in ("%", "`"):
        text = re.sub(r"(?m)^[ \t]*(%|```).*", "", text)
    return _ATTRIBUTES.sub(r"\1", text) if "{" in text[:_TOP] else text


def _is_header(path: Path, line: str, width: int) -> bool:
    if len(cells := re.split("[,;\t]", line.strip())) == width:
        return True
    words = [cell.strip(' "') for cell in cells] if cells[1:] else line.split()
    return bool(edge_records(Table(path, [Row(1, words)], " ")))


def _is_bare(path: Path, text: str) -> bool:
    """Whether a file holds only numbers, perhaps below a title, but not below a table's header."""
    if not (top := first_lines(text[: 10 * _TOP], HEADER_ROWS)):
        return not re.search(r"\w", uncommented(text))
    lines, (first, words) = uncommented(text[:_TOP]).split("\n"), top[0]
    if any(_is_header(path, line, len(words)) for line in lines[: first - 1] if words[1:]):
        return False
    if _OF_TABLES.search("\n".join(lines[first - 1 :])):
        return False
    return are_numbers(words) and 2 * sum(are_numbers(each) for _, each in top) > len(top)


def _numbers_of(table: Table) -> NumberRows | None:
    """The numbers of a sheet or of a text with decimal commas, or None if it holds other things."""
    if any(
        not are_numbers([cell.replace(",", "")])
        for row in table.rows[:HEADER_ROWS]
        for cell in row.cells
    ):
        return None
    table.use()
    rows = [(row.line, [table.signed(cell, row) for cell in row.cells]) for row in table.rows]
    return NumberRows.of(table.path, rows)


class GraphProblem(TableProblem):
    """The base of problems whose instances are graphs.

    It reads DIMACS, METIS, Matrix Market, qbsolv and dimod files, edge lists, tables and matrices.

        class Cover(GraphProblem):
            name = "cover"

            def read(self, path):
                file = self.read_graph(path)
                return Graph(file.vertices, file.without(file.loops).pairs)
    """

    pick: str | None = param(None, "Which of a file's instances to take.", reading=True)

    def check_stated_size(self, path: Path, text: str) -> None:
        top = first_lines(text[:_TOP], 4)
        if [len(words) for _, words in top] == [2, 3, 3, 3] and "".join(top[0][1]).isdecimal():
            line, (vertices, edges) = top[0]
            check_size(path, max(int(vertices[:30]), 1), int(edges[:30]), line)

    def read_graph(self, path: Path) -> GraphFile:
        """Read a graph's file in any known format. `read` makes an instance of the result."""
        if not is_workbook(path):
            text = read_text(path, encoding=self.encoding)
            is_col = plain_name(path).suffix.lower() == ".col" and not re.search(
                r"(?m)^\s*\d", text
            )
            if form := standards.announced(text) or ("dimacs" if is_col else None):
                return _READERS[form](path, text)
            if graph := standards.as_metis(path, text):
                return graph
            if (
                self.labels == "auto"
                and not (self.roles or self.ignore)
                and _is_bare(path, text := _simplified(text))
            ):
                return self._of_numbers(NumberRows.read(path, text))
        with self.reading_tables(path) as tables:
            table = only([each for each in tables if edge_records(each)] or tables)
            rows = _numbers_of(table) if self.labels == "auto" else None
            return self._of_numbers(rows) if rows else from_table(table, self.labels)

    def _of_numbers(self, rows: NumberRows) -> GraphFile:
        parts = sections(rows) or [rows]
        named = {str(number): part for number, part in enumerate(parts, start=1)}
        return from_numbers(picked(rows.path, named, self.pick))

    def instances_in(self, path: Path) -> Sequence[str]:
        """The numbers of the instances in a file of OR-Library's form, which holds several."""
        text = "" if is_workbook(path) else read_text(path, encoding=self.encoding)
        if not self.is_library(text):
            return ()
        return [str(n + 1) for n in range(len(sections(NumberRows.read(path, text))))]

    @staticmethod
    def is_library(text: str) -> bool:
        """Whether a file begins with a count of instances, and then with `n m` and `i j w`."""
        top = [words for _, words in first_lines(text[:_TOP], 6)]
        if [len(words) for words in top[:4]] != [1, 2, 3, 3] or not all(map(are_numbers, top)):
            return False
        return "".join([*top[0], *top[1], *top[2][:2]]).isdecimal()

    @staticmethod
    def format_of(path: Path, text: str) -> str | None:
        """`dimacs`, `dimod`, `qbsolv`, `matrix-market` or `metis`, if a file surely is one."""
        return standards.announced(text) or ("metis" if standards.as_metis(path, text) else None)

    @staticmethod
    def has_weighted_edges(text: str) -> bool:
        """Whether the lines e of a DIMACS file have a third number."""
        return bool(re.search(r"(?m)^e[ \t]+\d+[ \t]+\d+[ \t]+[-+.\d]", text[: 5 * _TOP]))

    def glance(self, path: Path) -> GraphFile | None:
        """Read a graph quietly, for `resembles`. It is None if reading fails or needs a guess."""
        with warnings.catch_warnings(record=True, action="always") as doubts:
            try:
                graph = self.read_graph(path)
            except InputError:
                return None
        return None if doubts or not len(graph.pairs) else graph

    def resembles(self, path: Path, text: str) -> bool:
        """Whether a file reads as a graph with few loops and repeats, or is a damaged edge list."""
        if not (graph := self.glance(path)):
            return _is_damaged_list(self, path, text)
        if graph.vertices < 3:  # a few rows of 0s and 1s
            return False
        if graph.form == "matrix":
            return graph.is_symmetric() and not len(graph.loops)
        if graph.weights is None and not np.isin(*graph.pairs.T).any():
            return False  # two kinds of thing, such as machines and their parts
        odd = len(graph.loops) + (0 if graph.is_symmetric() else len(graph.repeats()))
        return odd <= _FEW * len(graph.pairs)


def _is_damaged_list(problem: GraphProblem, path: Path, text: str) -> bool:
    rows = [words for _, words in first_lines(_simplified(text[:_TOP]), 7)[1:]]
    if len(rows) < 6 or {*map(len, rows)} not in ({2}, {3}) or not all(map(are_numbers, rows)):
        return False
    if {word for row in rows for word in row} <= {"0", "1"}:
        return False
    try:
        problem.read_graph(path)
    except InputError:
        return True
    return False
