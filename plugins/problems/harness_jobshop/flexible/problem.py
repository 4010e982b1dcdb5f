"""Defines the flexible job shop problem."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any, Literal

import numpy as np

from harness import (
    Figures,
    InputError,
    Move,
    Solution,
    StatedSolution,
    Unsupported,
    labels,
    lines_of,
    param,
)
from harness.search import Array
from harness.tables import DataFile, Precedence, Shape
from harness_jobshop import files, plans, table_forms
from harness_jobshop.books import Book, read_book
from harness_jobshop.calendars import DateOrder, Shift, parse_date, stated_shifts
from harness_jobshop.detection import ShopProblem, has_extras, is_in_lines, tables_in
from harness_jobshop.flexible.blends import FlexibleBlends
from harness_jobshop.flexible.building import Dates, flexible_shop
from harness_jobshop.flexible.instance import FlexibleShop, check_limits
from harness_jobshop.flexible.moves import Reinsert
from harness_jobshop.flexible.state import FlexibleState, build_state, schedule_of, slots_of
from harness_jobshop.plans import Plan
from harness_jobshop.shop import without_zeros
from harness_jobshop.solution_files import read_schedule


class FlexibleJobShop(ShopProblem):
    """A job shop with choices of machines, release dates or due dates.

    Each operation takes one of its machines, for that machine's duration. Without due dates, the
    value is the makespan. With them, the total weighted tardiness counts first: the value is that
    times a power of ten above any makespan, plus the makespan. The solution has `starts` and
    `machines`, each with a list for each job, and machines count from 0.
    """

    name = "flexible-job-shop"
    listing_order = 6

    objective: Literal["tardiness", "makespan"] = param(
        "tardiness", "What counts first in a shop with due dates."
    )
    start: str | None = param(
        None,
        "The date, and perhaps the time, at which a plan starts; none: tomorrow.",
        reading=True,
    )
    hours: tuple[str, ...] | None = param(
        None, "The working hours, in place of the file's: 'Mon-Fri 6:00-14:00'.", reading=True
    )
    dates: DateOrder = param("auto", "Whether 3/4/2027 begins with its day.", reading=True)

    def validate(self) -> None:
        self._shifts()
        if self.start and not (self.start[:4].isdecimal() and self._start()):
            raise InputError(
                f"write the start as 2027-01-04 or 2027-01-04T06:00, not {self.start}."
            )

    def _start(self) -> datetime | None:
        return parse_date(self.start, is_day_first=False) if self.start else None

    def _shifts(self) -> list[Shift]:
        try:
            return [shift for text in self.hours or () for shift in stated_shifts(text)]
        except ValueError as error:
            raise InputError(f"hours: {error}.") from None

    def by_dues(self, instance: FlexibleShop) -> bool:
        return instance.dues is not None and self.objective == "tardiness"

    def evaluate(self, instance: FlexibleShop, solution: Solution) -> int:
        (plan := Plan.of(instance, solution)).check()
        tardiness = plan.tardiness if self.by_dues(instance) else 0
        return tardiness * instance.tardiness_factor + plan.makespan

    def criteria(self, instance: FlexibleShop, solution: Solution) -> Figures:
        return Plan.of(instance, solution).criteria()

    def shapes(self) -> list[Shape]:
        def fits(file: DataFile) -> object:
            is_asked = self.start or self.hours or self.dates != "auto"
            return table_forms.is_sure(tables_in(file)) and (is_asked or has_extras(file))

        return [Shape(Precedence.SIZED, files.is_flexible), Shape(Precedence.DISTINCTIVE, fits)]

    def settings_of(self, path: Path) -> Mapping[str, Any]:
        """The start that a dated file gets today, so that a saved solution means the same later."""
        if self.start or is_in_lines(file := self.open(path)):
            return {}
        dates = Dates.of(book := read_book(file), self.dates)
        is_dated = self.hours or book.shifts or dates.every() or dates.holidays
        return {"start": f"{dates.usual_start():%Y-%m-%dT%H:%M}"} if is_dated else {}

    def read(self, path: Path) -> FlexibleShop:
        if classic := self.read_classic(path):
            return FlexibleShop.of(classic)
        if files.is_flexible(file := self.open(path)):
            jobs, machines = files.read_flexible(path, file.text)
            book = Book(
                path, jobs, {"job_names": (*labels((), len(jobs)),), "machine_names": machines}
            )
            return flexible_shop(book, Dates([], set()), None, ())
        book = read_book(file)
        book = replace(book, jobs=list(without_zeros(path, book.jobs, self.zeros, self.name)))
        return flexible_shop(book, Dates.of(book, self.dates), self._start(), self._shifts())

    def read_solution(self, path: Path, instance: FlexibleShop) -> StatedSolution:
        return read_schedule(path, instance, has_choices=True)

    def standard_file(self, instance: FlexibleShop) -> tuple[str, str]:
        if instance.releases is not None or self.by_dues(instance):
            raise Unsupported("the standard format has no release dates or due dates")
        pairs = np.stack([instance.machines + 1, instance.durations], axis=1)
        steps = [[len(own), *own.flat] for own in np.split(pairs, instance.choices[1:-1])]
        jobs = (
            steps[first:stop]
            for first, stop in zip(instance.bounds, instance.bounds[1:], strict=False)
        )
        rows = ([len(own), *(number for step in own for number in step)] for own in jobs)
        return ".fjs", lines_of([[instance.job_count, instance.machine_count]], rows)

    def prepare(self, instance: FlexibleShop) -> FlexibleShop:
        check_limits(instance)
        return instance

    def describe(self, instance: FlexibleShop) -> str:
        operations = len(instance.choices) - 1
        said = plans.sizes(instance, operations)
        if len(instance.machines) > operations:
            said.append(f"{len(instance.machines) / operations:.2g} machines an operation")
        facts = (("release dates", instance.releases), ("due dates", instance.dues))
        return ", ".join(said + [name for name, own in facts if own is not None])

    def outline(self, instance: FlexibleShop) -> dict[str, list[str]]:
        return plans.outline(instance)

    def format_solution(self, instance: FlexibleShop, solution: Solution) -> str:
        summary = Plan.of(instance, solution).summary()
        if not self.by_dues(instance):
            return summary
        factor = instance.tardiness_factor * instance.weight_divisor
        return f"{summary}\nThe value is {factor:,} times the tardiness, plus the makespan."

    def default_moves(self) -> list[Move]:
        return [Reinsert()]

    def random_slots(self, instance: FlexibleShop, rng: "np.random.Generator") -> Array:
        times = rng.random(len(jobs := instance.jobs))
        chosen = rng.integers(instance.choices[:-1], instance.choices[1:])
        return slots_of(
            instance.machines[chosen], times[np.lexsort((times, jobs))].argsort(kind="stable")
        )

    def state(self, instance: FlexibleShop, slots: Array) -> FlexibleState:
        return build_state(instance, slots, self.by_dues(instance))

    def solution(self, instance: FlexibleShop, slots: Array) -> Solution:
        starts, machines = map(instance.by_job, schedule_of(build_state(instance, slots.copy())))
        return {"starts": starts, "machines": machines}

    def recombination(self, instance: FlexibleShop) -> FlexibleBlends:
        return FlexibleBlends(instance)
