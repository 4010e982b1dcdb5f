"""Finds the files that a suite names: its tables, and the paths or addresses of its instances."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath
from urllib.parse import quote

from harness.core.errors import InputError
from harness.core.files import plain_name
from harness.suites.downloads import RemoteFile
from harness.suites.suite_file import InstanceTable, SuiteFile


def origins_of(file: SuiteFile, entry: InstanceTable) -> list[tuple[str, Path | RemoteFile]]:
    """The name and the origin of each of an entry's instances."""
    folder = file.path.parent
    if entry.files:
        pattern = Path(entry.files)
        root = Path(pattern.anchor) if pattern.anchor else folder
        paths = sorted(filter(Path.is_file, root.glob(entry.files.removeprefix(pattern.anchor))))
        if not paths:
            raise InputError(f"no file matches '{entry.files}'")
        return [(plain_name(path).stem, path) for path in paths]
    relative = PurePosixPath(entry.file or "")
    name = plain_name(Path(relative.name)).stem
    url = file.table.url if entry.url is None else entry.url
    if not url:
        if entry.sha256:
            raise InputError("sha256 is for a file with a url")
        return [(name, folder / relative)]
    if not entry.sha256:
        raise InputError("a file with a url needs its sha256")
    mirror = file.table.mirror if entry.mirror is None else entry.mirror
    urls = tuple(each.replace("{file}", quote(relative.name)) for each in (url, mirror) if each)
    if not all(each.startswith(("http://", "https://")) for each in urls):
        raise InputError("a url or mirror must begin with https:// or http://")
    return [(name, RemoteFile(relative, urls, entry.sha256.lower()))]


def named_files(file: SuiteFile, within: frozenset[Path] = frozenset()) -> Iterator[Path]:
    """The local files that a suite names, found without its plugins. It is `within` others."""
    table, folder = file.table, file.path.parent
    tables = (table.table, table.published and table.published.file)
    yield from (folder / name for name in tables if name)
    for entry in table.instances:
        with suppress(InputError):
            if entry.file or entry.files:
                origins = (origin for _, origin in origins_of(file, entry))
                yield from (origin for origin in origins if isinstance(origin, Path))
            elif entry.suite and (other := (folder / entry.suite).resolve()) not in within:
                yield from named_files(SuiteFile(other), within | {other})
