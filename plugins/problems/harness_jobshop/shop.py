"""Defines an instance of the job shop, and the limits on its size."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Literal, TypeAlias, cast

import numpy as np

from harness import FileError, InputError
from harness.search import Array
from harness.tables import in_decimal_units
from harness_jobshop.calendars import Calendar

MAX_OPERATIONS = 50_000  # their numbers fit 16 bits
MAX_ENTRIES = 5_000_000  # in a table by job and step
MAX_ON_MACHINE = 1000  # tabu lists keep an entry for each two operations of a machine
MAX_WORK = 10**9  # times fit 32 bits

Zeros: TypeAlias = Literal["auto", "wait", "skip"]


@dataclass(frozen=True, kw_only=True)
class Described:
    """What a shop's file says beside its numbers. No solver needs it.

    `unit` is that of its times, if known. `details` has further columns for a list of the jobs, and
    `assumed` a sentence for each choice that was made in reading. `headers` has what the file calls
    a job and a part.
    """

    job_names: tuple[str, ...] = field(default=(), compare=False)
    machine_names: tuple[str, ...] = field(default=(), compare=False)
    step_names: tuple[tuple[str, ...], ...] = field(default=(), compare=False)
    unit: str = field(default="", compare=False)
    calendar: Calendar | None = field(default=None, compare=False)
    details: tuple[dict[str, Any], ...] = field(default=(), compare=False)
    assumed: tuple[str, ...] = field(default=(), compare=False)

    headers: dict[str, str] = field(default_factory=dict, compare=False)
    divisor = cast("int | None", None)  # a field of each subclass

    @property
    def description(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(Described)}

    def job_label(self, job: int) -> str | int:
        return self.job_names[job] if self.job_names else int(job)

    def machine_label(self, machine: int) -> str | int:
        return self.machine_names[machine] if self.machine_names else int(machine)

    def step_label(self, job: int, step: int) -> str | int:
        return self.step_names[job][step] if self.step_names else int(step)

    def time(self, units: int) -> int | float:
        """Convert a time to the unit of the instance's file."""
        divisor = self.divisor or 1
        return int(units) / divisor if units % divisor else int(units) // divisor


@dataclass(frozen=True)
class Shop(Described):
    """An instance of `job-shop`: two tables by job and step.

    If jobs differ in length, the rows of the shorter are filled up with entries of no duration,
    each with a machine of its own. The search leaves those out.
    """

    machines: Array
    """The machine of each operation, counted from 0."""
    durations: Array
    """The duration of each operation, as an integer."""
    lengths: Array | None = None
    """The number of operations of each job, or None if all fill their rows."""
    divisor: int | None = None
    """Where a file has decimals, times are in units of 1 / `divisor`."""

    @property
    def is_real(self) -> Array:
        """By job and step, whether there is an operation and not just padding."""
        jobs, steps = self.machines.shape
        return (
            np.arange(steps)
            < (np.full(jobs, steps) if self.lengths is None else self.lengths)[:, None]
        )

    @property
    def machine_count(self) -> int:
        return max(int(self.machines[self.is_real].max()) + 1, len(self.machine_names))


@dataclass(frozen=True)
class Operation:
    """An operation as a file gives it. The machine is counted from 0.

    `others` has any further choices, each a machine with its duration.
    """

    machine: int
    duration: float
    step: str = ""
    others: tuple[tuple[int, float], ...] = ()


def without_zeros(
    path: Path, jobs: Sequence[list[Operation]], zeros: Zeros, problem: str = "job-shop"
) -> Sequence[list[Operation]]:
    if zeros == "skip":
        return [[each for each in job if each.duration] for job in jobs]
    for number, job in enumerate(jobs, start=1) if zeros == "auto" else ():
        busy = [step for step, each in enumerate(job) if each.duration]
        if busy and busy[-1] - busy[0] >= len(busy):  # at a job's ends, waiting delays nothing
            cause = f"job {number} of {len(jobs)} has an operation of no duration between others"
            ways = (
                f"'{problem}[zeros=skip]' if it needs no machine, or else '{problem}[zeros=wait]'"
            )
            raise FileError(path, cause, remedy=f"Give --problem {ways}")
    return jobs


def check_count(path: Path, operations: int) -> None:
    if not 1 <= operations <= MAX_OPERATIONS:
        raise FileError(path, f"a job shop has from 1 to {MAX_OPERATIONS:,} operations")


def shop_of(
    path: Path,
    jobs: Sequence[list[Operation]],
    zeros: Zeros,
    **description: Any,
) -> Shop:
    jobs, machine_names = without_zeros(path, jobs, zeros), description["machine_names"]
    lengths = np.array([len(job) for job in jobs], np.int64)
    check_count(path, lengths.sum())
    if len(jobs) * lengths.max() > MAX_ENTRIES:
        size = "the number of jobs times the operations of the longest"
        raise FileError(path, f"{size} may be at most {MAX_ENTRIES:,}")
    is_real, flat = (
        np.arange(lengths.max()) < lengths[:, None],
        [each for job in jobs for each in job],
    )
    machines, durations = np.zeros((2, *is_real.shape), np.int64)
    machines[is_real] = [each.machine for each in flat]
    machines[~is_real] = max(machines.max() + 1, len(machine_names)) + np.arange((~is_real).sum())
    times = np.array([each.duration for each in flat], float)
    durations[is_real], divisor = in_decimal_units(path, times, MAX_WORK)
    steps = tuple(tuple(each.step for each in job) for job in jobs) if flat[0].step else ()
    uneven = None if is_real.all() else lengths
    return Shop(machines, durations, uneven, divisor, step_names=steps, **description)


def check_limits(shop: Shop) -> None:
    machines, durations = shop.machines, shop.durations
    if machines.ndim != 2 or machines.shape != durations.shape:
        raise InputError("machines and durations must be tables of one shape, by job and step.")
    if not 1 <= len(used := machines[shop.is_real]) <= MAX_OPERATIONS:
        raise InputError(f"job-shop takes from 1 to {MAX_OPERATIONS:,} operations.")
    if any(table.dtype.kind not in "iu" or table.min() < 0 for table in (machines, durations)):
        raise InputError("machines and durations must be integers from 0.")
    if used.max() >= MAX_OPERATIONS or np.bincount(used).max() > MAX_ON_MACHINE:
        limits = f"{MAX_OPERATIONS:,} machines, with {MAX_ON_MACHINE:,} operations on each"
        raise InputError(f"job-shop takes at most {limits}.")
    if durations.sum(dtype=float) > MAX_WORK:
        raise InputError(f"the durations add up to more than {MAX_WORK:,}: take a larger unit.")
