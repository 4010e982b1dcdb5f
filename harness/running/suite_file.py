"""The TOML format of a suite, and errors that point at its lines."""

import re
import tomllib
from pathlib import Path
from typing import Annotated, Any

import msgspec
from msgspec import Meta, Struct

from harness.errors import FileError, unknown
from harness.files import read_text
from harness.references import STANDINGS, Standing

FORMAT = 1

Text = Annotated[str, Meta(min_length=1)]


class ReferenceTable(Struct, forbid_unknown_fields=True):
    value: int | float | str
    standing: Standing
    source: Text
    decimals: Annotated[int, Meta(ge=0, le=15)] | None = None


class InstanceTable(Struct, forbid_unknown_fields=True):
    name: Text | None = None
    problem: Text | None = None
    file: Text | None = None
    files: Text | None = None
    generator: Text | None = None
    suite: Text | None = None
    url: str | None = None
    mirror: str | None = None
    sha256: Annotated[str, Meta(pattern="^[0-9a-fA-F]{64}$")] | None = None
    reference: ReferenceTable | None = None


class SuiteTable(Struct, forbid_unknown_fields=True):
    instances: Annotated[list[InstanceTable], Meta(min_length=1)]
    format: int = FORMAT
    description: str = ""
    problem: Text | None = None
    solvers: Annotated[tuple[Text, ...], Meta(min_length=1)] = ("auto",)
    seeds: Annotated[int, Meta(ge=1)] = 1
    time: Annotated[float, Meta(gt=0, le=1e9)] | None = None
    iterations: Annotated[int, Meta(ge=1, le=2**62)] | None = None
    url: str = ""
    mirror: str = ""
    sources: dict[str, str] = msgspec.field(default_factory=dict)


class SuiteFile:
    """A suite file, parsed and checked for form. It is data: reading it runs no code."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._text = read_text(path)
        content = self._parse()
        version = content.get("format", FORMAT)
        if isinstance(version, int) and version != FORMAT:
            cause = f"suite format {version} is unknown: this release reads format {FORMAT}"
            raise self.error(cause, key="format")
        try:
            self.table = msgspec.convert(content, SuiteTable)
        except msgspec.ValidationError as error:
            raise self._explain(str(error)) from None

    def error(self, cause: str, instance: int | None = None, key: str = "") -> FileError:
        """An error at a key of the suite, or of the instance at this index."""
        lines = self._text.split("\n")
        heads = [n for n, line in enumerate(lines) if re.match(r"\s*\[\[\s*instances", line)]
        start, stop = 0, heads[0] if heads else len(lines)
        if instance is not None and instance < len(heads):
            start, stop = [*heads, len(lines)][instance : instance + 2]
        pattern = re.compile(rf"[^#]*\b{re.escape(key)}\s*=")
        found = (n for n in range(start, stop) if key and pattern.match(lines[n]))
        return FileError(self.path, cause, next(found, start) + 1)

    def _parse(self) -> dict[str, Any]:
        try:
            return tomllib.loads(self._text)
        except (ValueError, RecursionError) as error:
            cause, _, place = str(error).partition(" (at ")
            line = re.match(r"line (\d+)", place)
            number = int(line[1]) if line else self._text.rstrip().count("\n") + 1
            raise FileError(self.path, f"not valid TOML: {cause}", number) from None

    def _explain(self, message: str) -> FileError:
        """Turn msgspec's "Expected `int` - at `$.instances[2].name`" into an error with a line."""
        cause, _, location = message.partition(" - at ")
        index = re.search(r"instances\[(\d+)\]", location)
        key = (re.findall(r"\.(\w+)", location) or [""])[-1]
        if stray := re.search(r"unknown field `(.*)`", cause):
            owner = {"": SuiteTable, "instances": InstanceTable}.get(key, ReferenceTable)
            key, cause = stray[1], str(unknown("key", stray[1], owner.__struct_fields__))
        elif missing := re.search(r"missing required field `(.*)`", cause):
            cause = f"'{missing[1]}' is missing"
        elif key == "standing":
            cause = f"standing must be one of {', '.join(STANDINGS)}"
        else:
            cause = f"{key}: {cause[0].lower()}{cause[1:]}".replace(" | null", "").replace("`", "")
        return self.error(cause, int(index[1]) if index else None, key)
