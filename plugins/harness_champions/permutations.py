"""The champion for permutations: a memetic search and a long tabu walk that share the budget.

Where good solutions resemble each other, recombining them wins. On uniformly random instances they
do not, and one long walk with short tenures wins. Whichever leads gets most of the iterations.
"""

import math
from collections.abc import Iterator

import numpy as np

from harness import Search
from harness.search import Array, TabuSearch, Walk
from harness_baselines import Best
from harness_champions.improvement import goes_on, improve
from harness_taillard import RobustCubic

_POPULATION = 12
_GROWTH = 1.5
_LEADERS_SHARE = 0.75
# Both are multiples of n.
_CHILD_TENURE, _WALK_TENURE = 4.0, 1.2
_CHILD_PATIENCE, _WALK_PATIENCE = 1, 30


def crossover(mother: Array, father: Array, rng: "np.random.Generator") -> Array:
    """Each unit takes a parent's location if that is still free, and else a random free one."""
    child = np.where(rng.random(len(mother)) < 0.5, mother, father)
    order = rng.permutation(len(child))
    taken, first = np.unique(child[order], return_index=True)
    free = np.delete(np.arange(len(child)), taken)
    child[np.delete(order, first)] = free
    return child


def _evolve(tabu: TabuSearch, rng: "np.random.Generator") -> Iterator[float]:
    """The cost of each child. A population that has stopped changing gives way to a larger one."""
    size, members = len(tabu.walk.best_slots), _POPULATION
    patience = _CHILD_PATIENCE * size
    while True:
        costs, population = np.zeros(members), np.zeros((members, size), np.int64)
        for member in range(members):
            costs[member], population[member] = improve(tabu, rng.permutation(size), patience)
            yield costs[member]
        rejected = 0
        while rejected < 2 * members:
            mother, father = population[rng.choice(members, 2, replace=False)]
            cost, child = improve(tabu, crossover(mother, father, rng), patience)
            # A child competes with a member that it resembles, which keeps the population diverse.
            distances = (population != child).sum(axis=1)
            rival = distances.argmin() if distances.min() <= size / 10 else costs.argmax()
            rejected += 1
            if cost < costs[rival] and cost not in costs:
                costs[rival], population[rival], rejected = cost, child, 0
            yield cost
        members = round(members * _GROWTH)


def _wander(tabu: TabuSearch, rng: "np.random.Generator") -> Iterator[float]:
    """The best cost of each stretch of one walk. A few random moves between them break cycles."""
    slots = rng.permutation(len(tabu.walk.best_slots))
    while True:
        cost, _ = improve(tabu, slots, _WALK_PATIENCE * len(slots), kicks=3)
        slots = tabu.walk.state.slots.copy()
        yield cost


def search_permutations(search: Search, until: float = 1.0) -> Walk:
    """Search until the share `until` of the budget is spent. The walk holds the best."""
    walk = search.walk()
    strands = [
        strand(RobustCubic(longest=tenure).search(walk, [Best()]), search.rng)
        for strand, tenure in ((_evolve, _CHILD_TENURE), (_wander, _WALK_TENURE))
    ]
    lowest, spent = [math.inf, math.inf], [0, 0]
    while goes_on(search, until):
        leader = int(lowest[1] < lowest[0])
        turn = leader if spent[leader] <= _LEADERS_SHARE * sum(spent) else 1 - leader
        before = search.monitor.iteration
        lowest[turn] = min(lowest[turn], next(strands[turn]))
        spent[turn] += search.monitor.iteration - before + 1
    return walk
