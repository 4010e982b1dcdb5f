"""Draws a solution as a picture."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np

from harness.core.drawings import AnyDrawing, Drawing, Gantt, Link, Mark, RouteMap, breaks
from harness.reports.marks import entry_text
from harness.reports.pictures import canvas
from harness.reports.pictures.gantt import draw_gantt, gantt_size

TINTS = ("#d6e8f5", "#d5eee3", "#f6e0ec", "#fbeccb", "#e3e0f3", "#e6e6e6")
INK, RED = "#27313a", "#d1342b"

_LETTER, _LINE, _SYMBOL = 0.075, 0.26, 0.17  # inches
_LARGEST, _MAP = 22.0, 7.0
_MOST_TEXTS = 6000
_WIDEST = 6.0  # points
_LINK = {"color": "#0072b2", "alpha": 0.55}
_MARKERS: dict[Mark, dict[str, Any]] = {
    Mark.PLAIN: {"marker": "s", "color": INK, "linewidths": 0},
    Mark.EXCEPTION: {"marker": "X", "color": RED, "linewidths": 0},
    Mark.VOID: {"marker": "o", "facecolors": "white", "edgecolors": "#8a949e", "linewidths": 0.6},
}


def _is_plan(drawing: Drawing) -> bool:
    return not any(drawing.rows) and not any(drawing.columns)


def _has_texts(drawing: Drawing) -> bool:
    return bool(drawing.texts) and drawing.marks.size <= _MOST_TEXTS


def _entry_size(drawing: Drawing) -> tuple[float, float]:
    """The inches of one entry."""
    rows, columns = drawing.marks.shape
    if _has_texts(drawing):
        longest = max(len(text) for row in drawing.texts or () for text in row)
        width = _LETTER * longest + 0.2
        side = max(width + 0.3 if drawing.links else width, 0.6)
        return (side, side) if _is_plan(drawing) else (width, _LINE)
    return min(_SYMBOL, _LARGEST / columns), min(_SYMBOL, _LARGEST / rows)


def _column_names(drawing: Drawing) -> tuple[int, float]:
    """The angle of the columns' names, and the inches that they take above the entries."""
    width, longest = _entry_size(drawing)[0], 0.85 * _LETTER * max(map(len, drawing.columns))
    return (90, longest) if longest > width > 0.09 else (0, 0.12)


def _rgb(colour: str) -> list[int]:
    return list(bytes.fromhex(colour[1:]))


def _background(drawing: Drawing, as_pixels: bool) -> Any:
    palette = np.array([*map(_rgb, TINTS), _rgb("#ffffff")], np.uint8)
    colours = np.full(drawing.marks.shape, -1) if drawing.colours is None else drawing.colours
    pixels = palette[np.where(colours < 0, -1, colours % len(TINTS))]
    if as_pixels:
        pixels[drawing.marks == Mark.PLAIN] = _rgb(INK)
        pixels[drawing.marks == Mark.EXCEPTION] = _rgb(RED)
    return pixels


def _draw(axes: Any, drawing: Drawing) -> None:
    width, height = _entry_size(drawing)
    as_pixels = min(width, height) < 0.06
    axes.imshow(_background(drawing, as_pixels), aspect="auto", interpolation="none")
    for mark, style in _MARKERS.items():
        rows, columns = np.nonzero(
            (drawing.marks == mark) & (not (as_pixels or _has_texts(drawing)))
        )
        size = (72 * min(width, height) * (0.35 if mark == Mark.VOID else 0.7)) ** 2
        axes.scatter(columns, rows, size, **style)
        if mark in drawing.legend:
            axes.scatter([], [], 36, label=drawing.legend[mark], **style)
    ground = {"boxstyle": "round", "facecolor": "white", "linewidth": 0} if drawing.links else None
    for row, column in np.ndindex(drawing.marks.shape) if _has_texts(drawing) else ():
        colour = RED if drawing.marks[row, column] == Mark.EXCEPTION else INK
        text = entry_text(drawing, row, column)
        axes.text(column, row, text, ha="center", va="center", color=colour, bbox=ground)
    _frame(axes, drawing, width, height)
    if drawing.links:
        _draw_links(axes, drawing.links)


