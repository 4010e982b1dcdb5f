"""Extends a schedule's graph by changes of machine, and by times before and after each job."""

from dataclasses import KW_ONLY
from typing import Any

import numpy as np

from harness.search import Array
from harness_jobshop.flexible.instance import FlexibleShop
from harness_jobshop.graph import OPERATION, ScheduleGraph, unlinked


def signed(number: Any) -> int:
    """Compiled code would make a float of an unsigned number that meets a signed one."""
    return int(np.int64(number))


class FlexibleGraph(ScheduleGraph):
    """A `ScheduleGraph` whose `machines` and `durations` are those that are chosen now.

    Job j has the node `none + 1 + j` at both of its ends. Its length `before` is the job's release
    date. Its length `after` is 0, unless due dates count: then it is the higher, the less room the
    job has, so that the critical path leads to a late job.
    """

    _: KW_ONLY
    choices: Array
    """Operation o has the choices from `choices[o]` to before `choices[o + 1]`."""
    choice_machines: Array
    """The machine of each choice."""
    choice_durations: Array
    """The duration of each choice."""
    firsts: Array
    """The first operation on each machine, or `none`."""

    def slot(self, operation: int) -> int:
        """The operation before this one on its machine, or `none` plus the machine's number."""
        earlier = signed(self.before.machine[operation])
        return earlier + signed(self.machines[operation]) if earlier == self.none else earlier

    def occupant(self, slot: int) -> int:
        """The operation that has a slot, or `none`."""
        return signed(
            self.after.machine[slot] if slot < self.none else self.firsts[slot - self.none]
        )

    def machine_at(self, slot: int) -> int:
        """The machine on which a slot lies."""
        return signed(self.machines[slot]) if slot < self.none else slot - self.none

    def assign(self, operation: int, machine: int) -> None:
        for choice in range(self.choices[operation], self.choices[operation + 1]):
            if self.choice_machines[choice] == machine:
                self.machines[operation] = machine
                self.durations[operation] = self.choice_durations[choice]
                return
        raise ValueError("an operation was put on a machine that cannot do it")

    def join(self, slot: int, operation: int) -> None:
        if slot >= self.none:
            self.firsts[slot - self.none] = operation
        self.link(min(slot, self.none), operation)

    def can_enter(self, moved: int, slot: int) -> bool:
        """Whether it is sure to make no cycle to put an operation into a slot of another machine.

        No path may lead from its job to the slot, or from the slot to its job.
        """
        heads, tails = self.before.lengths, self.after.lengths
        earlier, later = min(slot, self.none), self.occupant(slot)
        leader, follower = self.before.job[moved], self.after.job[moved]
        return (
            (follower > self.none)
            | (tails[earlier] > tails[follower])
            | (heads[earlier] < heads[follower])
        ) & ((leader > self.none) | (heads[later] > heads[leader]) | (tails[later] < tails[leader]))

    def reinsert(self, moved: int, slot: int) -> tuple[int, int]:
        # Gives the first and the last rank whose lengths are stale. It must make no cycle.
        start = stop = signed(self.ranks[moved])
        self.join(self.slot(moved), self.after.machine[moved])
        self.assign(moved, self.machine_at(slot))
        later = self.occupant(slot)
        self.join(slot, moved)
        self.link(moved, later)
        if slot < self.none and self.ranks[slot] > start:
            stop = signed(self.ranks[slot])
        elif later != self.none and self.ranks[later] < start:
            stop = signed(self.ranks[later])
        if stop != start:
            behind, _, step = self.sides(start < stop)
            self._reorder(behind, start, stop, step)
        return min(start, stop), max(start, stop)

    def measure_heads(self, first: int) -> None:
        for rank in range(np.uint64(first), np.uint64(self.none)):
            self.before.measure(self.order[rank], self.durations[self.order[rank]])

    def measure_tails(self) -> None:
        for operation in self.order[::-1]:
            self.after.measure(operation, self.durations[operation])

    def reach(self, first: int) -> int:
        return self.before.by_job(first) + int(self.after.lengths[first])


def unlinked_graph(shop: FlexibleShop) -> FlexibleGraph:
    """The graph of the jobs alone, with no machine chosen."""
    none = len(shop.choices) - 1
    ends = none + 1 + np.arange(shop.job_count)
    graph = FlexibleGraph(
        durations=np.zeros(ends[-1] + 1, np.int32),
        machines=np.zeros(none, OPERATION),
        choices=shop.choices.astype(OPERATION),
        choice_machines=shop.machines.astype(OPERATION),
        choice_durations=shop.durations.astype(np.int32),
        firsts=np.full(shop.machine_count, none, OPERATION),
        **unlinked(shop.bounds, ends),
    )
    graph.before.lengths[ends] = shop.earliest
    return graph
