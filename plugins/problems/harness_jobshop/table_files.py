"""Reads the routings of a job shop from tables: a row per operation or per job, or two tables."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from harness import labels
from harness.tables import (
    Names,
    Records,
    Row,
    Table,
    choices_in,
    header_words,
    is_total,
    only,
    option,
    step_order,
)
from harness_jobshop import table_forms as forms
from harness_jobshop.durations import Amount, Duration, Times, duration_in, without_total
from harness_jobshop.headings import Heading, heading, headings
from harness_jobshop.job_facts import Job, fact_columns, note_facts
from harness_jobshop.machine_pools import Pools
from harness_jobshop.shop import check_count

_OPTION = re.compile(r"(alt|alternative|option|choice)( (no|nr|number|id))?")
_LIST = re.compile(r"[;|/] ?\d")
_CANNOT = ("", "x", "inf", "na", "n/a", "❌")


class Visit(NamedTuple):
    """A cell of machines with its duration. If it `is_choice`, it is of the step before it."""

    job: str
    machine: str
    duration: Amount
    row: Row
    step: str = ""
    is_choice: bool = False


class Reading:
    """What is gathered beside the visits while the routings of a table are read."""

    def __init__(self, table: Table) -> None:
        self.times, self.pools, self.jobs = Times(table), Pools(), dict[str, Job]()
        self.headers: dict[str, str] = {}

    def take_facts(self, records: Records, jobs: Sequence[str]) -> list[int]:
        """Note the releases, due dates and weights in these rows, and give their columns."""
        columns = fact_columns(records)
        if "job" in records.columns:
            self.headers["job"] = records.header.get(records.columns["job"])
        for name, row in zip(jobs, records.rows, strict=True) if columns else ():
            note_facts(self.jobs.setdefault(name, Job(name, name)), records, columns, row)
        return list(columns.values())


def _check_one_thing(records: Records, jobs: Sequence[str]) -> None:
    """Refuse a job with several parts, orders or lots, since each may be a job of its own."""
    own = records.header.get(records.columns["job"])
    taken = {*records.candidates["job"], *records.candidates.get("step", ())}
    for column, header in enumerate(records.header.cells):
        if forms.is_job(header) and column not in taken:
            seen: dict[str, str] = {}
            for job, row in zip(jobs, records.rows, strict=True):
                if (cell := row.get(column).casefold()) and seen.setdefault(job, cell) != cell:
                    ways = f"{option('column', f'job={header}')} or {option('ignore', header)}"
                    cause = f"{own} {job} has more than one '{header}', which may be the job"
                    raise records.table.error(cause, row, f"Give {ways}")


def _check_choice(records: Records, first: Visit, other: Visit, follows: bool) -> None:
    """Refuse two rows of one step unless they are plainly two ways to do the same work."""
    columns, table = records.candidates["step"], records.table
    if first.machine.casefold() == other.machine.casefold():
        raise table.error(f"step {other.step} of job {other.job} comes twice", other.row)
    is_same = all(other.row.get(c).casefold() in ("", first.row.get(c).casefold()) for c in columns)
    if not (is_same and (follows or other.step)):
        headers = " and ".join(f"'{records.header.get(column)}'" for column in columns)
        cause = (
            f"by {headers}, job {other.job} has one step on {first.machine} and on {other.machine}"
        )
        way = "For a choice, give both rows the same step and name. Or else number the steps"
        raise table.error(f"{cause}. {way}", other.row)


def _split(records: Records, duration: Duration, row: Row) -> list[tuple[str, Row]]:
    """A row's machines with a row for each, if its times are listed as its machines are: 40;45."""
    machine, cells = records.text(row, "machine"), dict(enumerate(row.cells))
    lists = {
        c: re.split(" ?[;|/] ?", row.get(c)) for c in duration.terms if _LIST.search(row.get(c))
    }
    if not lists or {*map(len, lists.values())} != {len(names := choices_in(machine, ()))}:
        return [(machine, row)]
    rows = (cells | {c: own[place] for c, own in lists.items()} for place in range(len(names)))
    return [(name, Row(row.line, [*own.values()])) for name, own in zip(names, rows, strict=True)]


