"""A machine-part incidence matrix, and its list format."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from harness import FileError, read_integers
from harness.search import Array

MAX_MACHINES = 2000
MAX_PARTS = 20000


@dataclass(frozen=True)
class Incidence:
    """`matrix[machine, part]` is True where the part has an operation on the machine."""

    matrix: Array
    machine_names: tuple[str, ...] = field(default=(), compare=False)
    part_names: tuple[str, ...] = field(default=(), compare=False)


def read_machine_lists(path: Path) -> Incidence:
    """Read `m p`, then one line per machine: its number and its parts, all counted from 1."""
    (first_line, header), *rows = read_integers(path)
    if len(header) != 2:
        cause = f"expected two numbers, machines and parts, found {len(header)}"
        raise FileError(path, cause, first_line)
    machines, parts = header
    if not (1 <= machines <= MAX_MACHINES and 1 <= parts <= MAX_PARTS):
        limits = f"1 to {MAX_MACHINES} machines and 1 to {MAX_PARTS} parts"
        raise FileError(path, f"expected {limits}, found {machines} and {parts}", first_line)
    matrix = np.zeros((machines, parts), bool)
    line_of: dict[int, int] = {}
    for line, (machine, *used) in rows:
        if not 1 <= machine <= machines:
            raise FileError(path, f"machine {machine} is not between 1 and {machines}", line)
        if line_of.setdefault(machine, line) != line:
            raise FileError(path, f"machine {machine} is already on line {line_of[machine]}", line)
        for part in used:
            if not 1 <= part <= parts:
                raise FileError(path, f"part {part} is not between 1 and {parts}", line)
            if matrix[machine - 1, part - 1]:
                raise FileError(path, f"part {part} is listed twice", line)
            matrix[machine - 1, part - 1] = True
    if len(line_of) < machines:
        missing = next(machine for machine in range(1, machines + 1) if machine not in line_of)
        last_line = max(line_of.values(), default=first_line)
        raise FileError(path, f"the file ends with no line for machine {missing}", last_line)
    return Incidence(matrix)
