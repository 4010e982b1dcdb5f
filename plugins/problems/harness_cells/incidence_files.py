"""Reads which machines each part needs, from a matrix, a list, pairs or routings."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

import numpy as np

from harness import Drawing, FileError, Solution, labels, param
from harness.search import Array
from harness.tables import DataFile, Matrix, Records, Row, Table, read_matrix
from harness_cells.drawings import cell_rows, draw_matrix, format_cells
from harness_cells.incidence import MAX_MACHINES, MAX_PARTS, Incidence
from harness_cells.machine_lists import is_machine_list, read_machine_list
from harness_cells.routing_headers import MACHINE, PART, routing_records
from harness_cells.routings import RoutingProblem, Routings, outline_routings, read_routings

Form: TypeAlias = Literal["list", "matrix", "pairs"]
Rows: TypeAlias = Literal["auto", "machines", "parts"]

_SAMPLE_ROWS = 60
_MACHINE, _PART = f"m|{MACHINE}", f"p|{PART}"
_NO = {"", "0", "no", "n", "false", "-"}
_YES = {"1", "x", "yes", "y", "true"}


@dataclass(frozen=True)
class Operations:
    """`weights[machine, part]` is what the file has there, and 0 for no operation."""

    weights: Array
    machine_names: tuple[str, ...] = ()
    part_names: tuple[str, ...] = ()

    def incidence(self) -> Incidence:
        return Incidence(self.weights > 0, self.machine_names, self.part_names)


def check_size(table: Table, machines: int, parts: int) -> None:
    if machines > MAX_MACHINES or parts > MAX_PARTS:
        limits = f"the limit is {MAX_MACHINES:,} machines and {MAX_PARTS:,} parts"
        raise table.error(f"it has {machines:,} machines and {parts:,} parts, but {limits}")


def _all_are(names: tuple[str, ...], pattern: str) -> bool:
    code = re.compile(rf"({pattern})[\W_]*\d+")
    return bool(names) and all(code.fullmatch(name.casefold()) for name in names)


def by_machine(matrix: Matrix, rows: Rows) -> Matrix:
    """The matrix with a row for each machine. Its corner or labels may say that rows are parts."""
    if rows == "auto":
        down, across = matrix.row_labels, matrix.column_labels
        are_parts = _all_are(down, _PART) or _all_are(across, _MACHINE)
        are_machines = _all_are(down, _MACHINE) or _all_are(across, _PART)
        cornered = re.match(rf"({PART})\b", matrix.corner.casefold()) and not are_machines
        rows = "parts" if are_parts or cornered else "machines"
    matrix = matrix.transposed() if rows == "parts" else matrix
    check_size(matrix.table, *matrix.values.shape)
    return matrix


def _mostly_marks(table: Table) -> bool:
    cells = [cell.casefold() for row in table.rows[-20:] for cell in row.cells[1:] or row.cells]
    marks = sum(cell in _YES or cell in _NO or not cell.strip("01x.") for cell in cells)
    return marks > 0.4 * len(cells)


def _indicator(records: Records) -> int | None:
    """The column that says for each pair whether it is an operation, if there is one."""
    if records.columns.keys() & {"indicator", "routing"} or len(records.header.cells) != 3:
        return records.columns.get("indicator")
    for column in set(range(3)) - set(records.columns.values()):
        cells = {row.get(column).casefold() for row in records.rows}
        if cells <= _YES | _NO and cells & _YES:
            return column
    return None


def operations_of(routings: Routings, column: str | None = None) -> Operations:
    """Each operation weighs 1, or the sum of its rows in this column."""
    records, shape = routings.records, (len(routings.machines), len(routings.parts))
    check_size(records.table, *shape)
    weights, indicator = np.zeros(shape), _indicator(records)
    for part, visits in enumerate(routings.visits):
        for visit in visits:
            if column:
                weights[visit.machine, part] += records.number(visit.row, column)
            elif indicator is None or visit.row.get(indicator).casefold() in _YES:
                weights[visit.machine, part] = 1
    return Operations(weights, routings.machines.shown, routings.parts.shown)


class IncidenceProblem(RoutingProblem):
    """A problem whose files say which machines each part needs."""

    rows: Rows = param(
        "auto",
        "Whether a file's rows are machines or parts; auto: machines, unless labels say parts.",
        reading=True,
    )
    format: Form | None = param(
        None, "The form of the instance file; none: it is detected.", reading=True
    )

    def form_of(self, table: Table) -> Form | None:
        """The form of a table, or None if it is no plain incidence, such as a matrix of weights."""
        if self.format:
            return self.format
        pairs = len(table.rows) > 1 and all(len(row.cells) == 2 for row in table.rows[-20:][1:])
        headed = routing_records(table)
        # `machines parts` is also a title that the list format may have.
        if headed and (pairs or len(headed.header.cells) > 2 or "routing" in headed.columns):
            return "pairs"
        if is_machine_list(table) and not (table.sheet and len(table.rows[0].cells) != 2):
            return "list"
        if headed or (pairs and not (_mostly_marks(table) or table.sheet)):
            return "pairs"
        return "matrix" if _mostly_marks(table) else None

    def has_incidence(self, file: DataFile) -> bool:
        """Whether a file has pairs, a list, or a matrix of hardly more than zeros and ones."""
        return any(map(self._is_incidence, self.likely_among(file.tables)))

    def _is_incidence(self, table: Table) -> bool:
        if (form := self.form_of(table)) != "matrix":
            return form is not None and not re.search("(?i)=|^from", " ".join(table.rows[0].cells))
        try:
            matrix = read_matrix(replace(table.quietly(), rows=table.rows[:_SAMPLE_ROWS]))
        except FileError:
            return True  # so that the user learns what is wrong with it
        return np.isin(matrix.values, (0, 1)).mean() > 0.97 and "from" not in matrix.corner.lower()

    def likely_among(self, tables: Sequence[Table]) -> list[Table]:
        headed = [table for table in tables if routing_records(table)]
        return headed or [table for table in tables if self.form_of(table)] or list(tables)

    def read_operations(self, table: Table) -> Operations:
        form = self.form_of(table)
        if form == "pairs":
            records = routing_records(table) or self._bare_pairs(table)
            return operations_of(self.routings_in(records))
        table.use()
        if form == "list":
            listed = read_machine_list(table)
            listed = listed.T.copy() if self.rows == "parts" else listed
            check_size(table, *listed.shape)
            return Operations(listed)
        matrix = read_matrix(table)
        _refuse_blanks(matrix)
        matrix = by_machine(matrix, self.rows)
        return Operations(matrix.values, matrix.row_labels, matrix.column_labels)

    def routings_in(self, records: Records) -> Routings:
        if (indicator := _indicator(records)) is not None:
            records.columns["indicator"] = indicator
        return read_routings(records, self.separator, self.alternatives, ordered=False)

    def describe(self, instance: Any) -> str:
        machines, parts = instance.matrix.shape
        return f"{machines} machines × {parts} parts, {instance.matrix.sum()} operations"

    def format_solution(self, instance: Any, solution: Solution) -> str:
        return format_cells(instance, solution)

    def draw(self, instance: Any, solution: Solution) -> list[Drawing]:
        return [draw_matrix(instance.matrix, instance, solution)]

    def tabulate(self, instance: Any, solution: Solution) -> list[dict[str, Any]]:
        return cell_rows(instance, solution)

    def outline(self, instance: Any) -> dict[str, list[str]]:
        used = [np.flatnonzero(column).tolist() for column in instance.matrix.T]
        machines = labels(instance.machine_names, len(instance.matrix))
        return outline_routings(used, machines, instance.part_names, " + ")

    def _bare_pairs(self, table: Table) -> Records:
        """Read two columns of pairs whose header, if they have one, does not say which is which."""
        rows = table.rows[next((p for p, r in enumerate(table.rows) if len(r.cells) > 1), 0) :]
        recurs = any(row.get(c) == rows[0].get(c) for row in rows[1:] for c in (0, 1))
        if self.labels == "auto" and not (recurs or "".join(rows[0].cells).isdecimal()):
            cause = "the first line may be a header or a pair"
            way = "Give --labels columns or none, or call the columns Machine and Part"
            raise table.error(cause, rows[0], way)
        body = rows[self.labels in ("columns", "both") :]
        coded = self.rows == "auto" and _all_are(tuple(row.cells[0] for row in body), _PART)
        names = ["part", "machine"] if self.rows == "parts" or coded else ["machine", "part"]
        return Records(table, Row(rows[0].line, names), body, {n: names.index(n) for n in names})


def _refuse_blanks(matrix: Matrix) -> None:
    """Refuse blank cells and rows whose meaning is in doubt."""
    table, rows = matrix.table, matrix.rows
    matrix.refuse_blanks()
    way = "Put a 0 into it if it is a machine or a part, or else delete it"
    if matrix.row_labels:
        stems = [re.sub(r"\d", "", row.cells[0]) for row in rows]
        # M4 beside M3 is an idle machine, but a word of its own may be a heading.
        bare = ((row, stem) for row, stem in zip(rows, stems, strict=True) if len(row.cells) == 1)
        for row in (row for row, stem in bare if stems.count(stem) == 1):
            raise table.error(f"the row '{row.cells[0][:30]}' has no operation. {way}", row)
    elif any("" in row.cells for row in rows) and rows[-1].line - rows[0].line >= len(rows):
        raise table.error(f"the matrix has an empty row. {way}")
