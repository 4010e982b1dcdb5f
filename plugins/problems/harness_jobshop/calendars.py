"""Reads dates and the plant's working hours, and maps dates to working time and back."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from itertools import groupby
from typing import Literal, Self, TypeAlias

import numpy as np

from harness.search import Array
from harness.tables import Table, header_words

DateOrder: TypeAlias = Literal["auto", "day-first", "month-first"]
Shift: TypeAlias = tuple[int, int, int]
"""A day of the week from Monday on, and the seconds from its midnight to a start and an end."""

DAY = 86_400
DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
ALWAYS = tuple((day, 0, DAY) for day in range(7))
DATE = re.compile(
    r"(?i)\d{1,4}([-/.])\d\d?\1\d{1,4}(\b|T).*"
    r"|(?=.*\d{2}).*\b(jan|feb|mar|may|apr|jun|jul|aug|sep|oct|nov|dec).*"
)

_NAMES = (
    *("monday|montag", "tuesday|dienstag", "wednesday|mittwoch", "thursday|donnerstag"),
    *("friday|freitag", "saturday|samstag", "sunday|sonntag"),
)
_SPANS = {"weekdays": "mon-fri", "workdays": "mon-fri", "weekend": "sat-sun", "daily": "mon-sun"}
_CLOCK = re.compile(r"(?i)(1 day, )?(\d\d?)(?:[:.h](\d\d)(?::00)?)? ?(?:([ap])\.?m\.?)?")
_HOURS = {
    "day": "(week|work|working)?days?|(wochen)?tag",
    "start": "(shift)?(start|from|begin|opens?|von|beginn)(time)?",
    "end": "(shift)?(end|to|until|finish|closes?|bis|ende)(time)?",
}
_HOLIDAYS = re.compile("holiday|closed|closure|days off|non working|feiertag")


def parse_date(cell: str, is_day_first: bool) -> datetime | None:
    """The moment in a cell, which must have a year, a month and a day."""
    from dateutil import parser

    day_first = (is_day_first or bool(re.match(r"\d\d?\.", cell))) and not cell[:4].isdecimal()
    try:
        one, other = (
            parser.parse(cell, dayfirst=day_first, ignoretz=True, default=datetime(2000 + n, n, n))
            for n in (1, 3)
        )
    except (ValueError, OverflowError):
        return None
    return one if one == other and DATE.fullmatch(cell) else None


def is_day_first(cells: Iterable[str], order: DateOrder) -> bool | None:
    """Whether dates such as 3/4/2027 begin with their day. None if the cells leave that open."""
    pairs = [(int(m[1]), int(m[2])) for c in cells if (m := re.match(r"(\d\d?)[-/](\d\d?)[-/]", c))]
    if order != "auto" or all(first == second for first, second in pairs):
        return order == "day-first"
    firsts, seconds = (max(each) > 12 for each in zip(*pairs, strict=True))
    return None if firsts == seconds else firsts


def _day(word: str) -> int:
    days = (n for n, names in enumerate(_NAMES) if re.search(rf"\b{re.escape(word)}", names))
    if len(word) < 2 or (day := next(days, None)) is None:
        raise ValueError(f"'{word}' is no day of the week")
    return day


def _seconds(cell: str) -> int:
    if not (clock := _CLOCK.fullmatch(cell)) or int(clock[2]) > 24 or int(clock[3] or 0) > 59:
        raise ValueError(f"'{cell}' is no time of day, such as 6:00")
    hour = int(clock[2]) % 12 + 12 * (clock[4].lower() == "p") if clock[4] else int(clock[2])
    return 3600 * hour + 60 * int(clock[3] or 0) + DAY * bool(clock[1])


def shifts_of(days: str, start: str, end: str) -> Iterator[Shift]:
    """The shifts of days such as `Mon-Fri` or `Sat, Sun`. One may end on the next day."""
    opens, closes = _seconds(start), _seconds(end)
    for span in re.split(r" ?[,;/&] ?| and ", days.casefold().replace(".", "")):
        ends = [*map(_day, re.split(r" ?[-–] ?| to ", _SPANS.get(span, span)))]
        for day in range(ends[0], ends[0] + (ends[-1] - ends[0]) % 7 + 1):
            yield day % 7, opens, closes + DAY * (closes <= opens)


def stated_shifts(text: str) -> Iterator[Shift]:
    """The shifts in a text such as `Mon-Fri 6:00-14:00+Sat 8:00-12:00`."""
    for piece in text.split("+"):
        if not (parts := re.fullmatch(r"(\D+) (\d[^-–]*?) ?[-–] ?(\d.*)", piece.strip())):
            raise ValueError(f"write it as 'Mon-Fri 6:00-14:00', and not '{piece}'")
        yield from shifts_of(*parts.groups())


def read_shifts(tables: Sequence[Table]) -> list[Shift]:
    """The working hours in a table with the columns Day, Start and End."""
    found: list[Shift] = []
    for records in filter(None, (table.records(_HOURS, {"name": "shift"}) for table in tables)):
        for header in records.header.cells:
            if re.search("machine|resource|work cent|station", header_words(header)):
                cause = f"'{header}' gives calendars for single machines, which are not supported"
                raise records.table.error(f"{cause}. Give one for the whole plant", records.header)
        records.use()
        for row, days in zip(records.rows, records.owners("day"), strict=True):
            hours = [row.get(records.columns[side]) for side in ("start", "end")]
            try:
                if any(re.search("[1-9]", each) for each in hours):  # and not blank, or "closed"
                    found += shifts_of(days, *hours)
            except ValueError as error:
                raise records.table.error(str(error), row) from None
        if not found:
            raise records.table.error("it has no working hours", records.header)
    return found


def read_holidays(tables: Sequence[Table]) -> Iterator[tuple[str, Table]]:
    """The cells of a table of holidays that has one date in each row."""
    for table in tables:
        top = " ".join([table.title, table.sheet, *table.rows[0].cells])
        dates = [[*filter(DATE.fullmatch, row.cells)] for row in table.rows]
        if _HOLIDAYS.search(header_words(top)) and all(len(own) == 1 for own in dates[1:]):
            is_plain = all(len(row.cells) <= 2 for row in table.rows)
            if is_plain and not re.search("machine|resource|work cent", header_words(top)):
                table.use()
                yield from ((cell, table) for own in dates for cell in own)


def in_words(shifts: Sequence[Shift]) -> str:
    """Working hours such as `Mon-Fri 06:00-12:00 and 12:30-14:00; Sat 08:00-12:00`."""
    hours: list[list[str]] = [[] for _ in DAYS]
    for day, *ends in sorted(set(shifts)):
        hours[day].append("-".join(f"{each // 3600 % 24:02}:{each // 60 % 60:02}" for each in ends))
    said = []
    for own, alike in groupby(range(len(DAYS)), hours.__getitem__):
        days = [DAYS[day] for day in alike]
        if own:
            said.append(f"{'-'.join(days[:1] + days[1:][-1:])} {' and '.join(own)}")
    return "; ".join(said)


@dataclass(frozen=True)
class Calendar:
    """The plant's working hours around the plan's `start`, from which all its times count.

    `opens` and `closes` are seconds on the clock. `worked` has the working seconds until each
    opening, and a last entry for the end.
    """

    start: datetime
    opens: Array
    closes: Array
    worked: Array

    @classmethod
    def of(cls, start: datetime, shifts: Sequence[Shift], holidays: set[date], days: range) -> Self:
        """The calendar of these `days`, which count from that of the start."""
        midnight = datetime.combine(start, time())
        open_days = np.setdiff1d(days, [(each - start.date()).days for each in holidays])
        spans = [
            open_days[(open_days + start.weekday()) % 7 == day, None] * DAY + ends
            for day, *ends in shifts
        ]
        opens, closes = (np.sort(np.concatenate(spans), axis=0) - (start - midnight).seconds).T
        opens[1:] = np.maximum(opens[1:], closes[:-1])  # shifts may overlap
        worked = np.append(0, (closes - opens).cumsum())
        return cls(start, opens, closes, worked - (closes.clip(max=0) - opens.clip(max=0)).sum())

    def seconds_until(self, moment: datetime) -> float:
        """The working seconds from the start to a moment."""
        clock = (moment - self.start).total_seconds()
        span = max(int(np.searchsorted(self.opens, clock, "right")) - 1, 0)
        within = min(max(clock, self.opens[span]), self.closes[span]) - self.opens[span]
        return float(self.worked[span] + within)

    def moment(self, seconds: float, is_end: bool = False) -> datetime:
        """When so many working seconds have passed. Work that `is_end` ends before a break."""
        side: Literal["left", "right"] = "left" if is_end and seconds else "right"
        span = min(
            max(int(np.searchsorted(self.worked, seconds, side)) - 1, 0), len(self.opens) - 1
        )
        clock = min(float(self.opens[span] + seconds - self.worked[span]), 1e11)
        return self.start + timedelta(seconds=round(clock, 3))
