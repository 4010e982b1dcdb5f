"""The names in a file, and their numbers."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Self

from harness.core.drawings import labels


def _key(name: str) -> str:
    """Without case or a full stop, and without the apostrophe by which a CSV disarms a formula."""
    return re.sub(r"^'(?=[=+@-])|(?<=\w)\.$", "", unicodedata.normalize("NFKC", name)).casefold()


def _natural(name: str) -> list[tuple[int, str]]:
    return [
        (len(part) * part.isdecimal(), part) for part in re.findall(r"\d+|\D+", name.casefold())
    ]


class Names:
    """Numbers from 0 for names, whatever their case. M2 comes before M10, in any order of rows."""

    def __init__(self, names: Iterable[str], sort: bool = True) -> None:
        spelling: dict[str, str] = {}
        for name in dict.fromkeys(names):
            spelling.setdefault(_key(name), str(name))
        self.shown = tuple(sorted(spelling.values(), key=_natural) if sort else spelling.values())
        self._numbers = {_key(name): number for number, name in enumerate(self.shown)}

    @classmethod
    def of(cls, names: Iterable[str], count: int, prefix: str = "") -> Self:
        """An instance's names in their order, or else its numbers from 1."""
        return cls(labels(list(names), count, prefix), sort=False)

    def __len__(self) -> int:
        return len(self.shown)

    def __getitem__(self, name: str) -> int:
        return self._numbers[_key(name)]

    def find(self, name: str) -> int | None:
        return self._numbers.get(_key(name))
