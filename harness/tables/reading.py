"""This module opens a workbook or a text file, and returns its content as tables of clean cells."""

import re
import unicodedata
import warnings
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from harness.core.errors import FileError, unknown
from harness.core.files import as_file_error, read_text
from harness.core.outputs import note_inputs
from harness.tables.account import Account
from harness.tables.blocks import blocks
from harness.tables.numbers import Decimal
from harness.tables.table import Row, Table
from harness.tables.text import text_rows

MAX_CELLS = 50_000_000

_UNSEEN = re.compile("[\x00-\x1f\x7f-\x9f\xad\u200b-\u200f\u202a-\u202e\u2060\ufeff]")
_RULE = re.compile("(:?-{2,}:?)?")
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FOREIGN = {
    "JSON": r'\s*(\{\s*["}]|\[\s*[\[{"])',
    "XML or HTML": r"\s*<(\?xml|!|[a-zA-Z]+[ >](?s:.*)</)",
    "PDF": "%PDF",
}


def _clean(cell: str) -> str:
    """A cell trimmed, with single spaces, and without anything that a terminal would act on."""
    if cell.isascii() and (cell.isalnum() or not cell):
        return cell
    plain = unicodedata.normalize("NFC", _UNSEEN.sub("", " ".join(cell.split())).strip())
    return cell if plain == cell else plain


def _is_markdown(cells: list[str]) -> bool:
    """Whether a row is a fence around a table, or the rule below its header."""
    is_rule = len(cells) > 1 and cells[-1][-1] in "-:" and all(map(_RULE.fullmatch, cells))
    return is_rule or cells[0].startswith("```")


def _rows(path: Path, raw: Iterable[tuple[int, list[str]]]) -> list[Row]:
    rows, count = [], 0
    for line, cells in raw:
        if (count := count + len(cells)) > MAX_CELLS:
            raise _too_many_cells(path)
        whole = f" {' '.join(filter(None, cells))} "
        if not (whole.isascii() and whole.isprintable()) or "  " in whole:
            cells = list(map(_clean, cells)) if any(cells) else []
        while cells and not cells[-1]:
            cells.pop()
        if cells and not _is_markdown(cells):
            rows.append(Row(line, cells))
    return rows


def _too_many_cells(path: Path) -> FileError:
    return FileError(path, f"it has more than the limit of {MAX_CELLS:,} cells")


@lru_cache(maxsize=1)
def _cached(
    path: Path, encoding: str | None, stamp: object
) -> tuple[list[Table] | FileError, list[Any]]:
    """A file's tables or its error, with its warnings. Cached, since each problem looks at it."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            return _read(path, encoding), caught or []
        except FileError as error:
            return error.with_traceback(None), []


def _start(path: Path) -> bytes:
    with as_file_error(path), path.open("rb") as file:
        return file.read(4)


def is_workbook(path: Path) -> bool:
    return _start(path) in (_ZIP, _OLD_EXCEL)


def _read(path: Path, encoding: str | None) -> list[Table]:
    if (start := _start(path)) in (_ZIP, _OLD_EXCEL):
        from harness.tables.workbook import open_workbook

        with open_workbook(path, is_zip=start == _ZIP) as sheets:
            return [Table(path, _rows(path, rows), "", name) for name, rows in sheets.items()]
    text = "%PDF" if start == b"%PDF" else read_text(path, encoding=encoding)
    for name in (name for name, sign in _FOREIGN.items() if re.match(sign, text)):
        raise FileError(path, f"{name} is not read. Save the table as CSV or xlsx")
    delimiter, rows = text_rows(path, text)
    padding = 2 * text.count("  ") if delimiter == " " else 0
    if text.count(delimiter) - padding > MAX_CELLS:
        raise _too_many_cells(path)
    return [Table(path, _rows(path, rows), delimiter)]


def read_tables(
    path: Path, *, sheet: str | None = None, encoding: str | None = None, decimal: Decimal = "auto"
) -> list[Table]:
    """A workbook's visible sheets that hold anything, or a text file as one table."""
    with as_file_error(path):
        status = path.stat()
    stamp = (status.st_dev, status.st_ino, status.st_mtime_ns, status.st_ctime_ns, status.st_size)
    note_inputs([path])
    found, caught = _cached(path, encoding, stamp)
    if isinstance(found, FileError):
        raise found
    for warning in caught:
        warnings.warn(warning.message, stacklevel=2)
    tables = [replace(table, decimal=decimal, account=Account()) for table in found if table.rows]
    if not tables:
        raise FileError(path, "the file holds no data", 1)
    if sheet is None:
        return tables
    if chosen := [table for table in tables if table.sheet.casefold() == sheet.casefold()]:
        return chosen
    raise FileError(path, str(unknown("sheet", sheet, filter(None, (t.sheet for t in tables)))))


_split: dict[int, tuple[list[Row], list[Table]]] = {}


def read_blocks(sheets: list[Table]) -> list[Table]:
    """Split sheets into their tables. Those of the last file are cached, as each problem looks."""
    known = dict(_split)
    _split.clear()
    for sheet in sheets:
        _split[id(sheet.rows)] = known.get(id(sheet.rows)) or (sheet.rows, blocks(sheet))
    return [table for _, tables in _split.values() for table in tables]
