"""Explicit vectors, for short loops in which the automatic vectoriser's set-up costs too much.

`load` gives `LANES` neighbouring entries as one value. Such values take +, -, * and & with each
other, and with a number on the right. Compiled, they keep the array's type and wrap on overflow,
and nothing checks that the entries lie within the array.
"""

import math
from typing import Any

import numpy as np

from harness.search.compiled import Array

LANES = 8


def aligned_zeros(shape: tuple[int, ...], dtype: Any) -> Array:
    """Zeros that begin on a cache line, so that no vector of a padded row straddles two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    memory = np.zeros(size + 64, np.uint8)
    return memory[-memory.ctypes.data % 64 :][:size].view(dtype).reshape(shape)


def _stretch(row: Array, start: int) -> slice:
    if not 0 <= start <= len(row) - LANES:
        raise IndexError(f"{LANES} entries from {start} are out of bounds for size {len(row)}")
    return slice(start, start + LANES)


def load(row: Array, start: int) -> Array:
    """`LANES` entries of a one-dimensional array."""
    return row[_stretch(row, start)].copy()


def store(row: Array, start: int, values: Array) -> None:
    """Write `LANES` entries into a one-dimensional array."""
    row[_stretch(row, start)] = values
