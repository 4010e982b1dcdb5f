"""Explicit vectors, for short loops in which the automatic vectoriser's set-up costs too much.

`load` gives `LANES` neighbouring entries as one value. Such values take +, -, * and & with each
other, and with a number on the right. Compiled, they keep the array's type and wrap on overflow,
and nothing checks that the entries lie within the array.
"""

from harness.search.compiled import Array

LANES = 8


def load(row: Array, start: int) -> Array:
    """`LANES` entries of a one-dimensional array."""
    return row[start : start + LANES].copy()


def store(row: Array, start: int, values: Array) -> None:
    """Write `LANES` entries into a one-dimensional array."""
    row[start : start + LANES] = values
