"""This module writes users' files, and refuses to replace one that could not be had again.

A command that writes runs inside `noting_inputs`, which notes each file that Python opens for
reading. `note_inputs` adds those that another process has read, or that a cache stands in for.
"""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from importlib.util import source_from_cache
from pathlib import Path
from typing import Any

from harness.core.errors import FileError
from harness.core.files import as_file_error, make_folder, replace_file

OWN_WORKBOOK = b"Written by tabu-harness"
"""The zip comment that ends each workbook of ours. A program that saves it again drops this."""

_DATABASE = b"SQLite format 3\0"
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

_inputs: ContextVar[set[str] | None] = ContextVar("inputs", default=None)


def note_inputs(paths: Iterable[str | bytes | Path]) -> None:
    """Count these files among those that the current command has read."""
    if (inputs := _inputs.get()) is not None:
        inputs.update(str(Path(os.fsdecode(path)).absolute()) for path in paths)


def _on_event(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "open":
        path, _, flags = arguments
        if not (isinstance(path, int) or flags & os.O_WRONLY):
            note_inputs([path])
            if isinstance(path, str) and path.endswith(".pyc"):
                with suppress(ValueError):  # it has no source
                    note_inputs([source_from_cache(path)])
    elif event == "sqlite3.connect":
        note_inputs(arguments)


@cache
def _listen() -> None:
    sys.addaudithook(_on_event)


@contextmanager
def noting_inputs() -> Iterator[set[str]]:
    """Collect the files that this block reads. A block inside it keeps its files to itself."""
    _listen()
    inputs: set[str] = set()
    outer = _inputs.set(inputs)
    try:
        yield inputs
    finally:
        _inputs.reset(outer)


def _is_input(path: Path) -> bool:
    """Whether a file was read under any name. A module may have been imported long before."""
    namespaces = (getattr(module, "__dict__", {}) for module in list(sys.modules.values()))
    sources = (namespace.get("__file__") for namespace in namespaces)
    for other in [*(_inputs.get() or ()), *(each for each in sources if isinstance(each, str))]:
        with suppress(OSError):
            if path.samefile(other):
                return True
    return False


def _why_kept(path: Path) -> str | None:
    with noting_inputs(), path.open("rb") as file:  # this look does not make it an input
        start = file.read(len(_DATABASE))
        if start == _DATABASE:
            return "is a database"
        if start.startswith(_WORKBOOKS) and not file.read().endswith(OWN_WORKBOOK):
            return "is a workbook or an archive that another program saved"
    return "is an input of this command" if _is_input(path) else None


def check_output(path: Path) -> None:
    """Refuse a path that may not be written. A command asks this before its long work."""
    with as_file_error(path):
        if not path.parent.is_dir():
            raise FileError(path, "its folder does not exist")
        if path.is_file() and (cause := _why_kept(path)):
            raise FileError(path, f"{cause}, so it is not overwritten. Give another name")


def write_bytes(path: Path, content: bytes) -> None:
    """Write a user's file. A failure leaves what was there before, and no cut-off file."""
    check_output(path)
    with as_file_error(path):
        if not path.exists():
            replace_file(path.resolve(), content)
        elif path.is_file() and all(os.access(each, os.W_OK) for each in (path, path.parent)):
            replace_file(path.resolve(), content, path.stat().st_mode)
        else:  # a pipe or a device, or a file that may not be replaced
            path.write_bytes(content)


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode(errors="replace"))


def copy_file(source: Path, target: Path) -> None:
    with as_file_error(source):
        content = source.read_bytes()
    make_folder(target.parent)
    write_bytes(target, content)
