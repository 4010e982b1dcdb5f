"""Copies a suite so that it works in another folder or on another machine, for `harness pack`."""

import hashlib
import re
import tomllib
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path, PurePath
from typing import Any

from harness.core.files import as_file_error, make_folder, read_text
from harness.core.outputs import copy_file, write_text
from harness.suites.loading import is_path


def _place(written: str, elsewhere: str) -> tuple[PurePath, PurePath]:
    """The folder at which a path or pattern begins, and the folder that stands for it in a copy."""
    path = PurePath(written)
    if not path.anchor and ".." not in path.parts:
        return PurePath(), PurePath()
    fixed = takewhile(lambda part: not re.search(r"[*?[]", part), path.parts[:-1])
    return PurePath(*fixed), PurePath(elsewhere)


def _moved(holder: dict[str, Any], key: str, elsewhere: str) -> tuple[PurePath, PurePath]:
    """Point a path that leaves the suite's folder into `elsewhere`, and give both beginnings."""
    old, new = _place(holder[key], elsewhere)
    holder[key] = (new / PurePath(holder[key]).relative_to(old)).as_posix()
    return old, new


def copy_suite(source: Path, target: Path) -> dict[Path, str]:
    """Copy a suite with its tables and the suite files that it borrows from, but no instance.

    It gives the place and the SHA-256 of each local instance file that the copy needs. Comments are
    left out.
    """
    import tomli_w

    content, needed = tomllib.loads(read_text(source)), dict[Path, str]()
    tables = [(content, "table"), (content.get("published", {}), "file")]
    for holder, key in ((holder, key) for holder, key in tables if key in holder):
        original = source.parent / holder[key]
        _moved(holder, key, "facts" if key == "table" else "published")
        copy_file(original, target.parent / holder[key])
    for number, entry in enumerate(content["instances"], start=1):
        if is_path(entry.get("suite", "")):
            original = source.parent / entry["suite"]
            entry["suite"] = f"borrowed-{number}/{original.name}"
            needed |= copy_suite(original, target.parent / entry["suite"])
        elif "files" in entry or ("file" in entry and not entry.get("url", content.get("url"))):
            for original, place in _local_files(source.parent, entry, f"instances-{number}"):
                with as_file_error(original):
                    needed[target.parent / place] = hashlib.sha256(
                        original.read_bytes()
                    ).hexdigest()
    make_folder(target.parent)
    write_text(target, tomli_w.dumps(content))
    return needed


def _local_files(folder: Path, entry: dict[str, Any], home: str) -> Iterator[tuple[Path, PurePath]]:
    key = "files" if "files" in entry else "file"
    old, new = _moved(entry, key, home)
    root, rest = folder / old, PurePath(entry[key]).relative_to(new)
    paths = sorted(filter(Path.is_file, root.glob(str(rest)))) if key == "files" else [root / rest]
    return ((path, new / path.relative_to(root)) for path in paths)
