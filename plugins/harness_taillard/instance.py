"""A QAP instance, and the QAPLIB file format."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from harness import FileError, read_integers
from harness.search import Array

MAX_SIZE = 5000


@dataclass(frozen=True)
class QapInstance:
    """Two n×n integer matrices: `flows` (A) between units, `distances` (B) between locations."""

    flows: Array
    distances: Array
    names: tuple[str, ...] = field(default=(), compare=False)
    location_names: tuple[str, ...] = field(default=(), compare=False)


def read_qaplib(path: Path) -> QapInstance:
    """Read n, then A and B by rows, wrapped anyhow.

    One further number on the first line, where some copies state the optimum, is skipped.
    """
    lines = read_integers(path)
    first_line, header = lines[0]
    size = header[0]
    if not 1 <= size <= MAX_SIZE:
        raise FileError(path, f"the size must be from 1 to {MAX_SIZE}, not {size}", first_line)
    lines[0] = (first_line, header[2:] if len(header) == 2 else header[1:])
    expected = 2 * size * size
    entries: list[int] = []
    for line, numbers in lines:
        entries += numbers
        if len(entries) > expected:
            raise FileError(
                path, f"more than the {expected} entries of two {size}×{size} matrices", line
            )
        if numbers and max(map(abs, numbers)) >= 2**62:
            raise FileError(path, "an entry is too large: the limit is 2**62", line)
    if len(entries) < expected:
        cause = f"the file ends after {len(entries)} of the {expected} entries"
        raise FileError(path, f"{cause} of two {size}×{size} matrices", lines[-1][0])
    flows, distances = np.array(entries, np.int64).reshape(2, size, size)
    return QapInstance(flows, distances)
