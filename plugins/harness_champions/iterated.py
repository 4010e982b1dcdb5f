"""Iterated tabu search, the champion for the problems that group things into cells."""

import math
from collections.abc import Callable

from harness import Search, Solution
from harness.search import Array, Walk
from harness_baselines import Best, Recency
from harness_champions.improvement import goes_on, improve

_TENURES = (0.2, 0.35, 0.5)
_KICKS = (0.05, 0.4)
_FAILURES = 2
_ELITE = 8

NewStart = Callable[[list[Array]], Array]


def iterate(search: Search, walk: Walk, new_start: NewStart) -> None:
    """Kick the best of this round and improve it; after some failures in a row, start anew.

    Each step draws its tenure and the size of its kick, since no one value suits all instances.
    `new_start` is given the best results of earlier rounds, once there are enough of them. They
    are forgotten when they stop leading to anything better.
    """
    size = len(walk.best_slots)
    lists = [Recency(tenure=tenure).search(walk, [Best()]) for tenure in _TENURES]
    patience = min(size, 500)
    improve(lists[0], walk.state.slots, 0)  # the walk's own start is sure to be feasible
    elite: dict[float, Array] = {}
    stale = 0
    while goes_on(search):
        start = new_start([*elite.values()] if len(elite) == _ELITE else [])
        lowest, slots = improve(lists[search.rng.integers(len(lists))], start, patience)
        failures = 0
        while failures < _FAILURES and lowest < math.inf and goes_on(search):
            kicks = math.ceil(min(size, 200) * search.rng.uniform(*_KICKS))
            cost, found = improve(lists[search.rng.integers(len(lists))], slots, patience, kicks)
            failures = 0 if cost < lowest else failures + 1
            if cost <= lowest:
                lowest, slots = cost, found
        stale = 0 if lowest < min(elite, default=math.inf) else stale + 1
        elite = dict(sorted({**elite, lowest: slots}.items(), key=lambda item: item[0])[:_ELITE])
        if stale == 2 * _ELITE:
            elite, stale = {}, 0


def solve_by_default_moves(search: Search) -> Solution:
    walk = search.walk()
    iterate(search, walk, lambda elite: search.problem.random_slots(search.instance, search.rng))
    return search.best_of(walk)
