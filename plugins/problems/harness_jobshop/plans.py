"""Checks a schedule of either job shop, and shows it as a chart and as tables."""

from dataclasses import dataclass
from datetime import datetime, time, timedelta
from functools import cached_property
from typing import Any, Self

import numpy as np

from harness import Figures, Gantt, Infeasible, Solution, assignment
from harness.search import Array
from harness_jobshop.durations import SECONDS
from harness_jobshop.flexible.instance import NO_DUE, FlexibleShop

STARTS_HEADING = "The start of each operation, with a line for each job:"

_MOST_PRINTED, _MOST_LATE, _MOST_TICKS = 100, 10, 30


def _listed(shop: FlexibleShop, solution: Solution, key: str, padded: int) -> Array:
    """A number for each operation. A job's list may be filled up to the length `padded`."""
    rows = solution.get(key)
    rows = rows.tolist() if isinstance(rows, np.ndarray) else rows
    if not isinstance(rows, list | tuple) or len(rows) != shop.job_count:
        raise Infeasible(f"'{key}' must hold a list for each of the {shop.job_count} jobs")
    found = []
    for job, (row, length) in enumerate(zip(rows, np.diff(shop.bounds).tolist(), strict=True)):
        is_filled = isinstance(row, list | tuple) and len(row) == padded > length
        name = f"{key}[{job}]"
        found.append(assignment({name: row[:length] if is_filled else row}, name, length))
    if (numbers := np.concatenate(found)).max() >= 2**62:
        raise Infeasible(f"'{key}' must lie below 2**62")
    return numbers


