"""Reads what tables say of whole jobs: releases, due dates, weights, and orders for parts."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from harness.tables import Names, Records, Row, Table, header_words, option, quoted
from harness_jobshop import table_forms as forms
from harness_jobshop.calendars import DATE
from harness_jobshop.headings import headings

_WHOSE = "(order|job|customer|material)?"
_WHEN = "(date|datetime|time|day|at|on|by)?(in)?(s|secs?|seconds|mins?|minutes|h|hrs?|hours|days)?"
_FACTS = {
    "release": rf"{_WHOSE}(released?|ready|arrival|availablefrom|earliest(start)?|notbefore){_WHEN}"
    "|availabledate|freigabe(datum)?",
    "due": rf"{_WHOSE}(due|deadline){_WHEN}|(delivery|ship|promised?|required|need)(date|by)"
    "|(liefer|end)termin|fällig(keit)?",
    "weight": "(tardiness|late|lateness|priority|job|order)?(weight|penalty)|importance",
}
_NO_ORDERS = re.compile("stock|inventory|bom|bill of")


class Cell(NamedTuple):
    """A job's fact as it is written, with where it stands."""

    text: str
    header: str
    row: Row
    table: Table


@dataclass
class Job:
    """A job to schedule. It follows the `routing` of that name, for so many `pieces` if stated."""

    name: str
    routing: str
    facts: dict[str, Cell] = field(default_factory=dict)
    pieces: Cell | None = None


def fact_columns(records: Records) -> dict[str, int]:
    """The columns of releases, due dates and weights. Without due dates, a weight is a mass."""
    table, found = records.table, dict[str, int]()
    table.account.roles |= _FACTS.keys()
    for role, pattern in _FACTS.items():
        if named := table.roles.get(role):
            pattern = re.escape(header_words(named).replace(" ", ""))
        columns = [
            column
            for column, cell in enumerate(records.header.cells)
            if re.fullmatch(pattern, header_words(cell).replace(" ", ""))
            if named or cell not in table.roles.values()
        ]
        if len(columns) > 1:
            raise records.undecided(role, columns)
        if columns and (role != "weight" or "due" in found):
            found[role] = columns[0]
    for column, header in enumerate(records.header.cells) if "due" not in found else ():
        cells = [cell for row in records.rows[:20] if (cell := row.get(column))]
        is_open = column not in (*found.values(), *records.columns.values())
        if is_open and cells and all(map(DATE.fullmatch, cells)) and header:
            ways = ", ".join(option("column", f"{role}={header}") for role in ("due", "release"))
            cause = f"{quoted(header)} holds dates, which may be due dates or releases"
            raise table.error(cause, records.header, f"Give {ways} or {option('ignore', header)}")
    return found


def note_facts(job: Job, records: Records, columns: dict[str, int], row: Row) -> None:
    """Take in a row's facts. One may stand in any of a job's rows, but is the same in all."""
    for role, column in columns.items():
        if (text := row.get(column)).strip("-–"):
            records.table.refuse_uncomputed([text], row)
            cell = Cell(text, records.header.get(column), row, records.table)
            if job.facts.setdefault(role, cell).text != text:
                cause = f"job {job.name} has more than one {quoted(cell.header)}"
                raise records.table.error(f"{cause}, but only a whole job can have one", row)


class _Orders(NamedTuple):
    """A table of orders, with its columns that name the routing, the order and the quantity."""

    records: Records
    key: int
    name: int
    quantity: int | None


def _as_orders(table: Table, routings: Names) -> _Orders | None:
    is_other = _NO_ORDERS.search(header_words(table.title or table.sheet))
    if is_other or not (records := forms.first_records(table, forms.JOBS, ())):
        return None
    headers = records.header.cells
    jobs = [
        c for c, cell in enumerate(headers) if forms.is_job(cell) or c == records.columns["job"]
    ]
    hits = {c: sum(routings.find(r.get(c)) is not None for r in records.rows) for c in jobs}
    key = max(jobs, key=lambda column: (hits[column], forms.is_part(headers[column])))
    said = headings(table, records.header)
    quantities = [column for column, each in said.items() if each.role == "quantity"]
    if not hits[key]:
        return None
    if len(quantities) > 1:
        named = [c for c in quantities if headers[c] == table.roles.get("quantity")]
        if not (quantities := named or []):
            raise records.undecided("quantity", [c for c in said if said[c].role == "quantity"])
    repeats = len({row.get(key) for row in records.rows}) < len(records.rows)
    orders = (column for column in jobs if not forms.is_part(headers[column]) and column != key)
    name = next(orders, key) if repeats or forms.is_part(headers[key]) else key
    if quantities or name != key or fact_columns(records):
        return _Orders(records, key, name, quantities[0] if quantities else None)
    return None


def ordered_jobs(
    tables: Sequence[Table], own: dict[str, Job], assumed: list[str], headers: dict[str, str]
) -> list[Job]:
    """The jobs of a table of orders, or without such a table the routings' `own`.

    It adds what it has `assumed`, and the table's `headers` for a job and a part.
    """
    routings = Names(own, sort=False)
    if not (found := [*filter(None, (_as_orders(table, routings) for table in tables))]):
        return list(own.values())
    (records, key, name, quantity), table = found[0], found[0].records.table
    if others := [each.records.table for each in found[1:]]:
        ways = " or ".join(
            option("ignore", t.title or t.sheet or t.corner) for t in (table, *others)
        )
        raise table.error(f"{others[0].name} may hold the orders too", remedy=f"Give {ways}")
    columns, jobs = fact_columns(records), list[Job]()
    records.use(key, name, *columns.values(), *([] if quantity is None else [quantity]))
    headers["job"] = records.header.get(name)
    if key != name:
        headers["part"] = records.header.get(key)
    for row in records:
        if (routing := routings.find(row.get(key))) is None:
            raise table.error(f"there is no routing for {quoted(row.get(key))}", row)
        model = own[routings.shown[routing]]
        job = Job(row.get(name) or model.name, model.name, dict(model.facts))
        note_facts(job, records, columns, row)
        if quantity is not None:
            job.pieces = Cell(row.get(quantity), records.header.get(quantity), row, table)
        jobs.append(job)
    _tell_apart(jobs, records.rows)
    made = {job.routing for job in jobs}
    if name == key and not forms.is_part(records.header.get(key)):
        return jobs + [job for job in own.values() if job.name not in made]
    if idle := [each for each in own if each not in made]:
        assumed.append(f"Parts with no order are not made: {', '.join(idle[:20])}.")
    return jobs


def _tell_apart(jobs: Sequence[Job], rows: Sequence[Row]) -> None:
    """Add its part to the name of an order with several lines, and if need be its line."""
    for additions in ([job.routing for job in jobs], [f"(line {row.line})" for row in rows]):
        counts = Counter(job.name.casefold() for job in jobs)
        for job, addition in zip(jobs, additions, strict=True):
            if counts[job.name.casefold()] > 1 and addition != job.name:
                job.name += f" {addition}"
