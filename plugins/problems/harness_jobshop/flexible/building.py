"""Turns a `Book` into a flexible shop: its dates into working time, and all times into integers."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np

from harness import FileError
from harness.tables import in_decimal_units, quoted
from harness_jobshop import calendars
from harness_jobshop.books import Book
from harness_jobshop.calendars import ALWAYS, Calendar, DateOrder, Shift
from harness_jobshop.durations import SECONDS
from harness_jobshop.flexible.instance import NO_DUE, FlexibleShop
from harness_jobshop.job_facts import Cell
from harness_jobshop.shop import MAX_WORK, Operation

_SPARE_DAYS, _MOST_DAYS = 730, 100_000
_FINER = {"hours": 60, "days": 1440, "minutes": 60}


@dataclass
class Dates:
    """The dates of a book. A due date with no time of day lasts until that day's end."""

    moments: list[dict[str, datetime]]
    holidays: set[date]

    @classmethod
    def of(cls, book: Book, order: DateOrder) -> "Dates":
        cells = [{r: c for r, c in own.items() if isinstance(c, Cell)} for own in book.facts]
        texts = {cell.text for own in cells for cell in own.values()}
        texts |= {text for text, _ in book.holidays}
        if (is_day_first := calendars.is_day_first(texts, order)) is None:
            example = min(
                text for text in texts if calendars.is_day_first([text], "auto") is not False
            )
            cause = f"dates such as {quoted(example)} may begin with the day or with the month"
            raise FileError(book.path, cause, remedy="Give --dates day-first or month-first")
        known = {text: calendars.parse_date(text, is_day_first) for text in texts}

        def moment(text: str, table: Any, role: str = "", row: Any = None) -> datetime:
            if not (found := known[text]):
                raise table.error(f"{quoted(text)} is no date, such as 2027-01-15", row)
            is_whole_day = role == "due" and found.time() == time() and found.year < 9999
            return found + timedelta(days=is_whole_day)

        moments = [{r: moment(c.text, c.table, r, c.row) for r, c in own.items()} for own in cells]
        return cls(moments, {moment(*each).date() for each in book.holidays})

    def every(self, role: str = "") -> list[datetime]:
        return [each for own in self.moments for r, each in own.items() if role in ("", r)]

    def usual_start(self) -> datetime:
        """Tomorrow. If all dates are past: the first release, or the first due date's Monday."""
        start, releases = (
            datetime.combine(date.today() + timedelta(days=1), time()),
            self.every("release"),
        )
        if max(self.every(), default=start) < start:
            first = min(self.every()) - timedelta(seconds=not releases)
            monday = datetime.combine(first - timedelta(days=first.weekday()), time())
            return min(releases, default=monday)
        return (
            max(start, min(releases)) if releases and len(releases) == len(self.moments) else start
        )


def _calendar(book: Book, dates: Dates, start: datetime, shifts: Sequence[Shift]) -> Calendar:
    unit = book.description["unit"]
    if not unit or (unit in ("days", "weeks") and shifts is not ALWAYS):
        cause = (
            "it has dates or working hours, so its durations must be in seconds, minutes or hours"
        )
        raise FileError(book.path, cause, remedy="Say which in their header, as in 'Time (min)'")
    work = sum(max(time for _, time in _choices(each)) for job in book.jobs for each in job)
    work += max((x for own in book.facts for x in own.values() if isinstance(x, float)), default=0)
    weeks = (
        work
        * SECONDS[unit]
        / max(max(end - begin for _, begin, end in shifts), sum(e - b for _, b, e in shifts) / 3)
    )
    first = min((each - start).days for each in (start, *dates.every()))
    last = max((each - start).days for each in (start, *dates.every("release")))
    days = range(first - 2, last + 7 * math.ceil(weeks) + len(dates.holidays) + _SPARE_DAYS)
    if len(days) > _MOST_DAYS:
        raise FileError(book.path, f"its dates and its work span more than {_MOST_DAYS:,} days")
    return Calendar.of(start, shifts, dates.holidays, days)


