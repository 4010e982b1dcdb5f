"""This module reads users' files, and says where the cache and the database are.

All text that is read goes through `read_text`, which handles encodings and compression.
"""

import codecs
import gc
import os
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path, PurePath
from typing import BinaryIO

from harness.core.errors import FileError, HarnessWarning, InputError

DEFAULT_DATABASE = Path("harness.db")
MAX_FILE_BYTES = 256 * 2**20

_SEPARATORS = str.maketrans(',;"', "   ")
_PACKERS = {b"\x1f\x8b": "gzip", b"\xfd7zXZ\x00": "lzma", b"BZh": "bz2"}
_PACKED_SUFFIXES = (".gz", ".xz", ".bz2")
_COMMENT = re.compile(r"#(?!(?:REF|DIV/0|VALUE|NAME|NUM|NULL|SPILL|CALC)[!?]|N/A\b).*")
_INTEGER = re.compile(r"[+-]?[0-9]{1,19}")

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def cache_folder() -> Path:
    """The folder for compiled code and downloads: `HARNESS_CACHE`, or the user's cache."""
    import platformdirs

    chosen = os.environ.get("HARNESS_CACHE")
    return Path(chosen).expanduser() if chosen else platformdirs.user_cache_path("tabu-harness")


def _encoding_of(content: bytes) -> str:
    for mark, name in _MARKS:
        if content.startswith(mark):
            return name
    # UTF-16 with no mark has a zero in every other byte, where its letters are Latin.
    start = content[:400]
    zeros = [start[side::2].count(0) for side in (0, 1)]
    if 4 * max(zeros) > len(start) and min(zeros) <= len(start) // 50:
        return "utf-16-be" if zeros[0] > zeros[1] else "utf-16-le"
    return "utf-8-sig"


def _decode(path: Path, content: bytes, encoding: str | None) -> str:
    name = encoding or _encoding_of(content)
    try:
        return content.decode(name).removeprefix("\ufeff")
    except LookupError:
        raise InputError(f"unknown encoding '{encoding}'. Try one such as cp1250.") from None
    except UnicodeError:
        if name != "utf-8-sig":
            raise FileError(path, f"not valid {name}") from None
    if b"\0" not in content:
        notice = "not UTF-8, so read as Windows-1252. If names look wrong, give --encoding"
        warnings.warn(f"{path}: {notice}", HarnessWarning, stacklevel=1)
    return content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="backslashreplace")


def _line_ends(returns: re.Match[str]) -> str:
    """Any number of CRs before an LF is one line end, and each CR without one is too."""
    return "\n" if returns[0][-1] == "\n" else "\n" * len(returns[0])


def plain_name(path: Path) -> PurePath:
    """A file's name without the extension of a compression, such as .gz."""
    return PurePath(path.stem if path.suffix.lower() in _PACKED_SUFFIXES else path.name)


def _unpacked(path: Path, file: BinaryIO, packer: str) -> bytes:
    """Unpack a file, but stop one byte past the size limit."""
    try:
        with import_module(packer).open(file) as stream:
            return stream.read(MAX_FILE_BYTES + 1)
    except Exception as error:  # each of the three has errors of its own
        raise FileError(path, f"it is compressed, and cannot be unpacked: {error}") from None


class TooLarge(FileError):
    """A file is over the size limit, so it is no use trying another reader on it."""


def _content(path: Path) -> bytes:
    limit = f"the limit of {MAX_FILE_BYTES // 2**20} MB"
    with as_file_error(path), path.open("rb") as file:
        if os.fstat(file.fileno()).st_size > MAX_FILE_BYTES:
            raise TooLarge(path, f"larger than {limit}")
        start = file.peek(6)
        if not (packer := next((p for sign, p in _PACKERS.items() if start.startswith(sign)), "")):
            return file.read(MAX_FILE_BYTES)
        if len(content := _unpacked(path, file, packer)) > MAX_FILE_BYTES:
            raise TooLarge(path, f"it unpacks to more than {limit}")
        return content


def uncommented(text: str) -> str:
    """The text without its `#` comments. A spreadsheet's error, such as #REF!, is no comment."""
    return _COMMENT.sub("", text) if "#" in text else text


def read_text(path: Path, *, encoding: str | None = None) -> str:
    """A text file's content, with each line ending in a line feed.

    Unless `encoding` is given, the file is read as UTF-8, UTF-16 or UTF-32, or else, with a
    warning, as Windows-1252. A file that gzip, xz or bzip2 has compressed is unpacked.
    """
    if "\0" in (text := _decode(path, _content(path), encoding)):
        raise FileError(path, "not a text file")
    if "\r\r" not in text:
        text = text.replace("\r\n", "\n")
    return (re.sub(r"\r+\n?", _line_ends, text) if "\r" in text else text).rstrip("\x1a")


@contextmanager
def as_file_error(path: Path) -> Iterator[None]:
    """Turn an `OSError` inside this block into a `FileError` that names the path."""
    try:
        yield
    except OSError as error:
        raise FileError(path, (error.strerror or str(error)).lower()) from None


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A temporary folder for this block, in which an `OSError` such as a full disk is explained."""
    from tempfile import TemporaryDirectory

    with as_file_error(Path("the folder for temporary files")):
        scratch = TemporaryDirectory(ignore_cleanup_errors=True)
    with scratch as name, as_file_error(Path(name)):
        yield Path(name)


@contextmanager
def collector_paused() -> Iterator[None]:
    """Turn the garbage collector off inside this block.

    A large table is a million objects and no garbage, so collecting would double the reading time.
    """
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def write_whole(path: Path, content: bytes) -> None:
    """Write a file of the cache atomically, so that other processes see all of it or none.

    Its folder is created if need be, and it gets the mode that the umask allows.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    replace_file(path, content)


def replace_file(path: Path, content: bytes, mode: int | None = None) -> None:
    draft = path.with_name(f".{os.urandom(8).hex()}")
    try:
        draft.write_bytes(content)
        if mode is not None:
            draft.chmod(mode)
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()


def make_folder(path: Path) -> None:
    with as_file_error(path):
        path.mkdir(parents=True, exist_ok=True)


def is_title(line: str) -> bool:
    """Whether a line above a file's numbers holds words, and no spreadsheet's error."""
    return "#" not in line and bool(re.search(r"[^\W\d]{2}", line))


def read_integers(path: Path) -> list[tuple[int, list[int]]]:
    """The line number and the integers of each line that has any.

    Spaces, commas and semicolons separate them. `#` starts a comment, and lines of words above the
    first number are a title. Anything else is refused with its line, and so is a file that holds
    no number.
    """
    lines: list[tuple[int, list[int]]] = []
    for number, line in enumerate(uncommented(read_text(path)).split("\n"), start=1):
        words = line.translate(_SEPARATORS).split()
        if not lines and is_title(line):
            continue
        for word in words:
            if not _INTEGER.fullmatch(word):
                cause = f"expected an integer of at most 19 digits, found {word[:30]!r}"
                raise FileError(path, cause, number)
        if words:
            lines.append((number, list(map(int, words))))
    if not lines:
        raise FileError(path, "the file holds no data", 1)
    return lines


def lines_of(*blocks: Iterable[Iterable[object]]) -> str:
    """Join tables into the text of a file: one line for each row, with spaces between entries."""
    return "\n".join(" ".join(map(str, row)) for block in blocks for row in block)