@dataclass(frozen=True)
class Plan:
    """A shop with the start, the machine and the end of each operation."""

    shop: FlexibleShop
    starts: Array
    machines: Array
    ends: Array

    @classmethod
    def of(cls, shop: FlexibleShop, solution: Solution, padded: int = 0) -> Self:
        """The plan of a solution, which needs no `machines` if no operation has a choice."""
        starts, machines = _listed(shop, solution, "starts", padded), shop.machines
        if len(machines) > len(starts) or ("machines" in solution and not padded):
            machines = _listed(shop, solution, "machines", padded)
        chosen = shop.chosen(machines)
        plan = cls(shop, starts, machines, starts + shop.durations[chosen])
        for operation in np.flatnonzero(chosen < 0):
            job, step = plan.labels(operation)
            raise Infeasible(
                f"step {step} of job {job} cannot run on machine {machines[operation]}"
            )
        return plan

    @cached_property
    def _jobs(self) -> Array:
        return self.shop.jobs

    def labels(self, operation: Any) -> tuple[str | int, str | int]:
        job = self._jobs[operation]
        return self.shop.job_label(job), self.shop.step_label(
            job, operation - self.shop.bounds[job]
        )

    def when(self, units: int, is_end: bool = False) -> datetime | int | float:
        """A time as a date, or in a shop with no calendar as a number."""
        shop = self.shop
        if not shop.calendar:
            return shop.time(units)
        return shop.calendar.moment(round(shop.time(units) * SECONDS[shop.unit], 6), is_end)

    def check(self) -> None:
        shop, jobs, starts, ends = self.shop, self._jobs, self.starts, self.ends
        for place in np.flatnonzero((starts[1:] < ends[:-1]) & (jobs[1:] == jobs[:-1])):
            (job, first), (_, second) = self.labels(place), self.labels(place + 1)
            early = f"starts step {second} at {self.when(starts[place + 1])}"
            raise Infeasible(
                f"job {job} {early}, before step {first} ends at {self.when(ends[place], True)}"
            )
        for place in np.flatnonzero(starts < shop.earliest[jobs]):
            release = self.when(shop.earliest[jobs[place]])
            raise Infeasible(f"job {self.labels(place)[0]} starts before its release at {release}")
        order = np.lexsort((ends, starts, self.machines))
        machines, begins, finishes = (each[order] for each in (self.machines, starts, ends))
        for place in np.flatnonzero((machines[1:] == machines[:-1]) & (begins[1:] < finishes[:-1])):
            one, other = map(shop.job_label, jobs[order[place : place + 2]])
            where = f"{shop.machine_label(machines[place])} at time {self.when(begins[place + 1])}"
            raise Infeasible(f"jobs {one} and {other} overlap on machine {where}")

    @property
    def makespan(self) -> int:
        return int(self.ends.max())

    @cached_property
    def completions(self) -> Array:
        found = np.zeros(self.shop.job_count, np.int64)
        np.maximum.at(found, self._jobs, self.ends)
        return found

    @cached_property
    def lateness(self) -> Array:
        """By how much each job ends after its due date, or 0."""
        dues = np.full(self.shop.job_count, NO_DUE) if self.shop.dues is None else self.shop.dues
        return np.where(dues < NO_DUE, self.completions - dues, 0).clip(0)

    @property
    def tardiness(self) -> int:
        return int(self.lateness.astype(object) @ self.shop.importance.astype(object))

    def criteria(self) -> Figures:
        shop = self.shop
        figures = {"makespan": shop.time(self.makespan)}
        if shop.dues is not None:
            tardiness = shop.time(self.tardiness)
            figures["tardiness"] = (
                tardiness / shop.weight_divisor if shop.weight_divisor > 1 else tardiness
            )
            figures["late_jobs"] = int(np.count_nonzero(self.lateness))
        return figures

    def _row(self, operation: int) -> dict[str, Any]:
        shop, (job, step) = self.shop, self.labels(operation)
        start, end = self.starts[operation], self.ends[operation]
        row = {"job": job, "step": step, "machine": shop.machine_label(self.machines[operation])}
        times = {"start": self.when(start), "end": self.when(end, end > start)}
        more = {"duration": shop.time(end - start)} if shop.calendar else {}
        return {**row, **times, **more, **({"unit": shop.unit} if shop.unit else {})}

    def rows(self) -> list[dict[str, Any]]:
        return list(map(self._row, range(len(self.starts))))

    def _order(self, job: int) -> dict[str, Any]:
        shop = self.shop
        row: dict[str, Any] = {
            "job": shop.job_label(job),
            **(shop.details[job] if shop.details else {}),
        }
        if shop.releases is not None:
            row.setdefault("release", self.when(shop.releases[job]))
        row["end"] = self.when(self.completions[job], True)
        if shop.dues is not None and shop.dues[job] < NO_DUE:
            row["due"] = row.pop("due", None) or self.when(shop.dues[job], True)
            row["lateness"] = shop.time(self.lateness[job])
        if shop.weights is not None:
            row["weight"] = int(shop.weights[job]) / shop.weight_divisor
        return row | ({"unit": shop.unit} if shop.unit else {})

    def _headed(self, row: dict[str, Any]) -> dict[str, Any]:
        """A row for people, with the headers of their own file, unless two would be alike."""
        headed = {self.shop.headers.get(key) or key: value for key, value in row.items()}
        return headed if len(headed) == len(row) else row

    def sheets(self) -> dict[str, list[dict[str, Any]]]:
        rows, order = self.rows(), np.lexsort((self.ends, self.starts, self.machines))
        details: Any = self.shop.details or [{}] * self.shop.job_count
        lists = [
            {"machine": None}
            | rows[each]
            | {k: x for k, x in details[self._jobs[each]].items() if k in ("part", "quantity")}
            for each in order
        ]
        assumed = self.shop.assumed or ["Each step follows the one before it in its job."]
        return {
            "By machine": list(map(self._headed, lists)),
            "Orders": [self._headed(self._order(job)) for job in range(self.shop.job_count)],
            "Assumed": [{"assumed in reading": each} for each in assumed],
        }

    def summary(self) -> str:
        """The late jobs, the plan's end, and what was assumed."""
        shop, lateness = self.shop, self.lateness
        late = np.argsort(-lateness, kind="stable")[: np.count_nonzero(lateness)]
        unit = f" working {shop.unit}" if shop.calendar else f" {shop.unit}".rstrip()
        lines = [
            f"{shop.job_label(j)} is late by {shop.time(lateness[j]):.10g}{unit}." for j in late
        ]
        if len(lines) > _MOST_LATE:
            lines[_MOST_LATE:] = [f"{len(lines) - _MOST_LATE:,} more jobs are late."]
        if shop.dues is not None and not lines:
            lines = ["No job is late."]
        if shop.calendar:
            lines.append(
                f"The last job ends on {self.when(self.makespan, True):%a %Y-%m-%d at %H:%M}."
            )
        return "\n".join([*lines, *shop.assumed])

    def printed_starts(self) -> str:
        shop = self.shop
        if len(self.starts) > _MOST_PRINTED:
            return ""
        texts = [[str(shop.time(start)) for start in job] for job in shop.by_job(self.starts)]
        width = max(len(text) for job in texts for text in job)
        names = [f"{name}: " for name in shop.job_names] or [""] * len(texts)
        margin = max(map(len, names))
        rows = (
            name.ljust(margin) + " ".join(text.rjust(width) for text in job)
            for name, job in zip(names, texts, strict=True)
        )
        return "\n".join([STARTS_HEADING, *rows])

    def _ticks(self) -> list[tuple[float, str]]:
        """The working time at which each day begins, or each few days."""
        if not (calendar := self.shop.calendar):
            return []
        first, last = calendar.moment(0), self.when(self.makespan, True)
        assert isinstance(last, datetime)
        days = (last.date() - first.date()).days + 1
        midnights = (
            datetime.combine(first, time()) + timedelta(n)
            for n in range(0, days, -(-days // _MOST_TICKS))
        )
        times = dict.fromkeys(max(calendar.seconds_until(each), 0) for each in midnights)
        return [
            (each / SECONDS[self.shop.unit], f"{calendar.moment(each):%a %d %b}") for each in times
        ]

    def chart(self) -> Gantt:
        shop = self.shop
        bars = np.stack([self.machines, self.starts, self.ends, self._jobs], axis=-1)
        if unit := shop.divisor:
            bars = bars / [1, unit, unit, 1]
        machines = [str(shop.machine_label(each)) for each in range(shop.machine_count)]
        machines = [f"M{name}" if name.isdecimal() else name for name in machines]
        names = [str(shop.job_label(job)) for job in range(shop.job_count)]
        title = "The jobs on each machine over time"
        if shop.calendar:
            title += ", without the hours off"
        elif shop.unit:
            title += f", in {shop.unit}"
        if not shop.job_names:
            title += ", both counted from 0"
        return Gantt(title, machines, names, bars, self._ticks())


def sizes(shop: FlexibleShop, operations: int | None) -> list[str]:
    counts = {"job": shop.job_count, "machine": shop.machine_count, "operation": operations}
    said = [f"{size} {noun}{'' if size == 1 else 's'}" for noun, size in counts.items() if size]
    return [*said, f"times in {shop.unit}"] if shop.unit else said


def outline(shop: FlexibleShop) -> dict[str, list[str]]:
    """What was read: the machines, and each job with its steps."""
    if not shop.job_names:
        return {}
    pairs = zip(shop.machines.tolist(), shop.durations.tolist(), strict=True)
    choices = np.array([f"{shop.machine_label(m)} ({shop.time(t)})" for m, t in pairs], object)
    steps = np.array([" or ".join(own) for own in np.split(choices, shop.choices[1:-1])], object)
    plan, jobs = Plan(shop, *np.zeros((3, len(steps)), np.int64)), []
    for job, own in enumerate(shop.by_job(steps)):
        row = plan._order(job)
        facts = "".join(f"; {key} {row[key]}" for key in ("release", "due", "weight") if key in row)
        jobs.append(f"{shop.job_names[job]}: {' > '.join(map(str, own))}{facts}")
    return {"Machines": list(shop.machine_names), "Jobs": jobs}
