"""Keeps a schedule's graph, with heads, tails and a critical path, and moves operations in it."""

from typing import Any

import numpy as np

from harness.search import Array, Compiled
from harness_jobshop.orders import Operations

# Unsigned, so that compiled code does not test each index for a count from the end. As wide as the
# lengths, so that one scaled index serves all arrays.
OPERATION = np.uint32


class Side(Compiled):
    """A schedule's graph as seen towards its start (`before`) or towards its end (`after`)."""

    job: Array
    """Each operation's neighbour in its job on this side, or the graph's `none`."""
    machine: Array
    """Each operation's neighbour on its machine on this side, or `none`."""
    lengths: Array
    """Each operation's head (`before`) or tail (`after`), plus its own duration. `none` has 0."""

    def by_job(self, operation: int) -> int:
        """The length of the operation's neighbour in its job."""
        return int(self.lengths[self.job[operation]])

    def by_machine(self, operation: int) -> int:
        """The length of the operation's neighbour on its machine."""
        return int(self.lengths[self.machine[operation]])

    def measure(self, operation: int, duration: int) -> None:
        self.lengths[operation] = max(self.by_job(operation), self.by_machine(operation)) + duration


class ScheduleGraph(Compiled):
    """The graph of a schedule, with its heads, its tails and one critical path. Only read it."""

    durations: Array
    """The duration of each operation."""
    machines: Array
    """The machine of each operation."""
    before: Side
    """The predecessors and the heads."""
    after: Side
    """The successors and the tails."""
    # `order` is a topological order of the operations, and `ranks` its inverse.
    order: Array
    ranks: Array
    first_steps: Array
    path: Array
    """The operations of the critical path, in its first `path_length` places."""
    block_ends: Array
    dragged: Array
    scratch: Array
    none: int
    """The number of operations, which also stands for a missing neighbour."""
    makespan: int = 0
    """The length of the critical path."""
    path_length: int = 0
    """The number of operations on the critical path."""
    block_count: int = 0
    """The number of its blocks, which are its runs of operations on one machine."""

    def head(self, operation: int) -> int:
        """The operation's earliest start."""
        return int(self.before.lengths[operation]) - int(self.durations[operation])

    def tail(self, operation: int) -> int:
        """The longest path from the operation's end to the end of the schedule."""
        return int(self.after.lengths[operation]) - int(self.durations[operation])

    def link(self, earlier: int, later: int) -> None:
        self.after.machine[earlier], self.before.machine[later] = later, earlier

    def measure(self, first: int, last: int) -> None:
        # The heads are computed from the rank `first` on, and the tails up to `last`.
        order, durations = self.order, self.durations
        # Unsigned ranks need no test for a count from the end. Each length waits for the ones
        # before it, so the two sides go together for as long as both have work.
        ahead, behind = np.uint64(first), np.uint64(last)
        together = min(len(order) - first, last + 1)
        for step in range(np.uint64(together)):
            self.before.measure(order[ahead + step], durations[order[ahead + step]])
            self.after.measure(order[behind - step], durations[order[behind - step]])
        for rank in range(np.uint64(first + together), np.uint64(len(order))):
            self.before.measure(order[rank], durations[order[rank]])
        for step in range(np.uint64(together), np.uint64(last + 1)):
            self.after.measure(order[behind - step], durations[order[behind - step]])

    def sort(self) -> None:
        # Orders and measures a newly linked graph: an operation is next once nothing blocks it.
        blockers, none, count = self.scratch, self.none, 0
        for operation in range(none):
            in_job, on_machine = self.before.job[operation], self.before.machine[operation]
            blockers[operation] = int(in_job < none) + int(on_machine < none)
            if blockers[operation] == 0:
                self.order[count], count = operation, count + 1
        for rank in range(none):
            if rank == count:
                raise ValueError("the orders of the machines form a cycle")
            done = self.order[rank]
            self.ranks[done] = rank
            for follower in (self.after.job[done], self.after.machine[done]):
                if follower < none:
                    blockers[follower] -= 1
                    if blockers[follower] == 0:
                        self.order[count], count = follower, count + 1
        self.measure(0, none - 1)

    def reach(self, first: int) -> int:
        # The length of the longest path that begins at a job's first operation.
        return int(self.after.lengths[first])

    def trace(self, choices: int) -> None:
        # Finds the makespan and a critical path. Where that forks, the bits of `choices` decide.
        tails, highest, salt = self.after.lengths, 0, ~choices & 0xFFFF
        for first in self.first_steps:
            highest = max(highest, self.reach(first) << 16 | (int(first) ^ salt))
        self.makespan = highest >> 16
        operation, none = OPERATION(highest & 0xFFFF ^ salt), OPERATION(self.none)
        length = blocks = 0
        while operation < none:
            self.path[length], self.block_ends[blocks] = operation, length
            in_job, on_machine = self.after.job[operation], self.after.machine[operation]
            lean = choices >> (length & 31) & 1
            stays = int(tails[on_machine]) + lean > tails[in_job]
            operation = on_machine if stays else in_job
            length += 1
            blocks += int((operation != on_machine) | (operation >= none))
        self.path_length, self.block_count = length, blocks

    def block(self, number: int) -> tuple[int, int]:
        """The first and the last place on the path of one of its blocks."""
        return int(self.block_ends[number - 1]) + 1 if number else 0, int(self.block_ends[number])

    def sides(self, forward: bool) -> tuple[Side, Side, int]:
        """The sides behind and ahead of an operation that moves, and its step: 1 or -1."""
        return (self.before, self.after, 1) if forward else (self.after, self.before, -1)

    def is_safe(self, moved: int, passed: int) -> bool:
        """Whether it is sure to make no cycle to put an operation just beyond another one.

        A cycle needs a path from the moved operation's job to the one that it passes last. Heads
        or tails may show that there is no room for one.
        """
        behind, ahead, _ = self.sides(self.ranks[moved] < self.ranks[passed])
        follower = ahead.job[moved]
        return (follower != passed) & (
            (follower >= self.none)
            | (ahead.lengths[follower] - self.durations[follower] < ahead.lengths[passed])
            | (behind.lengths[follower] > behind.lengths[passed] - self.durations[passed])
        )

    def estimate(self, moved: int, passed: int) -> int:
        """The longest path through the operations that such a move shifts, by the old lengths.

        That is the estimate of Balas and Vazacopoulos.
        """
        behind, ahead, _ = self.sides(self.ranks[moved] < self.ranks[passed])
        reach, longest, other, durations = behind.by_machine(moved), 0, moved, self.durations
        while other != passed:
            other = ahead.machine[other]
            if other == self.none:
                raise ValueError("the two operations of a move must be on one machine")
            reach = max(reach, behind.by_job(other)) + int(durations[other])
            longest = max(longest, reach + ahead.by_job(other))
        reach = max(reach, behind.by_job(moved)) + int(durations[moved])
        return max(longest, reach + max(ahead.by_job(moved), ahead.by_machine(passed)))

    def shift(self, moved: int, passed: int) -> None:
        # Puts an operation just beyond another of its machine. That must make no cycle.
        start, stop = int(self.ranks[moved]), int(self.ranks[passed])
        behind, ahead, step = self.sides(start < stop)
        self.link(self.before.machine[moved], self.after.machine[moved])
        beyond = ahead.machine[passed]
        ahead.machine[passed], behind.machine[moved] = moved, passed
        ahead.machine[moved], behind.machine[beyond] = beyond, moved
        self._reorder(behind, start, stop, step)
        self.measure(min(start, stop), max(start, stop))

    def _reorder(self, behind: Side, start: int, stop: int, step: int) -> None:
        """Move the operation of rank `start` beyond `stop`, with those that depend on it."""
        order, ranks, dragged, waiting = self.order, self.ranks, self.dragged, self.scratch
        waiting[0], dragged[order[start]] = order[start], 1
        count, free, rank = 1, start, start
        while rank != stop:
            rank += step
            operation = order[rank]
            drags = dragged[behind.job[operation]] | dragged[behind.machine[operation]]
            # It is written to both places, since a branch here could not be predicted.
            dragged[operation], waiting[count] = drags, operation
            order[free], ranks[operation] = operation, free
            count, free = count + int(drags), free + step * (1 - int(drags))
        for index in range(count):
            operation = waiting[index]
            order[free], ranks[operation], dragged[operation] = operation, free, 0
            free += step