def _of_long(records: Records, reading: Reading) -> Iterator[Visit]:
    table, jobs = records.table, records.owners("job")
    _check_one_thing(records, jobs)
    steps = step_order(records, jobs)
    check_count(table.path, count := len({*zip(jobs, steps, strict=True)}))
    taken = {*records.columns.values(), *reading.take_facts(records, jobs)}
    taken.update(reading.pools.take_counts(records))
    if count < len(jobs):
        headers = enumerate(map(header_words, records.header.cells))
        taken.update(column for column, header in headers if _OPTION.fullmatch(header))
    said = {c: each for c, each in headings(table, records.header).items() if c not in taken}
    duration = duration_in(records, without_total(records, said))
    passed_over = (column for column, each in said.items() if each.role == "time")
    records.use(*taken, *duration.columns, *passed_over)
    visits: dict[str, dict[tuple[float, ...], list[Visit]]] = {job: {} for job in jobs}
    firsts = dict(zip(reversed(jobs), reversed(records.rows), strict=True))
    for job, step, whole in zip(jobs, steps, records.rows, strict=True):
        label = whole.get(records.columns["step"]) if "step" in records.columns else ""
        own = visits[job].setdefault(step, [])
        for machine, row in _split(records, duration, whole):
            amount = duration.read(reading.times, row, firsts[job])
            visit = Visit(job, machine, amount, whole, label, bool(own))
            for earlier in (each for each in own if each.row is not whole):
                _check_choice(records, earlier, visit, step == next(reversed(visits[job])))
            own.append(visit)
    for by_step in visits.values():
        yield from (visit for step in sorted(by_step) for visit in by_step[step])


def _has_step(table: Table, job: str, machine: str, time: str, row: Row) -> bool:
    """A step with no machine is skipped, or is an error if it has a time."""
    if not machine.strip("-") and time.strip("-0"):
        raise table.error(f"job {job} has the time {time} for a step with no machine", row)
    return bool(machine.strip("-"))


def _of_wide(table: Table, wide: forms.Wide, reading: Reading) -> Iterator[Visit]:
    header, *below = table.rows[wide.place :]
    records = Records(table, header, [row for row in below if row.cells != header.cells], {})
    steps = [(machine, duration_in(records, said)) for machine, said in wide.steps]
    used = {column for machine, duration in steps for column in (machine, *duration.columns)}
    named = [c for c, cell in enumerate(header.cells) if cell == table.roles.get("job")]
    named += (column for column, cell in enumerate(header.cells) if forms.is_job(cell))
    if named or 0 not in used:
        records.columns["job"] = named[0] if named and table.delimiter != " " else 0
    names = [row.get(records.columns["job"]) for row in records.rows] if records.columns else []
    used.update(reading.take_facts(records, names or labels((), len(records.rows))))
    records.use(*(range(len(header.cells)) if table.delimiter == " " else used))
    seen = set()
    for number, row in enumerate(records, start=1):
        job = records.text(row, "job") if records.columns else str(number)
        if is_total(job) and not any(row.get(machine) for machine, _ in steps):
            continue
        if job.casefold() in seen:
            raise table.error(f"job {job} comes twice", row)
        seen.add(job.casefold())
        for machine, duration in steps:
            if _has_step(table, job, row.get(machine), row.get(next(iter(duration.terms))), row):
                yield Visit(job, row.get(machine), duration.read(reading.times, row, row), row)


def _machine_and_unit(header: str) -> tuple[str, Heading]:
    """Split a header such as Saw (min) or Oven_h. The S of Line S is no unit."""
    parts = re.fullmatch(r"(.+?)[ _]*([(\[].*|[ _](?:[a-z]|[A-Za-z]{2,}))", header)
    said = heading(parts[2].strip("_ ") if parts else "")
    return (parts[1], said) if parts and said.unit else (header, heading(""))


def _on_machines(
    records: Records, machines: Sequence[int], times: Times, row: Row
) -> Iterator[tuple[str, Amount]]:
    """The machines for which a row has a time, in a table with a column for each machine."""
    for column in machines:
        header, cell = records.header.get(column), row.get(column)
        name, said = _machine_and_unit(header)
        if cell.strip("-–").casefold() not in _CANNOT and (
            time := times.read(cell, row, header, said)
        ):
            yield name, Amount.of(time, header, said)


def _of_choices(records: Records, machines: Sequence[int], reading: Reading) -> Iterator[Visit]:
    jobs = records.owners("job")
    steps = step_order(records, jobs)
    records.use(*machines, *reading.take_facts(records, jobs))
    ranks, seen = Names(jobs, sort=False), set()
    for job, step, row in sorted(
        zip(jobs, steps, records.rows, strict=True), key=lambda each: (ranks[each[0]], each[1])
    ):
        label = row.get(records.columns["step"]) if "step" in records.columns else ""
        if (job, step) in seen:
            raise records.table.error(f"step {label} of job {job} comes twice", row)
        if not (found := list(_on_machines(records, machines, reading.times, row))):
            raise records.table.error("no machine has a time for this step", row)
        seen.add((job, step))
        yield from (Visit(job, *each, row, label, place > 0) for place, each in enumerate(found))


