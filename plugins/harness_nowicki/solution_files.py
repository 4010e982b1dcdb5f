"""Schedules in files: a line of jobs for each machine, or a table of operations and starts."""

from pathlib import Path

import numpy as np

from harness import FileError, Infeasible, StatedSolution, read_integers
from harness.tables import Records
from harness_nowicki.orders import earliest_starts
from harness_nowicki.shop import Shop


def read_orders(path: Path, shop: Shop) -> StatedSolution:
    """Jobs count from 0 if there is a 0. Each operation starts as early as the orders let it."""
    lines, count = read_integers(path), int(shop.machines.max()) + 1
    if len(lines) != count:
        cause = f"expected a line of jobs for each of {count} machines, found {len(lines)} lines"
        raise FileError(path, cause, lines[min(count, len(lines) - 1)][0])
    base = 0 if any(0 in jobs for _, jobs in lines) else 1
    slots = np.zeros(shop.machines.shape, np.int64)
    for machine, (line, jobs) in enumerate(lines):
        visits = shop.machines == machine
        if sorted(jobs) != (np.nonzero(visits)[0] + base).tolist():
            raise Infeasible(f"line {line} must list each job of machine {machine} once per visit")
        slots[visits] = np.argsort(jobs, kind="stable")
    note = f"Read as the order of the jobs on each machine, with jobs counted from {base}."
    return StatedSolution({"starts": earliest_starts(shop, slots.ravel()).tolist()}, note=note)


def read_starts(records: Records, shop: Shop) -> StatedSolution:
    """From a table with a row for each operation, whose jobs and steps count from 0."""
    starts = np.full(shop.machines.shape, -1)
    for row in records:
        texts = [records.text(row, column) for column in ("job", "step", "start")]
        if not all(text.isdecimal() and len(text) < 19 for text in texts):
            raise records.table.error("job, step and start must be integers from 0", row)
        job, step, start = map(int, texts)
        if job >= len(starts) or step >= len(starts[0]):
            raise records.table.error(f"the instance has no step {step} of job {job}", row)
        if starts[job, step] >= 0:
            raise Infeasible(f"step {step} of job {job} has two starts")
        starts[job, step] = start
    for job, step in np.argwhere(starts < 0):
        raise Infeasible(f"step {step} of job {job} has no start")
    return StatedSolution({"starts": starts.tolist()})