def _choices(operation: Operation) -> Iterator[tuple[int, float]]:
    yield operation.machine, operation.duration
    yield from operation.others


def _dated(book: Book, dates: Dates, start: datetime, given: Sequence[Shift]) -> Book:
    """The book with working time in place of each date, and with its calendar."""
    shifts = given or book.shifts or ALWAYS
    calendar, unit = _calendar(book, dates, start, shifts), book.description["unit"]
    facts = [
        own | {role: calendar.seconds_until(each) / SECONDS[unit] for role, each in moments.items()}
        for own, moments in zip(book.facts, dates.moments, strict=True)
    ]
    begins = f"{calendar.moment(0):%a %Y-%m-%d at %H:%M}"
    said = [f"The plan starts on {begins}. For another day, give --start."]
    if shifts is ALWAYS:
        said.append("No working hours are given, so the plant works around the clock.")
    else:
        said.append(f"The plant works {calendars.in_words(shifts)}. Work pauses in between.")
    if any(due.time() == time() for due in dates.every("due")):
        said.append("A due date with no time of day lasts until that day's end.")
    if dates.every("due"):
        said.append(f"Lateness is in working {unit}.")
    details = [
        own
        | {
            role: moment - timedelta(minutes=moment.time() == time() and role == "due")
            for role, moment in moments.items()
        }
        for own, moments in zip(book.description["details"], dates.moments, strict=True)
    ]
    more = {
        "calendar": calendar,
        "assumed": (*said, *book.description["assumed"]),
        "details": tuple(details),
    }
    return Book(book.path, book.jobs, book.description | more, facts)


def flexible_shop(
    book: Book, dates: Dates, start: datetime | None, shifts: Sequence[Shift]
) -> FlexibleShop:
    if start or shifts or book.shifts or dates.every() or dates.holidays:
        book = _dated(book, dates, start or dates.usual_start(), shifts)
    operations = [each for job in book.jobs for each in job]
    machines, durations = zip(
        *(pair for each in operations for pair in _choices(each)), strict=True
    )
    facts = book.facts or [{}] * len(book.jobs)
    releases, dues, weights = (
        np.array([own.get(role, usual) for own in facts], float)
        for role, usual in (("release", 0), ("due", math.nan), ("weight", 1))
    )
    has_due = ~np.isnan(dues)
    times = np.concatenate([durations, releases.clip(0), dues[has_due].clip(-MAX_WORK, MAX_WORK)])
    # A due date of 14:20 is no decimal number of hours.
    is_decimal = np.allclose(times * 1000, np.rint(times * 1000), rtol=0, atol=1e-6)
    finer = 1 if is_decimal else _FINER.get(book.description.get("unit", ""), 1)
    whole, divisor = in_decimal_units(book.path, (times * finer).round(9), MAX_WORK)
    units, releases, due_times = np.split(whole, np.cumsum([len(durations), len(releases)]))
    dues = np.full(len(dues), NO_DUE)
    dues[has_due] = due_times.clip(-MAX_WORK, MAX_WORK)
    weights, weight_divisor = in_decimal_units(book.path, weights, MAX_WORK)
    return FlexibleShop(
        bounds=np.cumsum([0, *map(len, book.jobs)]),
        choices=np.cumsum([0, *(1 + len(each.others) for each in operations)]),
        machines=np.array(machines, np.int64),
        durations=units,
        releases=releases if releases.any() else None,
        dues=dues if has_due.any() else None,
        weights=weights if has_due.any() and (weight_divisor or (weights != 1).any()) else None,
        divisor=(divisor or 1) * finer if divisor or finer > 1 else None,
        weight_divisor=weight_divisor or 1,
        step_names=tuple(tuple(each.step for each in job) for job in book.jobs),
        **book.description,
    )