def _of_flow(records: Records, machines: Sequence[int], reading: Reading) -> Iterator[Visit]:
    """Each job visits the machines from left to right, and passes those that have no time."""
    records.use(*machines, *reading.take_facts(records, records.owners("job", False)))
    numbered = [re.fullmatch(r"(\D+)(\d{1,6})\D*", records.header.get(c)) for c in machines]
    numbers = [int(each[2]) for each in numbered if each and each[1] == (numbered[0] or each)[1]]
    if len(numbers) == len(machines) and numbers != sorted(numbers):
        cause = "the jobs may visit the machines from left to right, or by their numbers"
        raise records.table.error(f"{cause}. Make the two agree", records.header)
    for row in records:
        for name, amount in _on_machines(records, machines, reading.times, row):
            yield Visit(records.text(row, "job"), name, amount, row)


def _of_one(table: Table, reading: Reading) -> Iterator[Visit]:
    if wide := forms.wide_form(table):
        yield from _of_wide(table, wide, reading)
    elif records := forms.long_form(table):
        yield from _of_long(records, reading)
    elif choices := forms.choice_form(table):
        yield from _of_choices(*choices, reading)
    elif flow := forms.flow_form(table):
        yield from _of_flow(*flow, reading)


def _is_text(cell: str) -> bool:
    return bool(re.match(r"\W*[^\W\d]", cell))


def _by_job(table: Table, has_header: bool, has_names: bool) -> dict[str, Row]:
    table.use()
    rows = table.rows[has_header:]
    named = {(row.cells[0] if has_names else str(n + 1)): row for n, row in enumerate(rows)}
    if len(named) < len(rows):
        raise table.error("a job's name comes twice")
    return {name: Row(row.line, row.cells[has_names:]) for name, row in named.items()}


def _check_steps(table: Table, headers: Row) -> None:
    """Refuse a column such as Due among those of the steps, where it would pass for one."""
    for header in headers.cells:
        if forms.constrains(header_words(header)) is not None:
            raise table.error(f"'{header}' is no step", remedy=f"Give {option('ignore', header)}")


def _of_two(times: Times, machines: Table) -> Iterator[Visit]:
    """Read two tables with a row for each job. Times go by step, or by machine if so headed."""
    table, sides = times.table, times.table.labels
    top = table.rows[0].cells
    has_header = not top[0] or any(map(_is_text, top[1:])) or forms.is_job(top[0])
    has_names = _is_text(table.rows[-1].cells[0]) or (
        has_header and (not top[0] or forms.is_job(top[0]))
    )
    if sides != "auto":
        has_header, has_names = sides in ("columns", "both"), sides in ("rows", "both")
    durations, routes = (_by_job(each, has_header, has_names) for each in (table, machines))
    for job in durations.keys() ^ routes.keys():
        raise table.error(f"job {job} is in only one of the tables of times and of machines")
    headers = Row(0, top[has_names:] if has_header else [])
    columns = Names((_machine_and_unit(cell)[0] for cell in headers.cells), sort=False)
    used = {cell for row in routes.values() for cell in row.cells if cell.strip("-")}
    places = {
        name: columns.find(name) if _is_text(name) else columns.find(f"M{name}") for name in used
    }
    is_by_machine = None not in places.values()
    if is_by_machine:
        unread = {*range(has_names, len(top))} - {(c or 0) + has_names for c in places.values()}
        table.leave_out_columns(table.rows[0], sorted(unread))
    else:
        _check_steps(table, headers)
    for job, row in durations.items():
        route = routes[job]
        for step in range(max(len(route.cells), 0 if is_by_machine else len(row.cells))):
            column = places.get(route.get(step)) if is_by_machine else step
            cell = "" if column is None else row.get(column)
            if _has_step(table, job, route.get(step), cell, row):
                header = headers.get(column or 0) or table.title
                said = _machine_and_unit(header)[1]
                said = said if said.unit else heading(table.title or table.sheet)
                amount = Amount.of(times.read(cell, row, header, said), header, said)
                yield Visit(job, route.get(step), amount, route)


def read_visits(tables: Sequence[Table]) -> tuple[list[Visit], Reading, list[Table]]:
    """The visits of all routings, with the tables that hold them. The last has the machines."""
    headed = [t for t in tables if forms.wide_form(t) or forms.long_form(t) or forms.choice_form(t)]
    if not headed and (found := forms.titled_form(tables)):
        reading, own = Reading(found["times"]), [found["times"], found["machines"]]
        return list(_of_two(reading.times, found["machines"])), reading, own
    if headed := headed or [table for table in tables if forms.flow_form(table)]:
        reading = Reading(table := only(headed))
        return list(_of_one(table, reading)), reading, [table]
    known = "the columns Job, Machine and Time, or tables titled Times and Machines"
    error = tables[0].error(f"expected {known}", remedy="Name a column as in --column time=Hours")
    raise next(filter(None, map(forms.missing_column, tables)), error)
