"""Joins a file's routings, orders, machines and calendar into one `Book`, for either job shop."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness.tables import DataFile, Names, Table, TableProblem, once, quoted
from harness_jobshop import table_forms
from harness_jobshop.calendars import DATE, Shift, read_holidays, read_shifts
from harness_jobshop.durations import Times
from harness_jobshop.headings import heading
from harness_jobshop.job_facts import Cell, Job, ordered_jobs
from harness_jobshop.shop import Operation, check_count
from harness_jobshop.table_files import Visit, read_visits

_SERIAL = re.compile(r"(4[3-9]|5[01])\d{3}([.,]\d+)?")  # a spreadsheet's days from 2017 to 2042


@dataclass
class Book:
    """All that a file says of a shop. `facts` has each job's numbers, or cells that hold dates."""

    path: Path
    jobs: list[list[Operation]]
    description: dict[str, Any]
    facts: Sequence[dict[str, float | Cell]] = ()
    shifts: Sequence[Shift] = ()
    holidays: Sequence[tuple[str, Table]] = ()

    @property
    def extras(self) -> list[str]:
        """What it has that the classic job shop lacks, in words."""
        roles = {role for own in self.facts for role in own}
        present = {
            "a choice of machines": any(each.others for job in self.jobs for each in job),
            "release dates": any(own.get("release") for own in self.facts),
            "due dates": "due" in roles,
            "a calendar": bool(self.shifts or self.holidays),
        }
        return [name for name, is_there in present.items() if is_there]


class _Reader(TableProblem):
    name = "a job shop"

    def depends_on(self, header: str) -> bool | None:
        return table_forms.names_further_machine(header) or table_forms.constrains(header)


def _figure(role: str, cell: Cell, times: Times, usual: str) -> float | Cell:
    """A weight; a time in seconds, or as it stands if the file has no units; or a date's cell."""
    text, header, row, table = cell
    if role == "weight":
        return table.number(text, row)
    if DATE.fullmatch(text):
        return cell
    if ":" in text:
        cause = f"{quoted(text)} under {quoted(header)} is neither a date nor a time from the start"
        raise table.error(f"{cause}. Write a date such as 2027-01-15 14:00", row)
    said = heading(re.sub(r"(?i)\bday$", "days", header))
    times.table = table
    return times.read(text, row, header, said if said.unit else said._replace(unit=usual))


def _refuse_serials(jobs: Sequence[Job]) -> None:
    for role in ("release", "due"):
        cells = [job.facts[role] for job in jobs if role in job.facts]
        if cells and all(_SERIAL.fullmatch(c.text) and not heading(c.header).unit for c in cells):
            text, header, row, table = cells[0]
            cause = f"{text} under {quoted(header)} may be a spreadsheet's number for a date"
            raise table.error(f"{cause}. Format it as a date, or give the header a unit", row)


def _pieces(job: Job) -> tuple[float, str]:
    if not (cell := job.pieces):
        return 1, ""
    return cell.table.number(cell.text, cell.row), cell.header


def _steps(
    job: Job, visits: Sequence[Visit], allowed: dict[str, list[str]], table: Table
) -> list[tuple[Visit, dict[str, float]]]:
    """Each step of a job, with its duration on each of its machines."""
    steps: list[tuple[Visit, dict[str, float]]] = []
    pieces, header = _pieces(job)
    for visit in visits:
        if not visit.is_choice:
            steps.append((visit, {}))
        duration = visit.duration.times(pieces, table, header)
        steps[-1][1].update(dict.fromkeys(allowed[visit.machine], duration))
    for visit, _ in (each for each in steps if not each[1]):
        raise table.error(f"the plant has no copy of {visit.machine}", visit.row)
    return steps


def _read(tables: Sequence[Table]) -> Book:
    visits, reading, own = read_visits(tables)
    table, times, assumed = own[-1], reading.times, list[str]()
    others = [t for t in tables if not any(t.rows[-1] is each.rows[-1] for each in own)]
    cells = {visit.machine: visit.row for visit in reversed(visits)}
    reading.pools.take_lists(others, set(cells))
    allowed = reading.pools.resolved(dict(reversed(cells.items())), table)
    names, routings = Names((visit.job for visit in visits), sort=False), defaultdict(list)
    for visit in visits:
        routings[names.shown[names[visit.job]]].append(visit)
    routed = {name: reading.jobs.get(name, Job(name, name)) for name in routings}
    jobs = ordered_jobs(others, routed, assumed, reading.headers)
    if empty := [job.name for job in jobs if not _pieces(job)[0]]:
        assumed.append(f"Orders for no pieces are left out: {', '.join(empty[:20])}.")
    jobs = [job for job in jobs if _pieces(job)[0]]
    check_count(table.path, sum(not v.is_choice for job in jobs for v in routings[job.routing]))
    steps = [_steps(job, routings[job.routing], allowed, own[0]) for job in jobs]
    _refuse_serials(jobs)
    usual = times.only_unit
    facts = [{r: _figure(r, cell, times, usual) for r, cell in job.facts.items()} for job in jobs]
    divisor, unit = times.common_unit()
    machines = Names(name for job in steps for _, durations in job for name in durations)

    def operation(number: int, visit: Visit, durations: dict[str, float]) -> Operation:
        first, *rest = {machines[name]: time / divisor for name, time in durations.items()}.items()
        return Operation(*first, visit.step or str(number + 1), tuple(rest))

    for own_facts in facts:
        for role, value in own_facts.items():
            if role != "weight" and isinstance(value, float):
                own_facts[role] = value / divisor
    description = {
        "job_names": tuple(job.name for job in jobs),
        "machine_names": machines.shown,
        "unit": unit,
        "headers": reading.headers,
        "details": tuple(map(_details, jobs)),
        "assumed": (*_assumptions(jobs, visits, allowed), *assumed),
    }
    operations = [[operation(n, *step) for n, step in enumerate(job)] for job in steps]
    calendar = (read_shifts(others), list(read_holidays(others)))
    return Book(table.path, operations, description, facts, *calendar)


def _details(job: Job) -> dict[str, Any]:
    part = {"part": job.routing} if job.routing != job.name else {}
    return part | ({"quantity": _pieces(job)[0]} if job.pieces else {})


def _assumptions(
    jobs: Sequence[Job], visits: Sequence[Visit], allowed: dict[str, list[str]]
) -> list[str]:
    """What a reader of the plan should know of how the tables were understood."""
    quantity = next((job.pieces.header for job in jobs if job.pieces), visits[0].duration.counted)
    said = []
    if quantity:
        said.append(f"A time per piece counts {quoted(quantity)} times. No lot is split.")
    elif any(visit.duration.piece for visit in visits):
        said.append("No quantity is given, so each job is one piece.")
    if any(visit.is_choice for visit in visits):
        said.append("A step with times on several machines needs any one of them.")
    for cell, names in [each for each in allowed.items() if len(each[1]) > 1][:20]:
        said.append(f"{quoted(cell)} is any one of {', '.join(names)}.")
    if weight := next((job.facts["weight"] for job in jobs if "weight" in job.facts), None):
        said.append(f"A job's lateness counts {quoted(weight.header)} times, or once if blank.")
    return said


@once
def read_book(file: DataFile) -> Book:
    with _Reader().reading_tables(file) as tables:
        return _read(tables)
