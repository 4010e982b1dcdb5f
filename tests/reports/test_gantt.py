"""Gantt charts in the terminal and as pictures."""

import io

import numpy as np
import pytest
from rich.console import Console

from harness import Gantt
from harness.reports.pictures.solutions import solution_picture
from harness.reports.terminal.drawing import print_drawing

BARS = np.array([[0, 0, 10, 0], [0, 10, 11, 1], [1, 20, 40, 1]])
CHART = Gantt("Plan", ["saw", "mill"], ["A", "B"], BARS)


def printed(chart, encoding="utf-8"):
    stream = io.TextIOWrapper(io.BytesIO(), encoding)
    print_drawing(Console(file=stream, width=45), chart)
    stream.seek(0)
    return stream.read().splitlines()


def test_bars_lie_at_their_times_and_begin_with_their_names():
    assert printed(CHART, "ascii")[1:4] == [
        "saw  A=========#",
        "mill                     B===================",
        "     |0        |10       |20       |30    40|",
    ]


@pytest.mark.parametrize("bars", [BARS * [1, 0, 0, 1], BARS * [1, 10**7, 10**7, 1], BARS[:0]])
def test_any_span_fits_the_screen(bars):
    chart = Gantt("Plan", CHART.rows, CHART.groups, bars)
    assert len(printed(chart)) <= 7
    assert len(solution_picture("", [chart], "").axes) == bool(len(bars))


def test_the_picture_has_a_box_for_each_bar():
    (axes,) = solution_picture("", [CHART], "").axes
    spans = [tuple(path.get_extents().intervalx) for path in axes.collections[0].get_paths()]
    assert spans == [(0, 10), (10, 11), (20, 40)]
