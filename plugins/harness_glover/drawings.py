"""A solution as its matrix of weights, sorted by side, and as a few lines of 0s and 1s."""

import textwrap

import numpy as np

from harness import Drawing, Mark
from harness.search import Array

_MOST_ROWS = 32
_MOST_BITS = 400
_LEGEND = {Mark.PLAIN: "gain taken or loss avoided", Mark.EXCEPTION: "gain missed or loss taken"}


def draw_weights(sides: Array, pairs: Array, weights: Array, counted: Array, noun: str) -> Drawing:
    """`counted` says which pairs are part of the value. A large matrix is summed by side."""
    is_small = len(sides) <= _MOST_ROWS
    order = np.argsort(sides, kind="stable")
    groups = sides[order] if is_small else np.arange(2)
    rows, columns = (np.argsort(order) if is_small else sides)[pairs].T
    sums, is_counted = np.zeros((2, len(groups), len(groups)), np.int64)
    np.add.at(sums, (rows, columns), weights)
    np.add.at(sums, (columns, rows), weights * (rows != columns))
    is_counted[rows, columns] = is_counted[columns, rows] = counted
    marks = np.where((sums > 0) == is_counted, Mark.PLAIN, Mark.EXCEPTION) * (sums != 0)
    names = [str(vertex + 1) for vertex in order[:_MOST_ROWS]]
    if not is_small:
        names = [f"{noun} {side}" for side in groups]
    return Drawing(
        title=f"Weights, {'sorted' if is_small else 'summed'} by {noun}",
        rows=names,
        columns=names,
        marks=marks,
        texts=None if is_small else [[str(total) for total in row] for row in sums],
        row_groups=groups.tolist(),
        column_groups=groups.tolist(),
        legend=_LEGEND if is_small else {},
    )


def format_bits(bits: Array, heading: str) -> str:
    lines = textwrap.wrap("".join(map(str, bits[:_MOST_BITS])), 80)
    if len(bits) > _MOST_BITS:
        lines.append(
            f"and {len(bits) - _MOST_BITS:,} more. Save all with -o FILE.csv or FILE.json."
        )
    return "\n".join([f"{heading} ({int(np.sum(bits)):,} of {len(bits):,} are 1):", *lines])
