"""A short tabu search from a given assignment: the step that most champions are built on."""

import math

import numpy as np

from harness import Search
from harness.search import NO_MOVE, Array, TabuSearch, copy, kernel

_FORGET = 2**20


@kernel
def _improve(tabu: TabuSearch, slots: Array, kicks: int, patience: int) -> float:
    walk, state = tabu.walk, tabu.walk.state
    walk.move.clear()
    for element in range(len(slots)):
        if slots[element] != state.slots[element]:
            walk.move.add(element, state.slots[element], slots[element])
    state.apply(walk.move)
    for _ in range(kicks):
        index = walk.random_move()
        if index != NO_MOVE and walk.monitor.in_time():
            walk.take(index)
    tabu.now.iteration += _FORGET  # every tenure runs out
    tabu.best_feasible = math.inf
    tabu.begin()
    lowest, idle = math.inf, 0
    while True:
        if state.feasible() and state.cost() < lowest:
            lowest, idle = float(state.cost()), 0
            copy(state.slots, slots)
        idle += 1
        if not (idle <= patience and tabu.step() and tabu.advance(tabu.choose())):
            return lowest


def improve(tabu: TabuSearch, start: Array, patience: int, kicks: int = 0) -> tuple[float, Array]:
    """The best feasible cost and assignment on the way; an infinite cost if there was none.

    It first makes `kicks` random moves, and ends after `patience` iterations without a gain.
    """
    slots = np.array(start, np.int64)
    return _improve(tabu, slots, kicks, patience), slots


def goes_on(search: Search, until: float = 1.0) -> bool:
    """Whether a run has budget left, up to the share `until`. It counts as an iteration."""
    return search.monitor.progress() < until and search.step()
