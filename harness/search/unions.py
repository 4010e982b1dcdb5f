"""Several neighbourhoods as one."""

from collections.abc import Sequence

import numpy as np

from harness.search.lanes import aligned_zeros
from harness.search.moves import NO_MOVE, Candidate, Cost, Neighbourhood
from harness.search.primitives import blocked


class Union(Neighbourhood):
    """Two neighbourhoods as one. Each works in its own stretch of a shared table."""

    first: Neighbourhood
    second: Neighbourhood

    def delta(self, index: int) -> Cost:
        split = len(self.first.deltas)
        return self.first.delta(index) if index < split else self.second.delta(index - split)

    def describe(self, index: int, move: Candidate) -> None:
        split = len(self.first.deltas)
        if index < split:
            self.first.describe(index, move)
        else:
            self.second.describe(index - split, move)

    def allows(self, index: int) -> bool:
        split = len(self.first.deltas)
        return self.first.allows(index) if index < split else self.second.allows(index - split)

    def members(self) -> list[Neighbourhood]:
        return self.first.members() + self.second.members()

    def fill(self) -> None:
        self.first.fill()
        self.second.fill()

    def update(self, move: Candidate) -> None:
        self.first.update(move)
        self.second.update(move)

    def locate(self, element: int, slot: int, scratch: Candidate) -> int:
        one = self.first.locate(element, slot, scratch)
        other = self.second.locate(element, slot, scratch)
        if other == NO_MOVE:
            return one
        other += len(self.first.deltas)
        return one if one != NO_MOVE and self.deltas[one] <= self.deltas[other] else other


class Widened(Neighbourhood):
    """A neighbourhood that keeps its own table, and a copy of it in a wider type."""

    inner: Neighbourhood

    def delta(self, index: int) -> Cost:
        return self.inner.delta(index)

    def describe(self, index: int, move: Candidate) -> None:
        self.inner.describe(index, move)

    def allows(self, index: int) -> bool:
        return self.inner.allows(index)

    def members(self) -> list[Neighbourhood]:
        return [self.inner]

    def fill(self) -> None:
        self.inner.fill()
        self._copy()

    def update(self, move: Candidate) -> None:
        self.inner.update(move)
        self._copy()

    def _copy(self) -> None:
        narrow, wide = self.inner.deltas, self.deltas
        for index in range(len(wide)):
            wide[index] = blocked(wide) if narrow[index] == blocked(narrow) else narrow[index]


def unite(members: Sequence[Neighbourhood]) -> Neighbourhood:
    """One neighbourhood that holds the moves of all members, in order."""
    kind = np.result_type(*(member.deltas for member in members))
    members = [
        member if member.deltas.dtype == kind else Widened(member.deltas, member)
        for member in members
    ]
    table = aligned_zeros((sum(len(member.deltas) for member in members),), kind)
    united, end = members[0], len(members[0].deltas)
    united.deltas = table[:end]
    for member in members[1:]:
        start, end = end, end + len(member.deltas)
        member.deltas = table[start:end]
        united = Union(table[:end], united, member)
    return united
