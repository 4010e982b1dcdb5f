"""A QAP instance, from a QAPLIB file or from two charts."""

import re
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

import numpy as np

from harness import FileError, read_integers, read_text
from harness.search import Array
from harness.tables import Labels, Table
from harness_cells import read_chart

MAX_SIZE = 5000


@dataclass(frozen=True)
class QapInstance:
    """Two n×n integer matrices: `flows` (A) between units, `distances` (B) between locations."""

    flows: Array
    distances: Array
    names: tuple[str, ...] = field(default=(), compare=False)
    location_names: tuple[str, ...] = field(default=(), compare=False)


def read_charts(found: Mapping[str, Table], labels: Labels) -> QapInstance:
    flows, distances = (
        read_chart(found[name], labels, MAX_SIZE) for name in ("flows", "distances")
    )
    if len(flows.values) != len(distances.values):
        sizes = f"{len(flows.values)} units and {len(distances.values)} locations"
        raise distances.table.error(f"it has {sizes}, but needs as many of each")
    return QapInstance(flows.whole(), distances.whole(), flows.names, distances.names)


def is_qaplib(path: Path) -> bool:
    """Whether a file begins with a size, perhaps below a title, and is not a titled chart."""
    if zipfile.is_zipfile(path):
        return False
    lines = (line.partition("#")[0] for line in read_text(path)[:100_000].split("\n"))
    top = list(islice(filter(None, (re.findall(r'[^\s,;"]+', line) for line in lines)), 5))
    start = next((place for place, words in enumerate(top) if words[0].isdecimal()), None)
    if start is None or any(re.match("(?i)flows?$|distances?$|from", w[0]) for w in top[:start]):
        return False
    return (
        len(top[start]) < 3 and "".join(top[start]).isdecimal()
    ) or path.suffix.lower() == ".dat"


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
