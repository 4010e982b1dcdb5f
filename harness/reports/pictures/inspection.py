"""Draws inspected runs as a picture, with a column for each solver and its findings below."""

import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from harness.analysis.inspection import Inspection
from harness.reports.pictures import canvas
from harness.reports.series import SHARES, TITLES, panels

_WIDTH, _HEIGHT, _LINE = 4.6, 1.45, 0.16  # inches
_LETTERS = 58
_OPENING = 0.05


def _draw_panel(axes: Any, found: Inspection, names: Sequence[str]) -> None:
    counts = found.run.iterations > 1
    moments = found.series.get("iteration" if counts else "seconds", [])
    for place, name in enumerate(names):
        if name in found.series:
            values = np.array(found.series[name], float) * (100 if name in SHARES else 1)
            known = np.isfinite(values)
            style = canvas.line_style(place) | {"marker": "." if known.sum() < 20 else ""}
            label = TITLES.get(name, name)
            axes.plot(np.array(moments)[known], values[known], lw=1.1, label=label, **style)
    if not axes.lines:
        axes.text(0.5, 0.5, "none", ha="center", color="#777777", transform=axes.transAxes)
    axes.set_xlim(0, (moments[-1] if moments else 0) or 1)
    axes.set_xlabel("Iterations" if counts else "Seconds", labelpad=1)
    axes.locator_params(nbins=4)
    axes.grid(alpha=0.25)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(lambda value, _: f"{value:,.10g}")


def _fit(row: Sequence[Any], names: Sequence[str]) -> None:
    """Give a row of panels one scale, without the first descent, which would flatten the rest."""
    later = [
        line.get_ydata()[int(_OPENING * len(line.get_ydata())) :]
        for axes in row
        for line in axes.lines
    ]
    values = np.concatenate([[0, 100]] if names[0] in SHARES else later)
    if len(values):
        margin = 0.06 * np.ptp(values) or max(1e-3 * abs(values[0]), 1)
        for axes in row:
            axes.set_ylim(values.min() - margin, values.max() + margin)
    lines = {line.get_label(): line for axes in row for line in axes.lines}
    if len(names) > 1:
        row[-1].legend(lines.values(), lines, loc="center left", bbox_to_anchor=(1, 0.5))


def _closing_lines(found: Inspection) -> list[str]:
    methods = (
        f"{name}: {shares['time']:.0%} of the time, {shares['gains']:.0%} of the gains."
        for name, shares in found.methods.items()
    )
    return [line for each in (*methods, *found.findings) for line in textwrap.wrap(each, _LETTERS)]


def inspection_picture(inspected: Sequence[Inspection]) -> Any:
    shown = panels(name for each in inspected for name in each.series)
    texts = list(map(_closing_lines, inspected))
    heights = [_HEIGHT] * len(shown) + [_LINE * max(map(len, texts)) + 0.1]
    picture = canvas.figure(_WIDTH * len(inspected) + 2.4, sum(heights) + 0.6)
    grid = picture.subplots(len(heights), len(inspected), squeeze=False, height_ratios=heights)
    for row, (title, names) in zip(grid, shown.items(), strict=False):
        for axes, found in zip(row, inspected, strict=True):
            _draw_panel(axes, found, names)
        row[0].set_ylabel(title)
        _fit(row, names)
    for top, bottom, found, lines in zip(grid[0], grid[-1], inspected, texts, strict=True):
        title = f"{found.run.solver} on {found.run.instance}"
        top.set_title(textwrap.fill(title, _LETTERS - 10), fontweight="bold")
        bottom.text(0, 1, "\n".join(lines), va="top")
        bottom.axis("off")
    return picture


def save_inspections(path: Path, inspected: Sequence[Inspection]) -> None:
    with canvas.styled():
        canvas.save(inspection_picture(inspected), path)
