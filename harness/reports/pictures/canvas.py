"""Makes and saves figures, in one style and without a screen."""

import base64
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from harness.core.errors import import_extra
from harness.core.outputs import write_bytes

FORMATS = ("pdf", "svg", "png")

# Okabe and Ito's colours, which the colour-blind can tell apart. Dashes do that in grey print.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_DASHES = ("-", "--", "-.", ":")
_LOG = ", log scale"
_MARKERS = "os^DvPX*"
_STYLE = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "text.parse_math": False,  # a name with $ in it stays text
    "pdf.fonttype": 42,  # journals refuse Type 3
    "svg.hashsalt": "harness",
}
_UNDATED = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {}}


@contextmanager
def styled() -> Iterator[None]:
    """Apply the harness's style. Figures must be made and saved inside this block."""
    with import_extra("matplotlib", "plot").rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def figure(width: float, height: float) -> Any:
    return import_extra("matplotlib.figure", "plot").Figure((width, height), layout="constrained")


def line_style(place: int) -> dict[str, Any]:
    return {"color": COLOURS[place % len(COLOURS)], "linestyle": _DASHES[place % len(_DASHES)]}


def marker_style(place: int) -> dict[str, Any]:
    return {"color": COLOURS[place % len(COLOURS)], "marker": _MARKERS[place % len(_MARKERS)]}


def numbers_on(axis: Any) -> list[str]:
    """The labels that an axis shows."""
    low, high = sorted(axis.get_view_interval())
    scales = (
        (axis.get_majorticklocs(), axis.get_major_formatter()),
        (axis.get_minorticklocs(), axis.get_minor_formatter()),
    )
    return [
        label
        for places, formatter in scales
        for place, label in zip(places, formatter.format_ticks(places), strict=True)
        if label and low <= place <= high
    ]


def _number_axes(picture: Any) -> None:
    """Label each log axis as such. Give it more ticks if it shows under two numbers."""
    ticker = import_extra("matplotlib.ticker", "plot")
    for axis in (axis for axes in picture.axes for axis in (axes.xaxis, axes.yaxis)):
        if axis.get_scale() == "linear":
            continue
        if label := axis.get_label_text().removesuffix(_LOG):
            axis.set_label_text(label + _LOG)
        if len(numbers_on(axis)) < 2:
            low, high = sorted(axis.get_view_interval())
            even = ticker.MaxNLocator(3, steps=[1, 2, 5, 10], min_n_ticks=3)
            axis.set_major_locator(ticker.LogLocator(subs=(1, 3)) if 0 < 10 * low < high else even)
            axis.set_major_formatter(lambda value, _: f"{value:,.10g}")
            axis.set_minor_locator(ticker.NullLocator())


def rendered(picture: Any, format: str) -> bytes:
    _number_axes(picture)
    buffer = io.BytesIO()
    picture.savefig(buffer, format=format, dpi=150, metadata=_UNDATED[format], bbox_inches="tight")
    return buffer.getvalue()


def data_address(picture: Any, format: str) -> str:
    """An address that holds the picture itself, for a page."""
    kind = "svg+xml" if format == "svg" else format
    return f"data:image/{kind};base64,{base64.b64encode(rendered(picture, format)).decode()}"


def save(picture: Any, path: Path) -> None:
    write_bytes(path, rendered(picture, path.suffix[1:].lower()))
