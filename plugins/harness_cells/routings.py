"""Tables that name the machines of each part: as routings, or with a row for each operation."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from harness.tables import Names, Records, Row, Table

MACHINE = "machines?|maschinen?|tools?|workcent(er|re)s?|(work)?stations?|resources?|equipment|mc"
PART = "parts?|products?|components?|items?|jobs?|sku|teile?|articles?"
UTILISATION = "util.*|load|workload"
STEP = "step|op|operation|seq|sequence|order|position|op(eration)?(seq|sequence|order)"
ROUTING = (
    "(part|machine|process)?(routes?|routings?)|operations|machines|(op|operation|step|machine)1"
    "|(machine|op|operation|process)?seq(uence)?(operations?|ofoperations)?"
)

_SEPARATORS = (r"\s*(?:-+>|→|>)\s*", r"\s*[,;|]\s*", r"\s+[-–]\s+", r"\s*[-–]\s*", r"\s+")


@dataclass(frozen=True)
class Visit:
    row: Row
    machine: int


@dataclass(frozen=True)
class Routings:
    """`visits` has each part's operations in order."""

    records: Records
    machines: Names
    parts: Names
    visits: list[list[Visit]]


def routing_records(table: Table, optional: dict[str, str] | None = None) -> Records | None:
    """The table's records, if its header is that of routings or of operations."""
    more = optional or {}
    if long := table.records({"part": PART, "machine": MACHINE}, more | {"step": STEP}):
        plural = long.header.get(long.columns["machine"]).casefold() == "machines"
        parts = [row.get(long.columns["part"]) for row in long.rows]
        if not (plural and len({*parts}) == len(parts)):
            return long
    wide = table.records({"part": PART, "routing": ROUTING}, more)
    # Part, Machine 1, Machine 2 may also head a matrix, whose cells then hold only marks.
    names = {cell.casefold() for row in wide.rows for cell in row.cells[1:]} if wide else set()
    return None if names <= {"", "0", "1", "x"} else wide


def _long(records: Records) -> Iterator[tuple[str, list[tuple[Row, str]]]]:
    """A part's name may be left out below its first row."""
    steps: dict[str, dict[float, tuple[Row, str]]] = {}
    spelling: dict[str, str] = {}
    part = ""
    for row in records:
        grouped = part and records.columns["part"] < records.columns["machine"]
        part = (row.get(records.columns["part"]) or part) if grouped else records.text(row, "part")
        own = steps.setdefault(spelling.setdefault(part.casefold(), part), {})
        step = records.number(row, "step") if _is_numbered(records) else row.line
        if step in own:
            raise records.table.error(f"part '{part}' has step {step:g} twice", row)
        own[step] = row, records.text(row, "machine")
    return ((part, [own[step] for step in sorted(own)]) for part, own in steps.items())


def _is_numbered(records: Records) -> bool:
    """A column Operation may also hold words such as Drill."""
    return "step" in records.columns and records.rows[0].get(records.columns["step"])[:1].isdigit()


def _wide(records: Records) -> Iterator[tuple[str, list[tuple[Row, str]]]]:
    """A routing is in one cell, or runs on over columns that are numbered or have no header."""
    table, first, header = records.table, records.columns["routing"], records.header.cells
    stem = re.sub(r"\d+", "", header[first]).casefold()
    end = first + 1
    while end < len(header) and re.sub(r"\d+", "", header[end]).casefold() in (stem, ""):
        end += 1
    rows = records.rows if end == len(header) else list(records)
    cells = [row.cells[first : end if end < len(header) else None] for row in rows]
    separator = "$^"
    if all(len(each) < 2 for each in cells):
        separator = _separator([cell for each in cells for cell in each]) or separator
    # Columns are filled up with zeros, but within a routing 0 is a machine.
    seen, blanks = set(), ("", "-") if separator != "$^" else ("", "-", "0")
    for row, own in zip(rows, cells, strict=True):
        if (part := records.text(row, "part")).casefold() in seen:
            raise table.error(f"part '{part}' has a second routing", row)
        seen.add(part.casefold())
        for cell in (each for each in own if re.fullmatch(r"\d+\.\d+|\d{4}-\d\d-\d\d .*", each)):
            cause = f"a spreadsheet seems to have made '{cell}' of a routing"
            raise table.error(f"{cause}. Format the column as text, and type it again", row)
        steps = [s for cell in own for s in re.split(separator, cell) if s not in blanks]
        if not steps:
            table.warn(f"part '{part[:30]}' has no operation", row)
        yield part, [(row, step) for step in steps]


def _separator(cells: list[str]) -> str | None:
    """Names may hold hyphens or spaces, so those separate only where nothing else does."""
    return next((each for each in _SEPARATORS if any(re.search(each, c) for c in cells)), None)


def read_routings(records: Records) -> Routings:
    found = dict((_wide if "routing" in records.columns else _long)(records))
    machines = Names(machine for steps in found.values() for _, machine in steps)
    if not len(machines):
        raise records.table.error("no part has an operation", records.header)
    parts = Names(found)
    visits: list[list[Visit]] = [[] for _ in parts.shown]
    for part, steps in found.items():
        visits[parts[part]] += (Visit(row, machines[machine]) for row, machine in steps)
    return Routings(records, machines, parts, visits)


def is_ordered(records: Records) -> bool:
    """Whether the file itself gives the order of each part's operations."""
    return "routing" in records.columns or (bool(records.rows) and _is_numbered(records))
