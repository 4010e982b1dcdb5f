"""A job shop, its limits and its file format."""

import re
from dataclasses import dataclass
from itertools import dropwhile, islice
from pathlib import Path

import numpy as np

from harness import FileError, InputError, read_integers
from harness.search import Array

MAX_OPERATIONS = 50_000  # their numbers fit 16 bits
MAX_ON_MACHINE = 1000  # tabu lists keep an entry for each two operations of a machine
MAX_WORK = 10**9  # times fit 32 bits


@dataclass(frozen=True)
class Shop:
    """By job and step: the machine of each operation, counted from 0, and its duration.

    The search numbers the operations by rows, as job × steps + step.
    """

    machines: Array
    durations: Array


def check_limits(shop: Shop) -> None:
    machines, durations = shop.machines, shop.durations
    if machines.ndim != 2 or machines.shape != durations.shape:
        raise InputError("machines and durations must be tables of one shape, by job and step.")
    if not 1 <= machines.size <= MAX_OPERATIONS:
        raise InputError(f"job-shop takes from 1 to {MAX_OPERATIONS:,} operations.")
    if any(table.dtype.kind not in "iu" or table.min() < 0 for table in (machines, durations)):
        raise InputError("machines and durations must be integers from 0.")
    if machines.max() >= MAX_OPERATIONS or np.bincount(machines.ravel()).max() > MAX_ON_MACHINE:
        limits = f"{MAX_OPERATIONS:,} machines, with {MAX_ON_MACHINE:,} operations on each"
        raise InputError(f"job-shop takes at most {limits}.")
    if durations.sum(dtype=float) > MAX_WORK:
        raise InputError(f"the durations add up to more than {MAX_WORK:,}: take a larger unit.")


def is_shop(text: str) -> bool:
    """Whether two sizes are followed by lines with two numbers for each machine.

    Lines may be missing or damaged. Twice as many lines as jobs are rather two matrices, and a
    single machine is rather a list of pairs unless all of them name it.
    """
    lines = (line.partition("#")[0] for line in text[:2_000_000].split("\n"))
    worded = filter(None, (re.findall(r'[^\s,;"]+', line) for line in lines))
    rows = dropwhile(lambda row: not row[0].isdecimal(), worded)
    if not re.fullmatch("[0-9]{1,9} [0-9]{1,9}", header := " ".join(next(rows, []))):
        return False
    (jobs, machines), top = map(int, header.split()), list(islice(rows, 3))
    fits = [len(row) == 2 * machines and (machines > 1 or row[0] == "0") for row in top]
    if not any(fits) or (machines == 1 and not all(fits)):
        return False
    return len(top) + sum(1 for _ in rows) < 2 * jobs


def read_shop(path: Path) -> Shop:
    """Read `jobs machines`, and then a line of `machine duration` pairs for each job."""
    (first, header), *lines = read_integers(path)
    if len(header) != 2 or min(header) < 1:
        raise FileError(path, "expected the numbers of jobs and of machines, both above 0", first)
    jobs, machines = header
    if jobs > MAX_ON_MACHINE or jobs * machines > MAX_OPERATIONS:
        limits = f"{MAX_ON_MACHINE:,} jobs and {MAX_OPERATIONS:,} operations"
        raise FileError(path, f"{jobs} jobs on {machines} machines: the limits are {limits}", first)
    for line, numbers in lines[:jobs]:
        if fault := _fault_of_job(numbers, machines):
            raise FileError(path, fault, line)
    if len(lines) > jobs:
        raise FileError(path, f"more than the {jobs} jobs that line {first} states", lines[jobs][0])
    if len(lines) < jobs:
        last = lines[-1][0] if lines else first
        raise FileError(path, f"the file ends after {len(lines)} of its {jobs} jobs", last)
    pairs = np.array([numbers for _, numbers in lines], np.int64)
    return Shop(pairs[:, ::2].copy(), pairs[:, 1::2].copy())


def _fault_of_job(numbers: list[int], machines: int) -> str:
    if len(numbers) != 2 * machines:
        return f"expected {machines} pairs of machine and duration, found {len(numbers)} numbers"
    for machine, duration in zip(numbers[::2], numbers[1::2], strict=True):
        if not 0 <= machine < machines:
            return f"there is no machine {machine}: they count from 0 to {machines - 1}"
        if not 0 <= duration <= MAX_WORK:
            return f"a duration must be from 0 to {MAX_WORK:,}, not {duration}"
    return ""