def _draw_links(axes: Any, links: Sequence[Link]) -> None:
    """Draw the flows as lines. A line that would pass through other entries bends round them."""
    least, most = (extreme(link.flow for link in links) for extreme in (min, max))
    for one, other, flow in links:
        steps = math.gcd(one[0] - other[0], one[1] - other[1])
        bend = f"arc3,rad={0 if steps == 1 else 0.7 / math.dist(one, other)}"
        style = {"arrowstyle": "-", "connectionstyle": bend, "linewidth": _WIDEST * flow / most}
        axes.annotate("", one[::-1], other[::-1], arrowprops=style | _LINK, zorder=2)
    for flow in dict.fromkeys((most, least)):
        axes.plot([], [], linewidth=_WIDEST * flow / most, label=f"{flow:,.6g}", **_LINK)
    title = f"The {len(links)} largest flows, both ways together"
    axes.legend(title=title, loc="upper left", bbox_to_anchor=(0, 0), ncols=2, alignment="left")


def _frame(axes: Any, drawing: Drawing, width: float, height: float) -> None:
    rows, columns = drawing.marks.shape
    plan = _is_plan(drawing)
    for place in range(1, rows) if plan else breaks(drawing.row_groups):
        axes.axhline(place - 0.5, color="#b5bdc4", linewidth=0.6)
    for place in range(1, columns) if plan else breaks(drawing.column_groups):
        axes.axvline(place - 0.5, color="#b5bdc4", linewidth=0.6)
    angle, above = _column_names(drawing)
    axes.tick_params(length=0, labeltop=True, labelbottom=False, labelsize=7.5)
    axes.set_xticks(*((range(columns), drawing.columns) if width > 0.09 else ([],)))
    axes.set_yticks(*((range(rows), drawing.rows) if height > 0.09 else ([],)))
    axes.tick_params("x", labelrotation=angle)
    axes.set(xlim=(-0.5, columns - 0.5), ylim=(rows - 0.5, -0.5))
    axes.spines[:].set(visible=True, color="#8a949e")
    # Left to itself, a title would move above the names only after the picture has been cropped.
    axes.set_title(drawing.title, loc="left", y=1, pad=72 * above + 9)
    if drawing.legend:
        axes.legend(
            loc="upper left", bbox_to_anchor=(0, 0), ncols=3, handletextpad=0.1, borderpad=0.2
        )


def _draw_routes(axes: Any, chart: RouteMap) -> None:
    """The first and the last leg of each route are faint, since they would hide the rest."""
    dot = min(40 / math.sqrt(len(chart.points)), 4)
    for route in chart.routes:
        places = chart.points[list(route)]
        (line,) = axes.plot(*places[1:-1].T, marker="o", markersize=dot, linewidth=dot / 3)
        for leg in (places[:2], places[-2:]):
            axes.plot(*leg.T, color=line.get_color(), linewidth=0.5, alpha=0.3, zorder=1)
    axes.scatter(*chart.points[[each[0] for each in chart.routes]].T, 60, INK, "s", zorder=3)
    axes.set_aspect("equal", "datalim")
    axes.set_title(chart.title, loc="left")
    axes.grid(False)


def solution_picture(heading: str, drawings: Sequence[AnyDrawing], text: str) -> Any:
    """The drawings one below the other; or with none, the text."""
    picture = canvas.figure(1, 1)
    picture.set_layout_engine("none")  # positions are inches, and saving crops to what is drawn
    top = 0.0
    for drawing in drawings:
        if isinstance(drawing, Gantt) and len(drawing.bars):
            width, height = gantt_size(drawing)
            draw_gantt(picture.add_axes((0, -top - 0.4 - height, width, height)), drawing)
            top += 0.9 + height
        elif isinstance(drawing, RouteMap):
            _draw_routes(picture.add_axes((0, -top - 0.4 - _MAP, _MAP, _MAP)), drawing)
            top += 0.9 + _MAP
        elif isinstance(drawing, Drawing) and drawing.marks.size:
            (rows, columns), (width, height) = drawing.marks.shape, _entry_size(drawing)
            top += 0.5 + _column_names(drawing)[1] + rows * height
            _draw(picture.add_axes((0, -top, columns * width, rows * height)), drawing)
            top += 0.3
    picture.text(0, 0, heading, weight="bold", size=10)
    if not top:
        lines = [piece for line in text.splitlines() for piece in textwrap.wrap(line, 90)]
        picture.text(0, -0.2, "\n".join(lines[:400]), va="top", family="monospace")
    return picture
