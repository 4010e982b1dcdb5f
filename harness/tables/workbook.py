"""The sheets of an xlsx file, through openpyxl."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from harness.core.errors import FileError, InputError, import_extra
from harness.core.files import MAX_FILE_BYTES
from harness.tables.numbers import Stored

_MOST_ROWS = 2**20
_NEVER_COMPUTED = re.compile(
    rb'<c(?![^>]*t="str")[^>]*><f[^>]*?(?:/>|>[^<]*</f>)\s*(?:<v\s*/>|<v></v>)?</c>'
)


def _inspect(path: Path) -> None:
    """A member cannot unpack to more than it declares, so the sum bounds all that follows."""
    with zipfile.ZipFile(path) as archive:
        if (size := sum(member.file_size for member in archive.infolist())) > MAX_FILE_BYTES:
            limit = f"more than the limit of {MAX_FILE_BYTES // 2**20} MB"
            raise FileError(path, f"it unpacks to {size // 2**20:,} MB, {limit}")
        for name in archive.namelist():
            if (
                "worksheets/" in name
                and b"<f" in (xml := archive.read(name))
                and _NEVER_COMPUTED.search(xml)
            ):
                raise FileError(path, "a formula has no value. Save it again from a spreadsheet")


def _text(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    return Stored(f"{value:.15g}")


def _rows(path: Path, sheet: Any) -> Iterator[tuple[int, list[str]]]:
    sheet.reset_dimensions()  # what a file claims of its size may be wrong either way
    for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        if number > _MOST_ROWS:
            raise FileError(path, f"a sheet has more than the limit of {_MOST_ROWS:,} rows")
        yield number, list(map(_text, values))


@contextmanager
def open_workbook(path: Path) -> Iterator[dict[str, Iterator[tuple[int, list[str]]]]]:
    """The rows of each visible sheet, to be read within the block."""
    openpyxl = import_extra("openpyxl", "xlsx")
    try:
        _inspect(path)
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # they are about styles and extensions
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            yield {s.title: _rows(path, s) for s in book.worksheets if s.sheet_state == "visible"}
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error class of its own for a damaged file
        raise FileError(
            path, f"not a sound xlsx file ({type(error).__name__}: {error!s:.80})"
        ) from None
