"""Where files are kept, and the one place that turns a user's file into text."""

import codecs
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from harness.errors import FileError

DEFAULT_DATABASE = Path("harness.db")
MAX_FILE_BYTES = 256 * 2**20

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


def read_text(path: Path, *, fallback: str | None = None) -> str:
    """A text file's content, with each line ending in a line feed.

    The encoding is UTF-8 or what a byte-order mark says. Any other file is refused, unless
    `fallback` names the code page to read it in.
    """
    try:
        with path.open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > MAX_FILE_BYTES
            content = b"" if too_large else file.read(MAX_FILE_BYTES)
    except OSError as error:
        raise FileError(path, (error.strerror or str(error)).lower()) from None
    if too_large:
        raise FileError(path, f"larger than the limit of {MAX_FILE_BYTES // 2**20} MB")
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8-sig")
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        if fallback is None:
            line = content.count(b"\n", 0, error.start) + 1
            raise FileError(path, "not valid UTF-8: save the file as UTF-8", line) from None
        text = content.decode(fallback, errors="replace")
    if "\0" in text:
        raise FileError(path, "not a text file, or UTF-16 without a byte-order mark")
    return re.sub(r"\r*\n|\r", "\n", text.rstrip("\x1a"))


@contextmanager
def as_file_error(path: Path) -> Iterator[None]:
    """Turn the system's refusal into a message that names the path."""
    try:
        yield
    except OSError as error:
        raise FileError(path, (error.strerror or str(error)).lower()) from None


def write_bytes(path: Path, content: bytes) -> None:
    with as_file_error(path):
        path.write_bytes(content)


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode(errors="replace"))


def make_folder(path: Path) -> None:
    with as_file_error(path):
        path.mkdir(parents=True, exist_ok=True)


def read_integers(path: Path) -> list[tuple[int, list[int]]]:
    """The line number and the integers of each line that has any.

    `#` starts a comment. Anything but an integer is refused with its line, and so is a file
    that holds no number.
    """
    lines = []
    text = read_text(path, fallback="ascii")  # only comments can hold other letters
    for number, line in enumerate(text.split("\n"), start=1):
        words = line.partition("#")[0].split()
        for word in words:
            if not _INTEGER.fullmatch(word):
                cause = f"expected an integer of at most 19 digits, found {word[:30]!r}"
                raise FileError(path, cause, number)
        if words:
            lines.append((number, list(map(int, words))))
    if not lines:
        raise FileError(path, "the file holds no data", 1)
    return lines