def unlinked(bounds: Array, ends: Array) -> dict[str, Any]:
    """The fields of a graph of the jobs alone. Job j has the node `ends[j]` on both sides."""
    none, nodes = int(bounds[-1]), int(ends.max()) + 1

    def side(step: int, outermost: Array) -> Side:
        job = np.arange(none + 1) + step
        job[outermost], job[none] = ends, none
        machine = np.full(none + 1, none, OPERATION)
        return Side(job.astype(OPERATION), machine, np.zeros(nodes, np.int32))

    return {
        "before": side(-1, bounds[:-1]),
        "after": side(1, bounds[1:] - 1),
        "order": np.arange(none, dtype=OPERATION),
        "ranks": np.arange(none, dtype=OPERATION),
        "first_steps": bounds[:-1].astype(OPERATION),
        "path": np.zeros(none, OPERATION),
        "block_ends": np.zeros(none, OPERATION),
        "dragged": np.zeros(nodes, np.uint8),
        "scratch": np.zeros(none + 1, OPERATION),
        "none": none,
    }


def unlinked_graph(operations: Operations) -> ScheduleGraph:
    """The graph of the jobs alone, not yet measured."""
    return ScheduleGraph(
        durations=np.append(operations.durations, 0).astype(np.int32),
        machines=operations.machines.astype(OPERATION),
        **unlinked(np.unique(operations.bounds), operations.bounds[-1:]),
    )
