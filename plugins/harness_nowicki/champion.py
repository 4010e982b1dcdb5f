"""The champion for the job shop: tabu search with path relinking in a pool of schedules."""

import math
from dataclasses import dataclass

import numpy as np

from harness import Champion, Search, Solution
from harness.search import Array, Rng
from harness_nowicki.block_search import BlockSearch, improve
from harness_nowicki.dispatching import dispatching_order
from harness_nowicki.graph import OPERATION, unlinked_graph
from harness_nowicki.orders import order_by, peers_of, random_order, slots_of

_TENURES = (3, 8)
_FIRST_PATIENCE = 3000  # or, for a larger shop, an iteration for each operation
_POOL = 0.16  # members, times the root of the budget's iterations for each operation
_ROUNDS = 50  # a round's patience is a member's share of the iterations, divided by this
_APART = 0.1  # the least distance at first, as a share of that between unrelated members
_SPREAD = 0.3  # how far from halfway each job of a child may lie


@dataclass(frozen=True)
class Member:
    """`starts` are by job and step, and `slots` are the places on the machines."""

    makespan: int
    starts: Array
    slots: Array

    def distance(self, other: "Member") -> int:
        return int(np.abs(self.slots - other.slots).sum())


class Pool:
    """Good schedules that keep a distance from each other. It shrinks as the budget is spent."""

    def __init__(self, search: Search) -> None:
        shop, peers = search.instance, peers_of(search.instance)
        until = np.zeros((len(peers), peers.max() + 1), np.int64)
        rng = Rng(int(search.rng.integers(2**62)))
        self._search = search
        self._tabu = BlockSearch(
            unlinked_graph(shop), search.monitor, rng, peers.astype(OPERATION), until, *_TENURES
        )
        self.members: list[Member] = []

    def improved(self, start: Array, patience: int) -> Member:
        shop, order = self._search.instance, start.astype(OPERATION)
        ends = np.zeros(len(order) + 1, np.int32)
        makespan = improve(self._tabu, order, ends, patience)
        starts = ends[:-1].reshape(shop.durations.shape) - shop.durations
        return Member(makespan, starts, slots_of(shop, order))

    def between_two(self) -> Array:
        """An order about halfway between two members, by a mix of their starts."""
        rng = self._search.rng
        one, other = (self.members[each] for each in rng.permutation(len(self.members))[:2])
        shares = 0.5 + _SPREAD * rng.uniform(-1, 1, (len(one.starts), 1))
        return order_by((1 - shares) * one.starts + shares * other.starts)

    def offer(self, child: Member, apart: float) -> None:
        """A child must beat the members near it, and replaces the nearest; or else the worst."""
        members = self.members
        distances = [child.distance(member) for member in members]
        near = [each for each, distance in enumerate(distances) if distance <= apart]
        worst = max(range(len(members)), key=lambda each: members[each].makespan)
        if all(child.makespan <= members[each].makespan for each in near or [worst]):
            members[min(near, key=distances.__getitem__, default=worst)] = child


class JobShopChampion(Champion):
    """Tabu search by N7, from points between the members of a pool that is sized to the budget."""

    problems = ("job-shop",)

    def solve(self, search: Search) -> Solution:
        shop, monitor, pool = search.instance, search.monitor, Pool(search)
        members, start = pool.members, dispatching_order(shop)
        members.append(pool.improved(start, max(_FIRST_PATIENCE, len(start))))
        iterations = monitor.iteration / max(monitor.progress(), 1e-9)
        size = min(max(2, round(_POOL * math.sqrt(iterations / shop.machines.size))), 30)
        patience = int(min(max(iterations / (size * _ROUNDS), 1000), 10**5))
        while len(members) < size and search.step():
            members.append(pool.improved(random_order(shop, search.rng), patience))
        width = np.mean([members[0].distance(member) for member in members[1:]] or [0])
        while search.step():
            child = pool.improved(pool.between_two(), patience)
            pool.offer(child, _APART * float(width) * (1 - monitor.progress()))
        return {"starts": min(members, key=lambda member: member.makespan).starts}
