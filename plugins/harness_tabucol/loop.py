"""The loop of TabuCol, for a fixed number of colours."""

from typing import Self

import numpy as np

from harness.search import (
    NO_MOVE,
    Array,
    Compiled,
    Monitor,
    Rng,
    aligned_zeros,
    blocked,
    copy,
    kernel,
    next_below,
)
from harness_tabucol.table import BLOCK, ClashTable, rounded_up
from harness_tabucol.tabu_lists import FACTOR, SPREAD, tenure

_WORST = 2**62


class Record(Compiled):
    """The fewest clashes of a whole run, which the host hears of if they are the run's value."""

    monitor: Monitor
    reports: bool
    clashes: int = _WORST

    def note(self, clashes: int) -> None:
        if clashes < self.clashes:
            self.clashes = clashes
            if self.reports:
                self.monitor.improved(clashes)


class TabuColSearch(Compiled):
    """`clock` counts iterations, and is set back before a time outgrows the table's integers."""

    table: ClashTable
    record: Record
    rng: Rng
    scores: Array
    ties: Array
    clock: int = 0

    @classmethod
    def of(cls, table: ClashTable, record: Record, rng: "np.random.Generator") -> Self:
        scores = aligned_zeros(table.deltas.shape, table.deltas.dtype)
        ties = np.zeros(len(scores), np.int32)
        return cls(table, record, Rng(int(rng.integers(2**62))), scores, ties)

    def improve(self, start: Array, iterations: int = _WORST) -> tuple[int, Array]:
        """The fewest clashes within so many iterations, and the last colouring that had them."""
        colours = start.astype(self.scores.dtype)
        return _search(self, colours, iterations), colours.astype(np.int64)

    def tick(self) -> None:
        self.clock += 1
        if self.clock > blocked(self.scores) // 2:
            _set_back(self.table.until, self.clock - 1)
            _set_back(self.table.waits, self.clock - 1)
            self.clock = 1

    def choose(self, fewest: int) -> int:
        """One of the best moves that are not tabu or lead below `fewest`, each equally likely."""
        table, scores = self.table, self.scores
        stop = rounded_up(table.count * table.width, BLOCK)
        lowest = self._score(stop, max(fewest - table.total, -blocked(scores)))
        count, index = 0, next_below(scores, 0, stop, lowest + 1)
        while index < stop:
            self.ties[count] = index
            count, index = count + 1, next_below(scores, index + 1, stop, lowest + 1)
        return int(self.ties[self.rng.below(count)]) if count else NO_MOVE

    def _score(self, stop: int, aspired: int) -> int:
        """Copy the admissible deltas to `scores`, block the others, and give the lowest."""
        deltas, waits, scores = self.table.deltas, self.table.waits, self.scores
        # All in the table's own type, or the vectoriser would widen each entry to 64 bits.
        clock, bound = scores.dtype.type(self.clock), scores.dtype.type(aspired)
        lowest = never = blocked(scores)
        for index in range(stop):
            delta = deltas[index]
            score = delta if (waits[index] < clock) | (delta < bound) else never
            scores[index] = score
            lowest = min(lowest, score)
        return int(lowest)


def _set_back(times: Array, by: int) -> None:
    for index in range(len(times)):
        if times[index] != blocked(times):
            times[index] = max(times[index] - by, 0)


@kernel
def _search(search: TabuColSearch, best: Array, iterations: int) -> int:
    table, record = search.table, search.record
    table.begin(best)
    search.clock, fewest, current = 0, table.total, table.colours[: len(best)]
    record.note(fewest)
    while fewest and iterations and record.monitor.step():
        iterations -= 1
        search.tick()
        index = search.choose(fewest)
        if index == NO_MOVE:
            continue
        if table.total == fewest and table.deltas[index] > 0:  # saved only when it is left
            copy(current, best)
        place, colour = divmod(index, table.width)
        wait = tenure(search.rng, table.count, SPREAD, FACTOR)
        table.recolour(place, colour, search.clock + wait)
        if table.total < fewest:
            fewest = table.total
            record.note(fewest)
    if table.total == fewest:
        copy(current, best)
    return fewest
