"""Collects the files that one import or one run uses, and tells its inputs from its own output."""

import os
import re
import stat
from dataclasses import dataclass, field
from pathlib import Path

from harness.sources.digests import UNKNOWN, Sources, file_digest, stamp

# These belong to the machine, as its processor does.
_SYSTEM = re.compile(
    r"/(dev(?!/shm)|etc|proc|sys|(var/)?run(?!/media|/user)|(usr/)?lib(64)?|usr/share)(/|$)"
)


def _is_folder(path: str) -> bool:
    return any(map(stat.S_ISDIR, stamp(path)[:1]))


@dataclass
class Record:
    """What one import or one run has used.

    `files` has the stamp of each file at its first use, `made` those that it wrote anew, and
    `extended` those that it added to. If it `follows`, the programs that it starts are traced.
    """

    modules: set[str] = field(default_factory=set)
    sources: Sources = field(default_factory=dict)
    files: dict[str, tuple[int, ...]] = field(default_factory=dict)
    made: set[Path] = field(default_factory=set)
    extended: set[Path] = field(default_factory=set)
    follows: bool = False
    has_traced: bool = False

    def read(self, path: str) -> None:
        place = Path(path).absolute()
        is_its_own = not self.made.isdisjoint([place, *place.parents])
        if is_its_own or _SYSTEM.match(str(place)) or "__pycache__" in place.parts:
            return
        if place in self.extended:
            self.escaped()
        else:
            self.files.setdefault(path, stamp(path))

    def looked_at(self, path: str) -> None:
        """Note a file, but not a folder: programs look into their working folder for no reason."""
        if not _is_folder(path):
            self.read(path)

    def making(self, path: str) -> None:
        if not _is_folder(path):
            self.made.add(Path(path).absolute())

    def opened(self, path: str, flags: int) -> None:
        """Note a file that is about to be opened with these flags."""
        if flags & (os.O_TRUNC | os.O_EXCL):
            self.making(path)
        elif flags & os.O_WRONLY:
            self.extended.add(Path(path).absolute())
        else:
            self.looked_at(path)

    def escaped(self) -> None:
        """Note that something is used which cannot be seen."""
        self.sources[UNKNOWN] = ""

    def close(self) -> None:
        """Take the digests of the files. That of one which has changed since cannot be known."""
        for path, when_read in list(self.files.items()):
            found = file_digest(path)
            if stamp(path) == when_read:
                self.sources[f"file:{path}"] = found
            else:
                self.escaped()
