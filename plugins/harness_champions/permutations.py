"""The champion for permutations: a memetic search and a long tabu walk that share the budget.

Where good solutions resemble each other, recombining them wins. On uniformly random instances they
do not, and one long walk with short tenures wins. Whichever leads gets most of the iterations.
A sparse instance gets a beam search as a third strand, and where both matrices are like distances
the walk goes by flattened costs.
"""

import math
from collections.abc import Iterator

import numpy as np

from harness import Search
from harness.search import TabuSearch, Walk
from harness_baselines import Best, Memetic
from harness_champions.embedding import grow, sparse_graph
from harness_champions.flattening import flattened, wander_flat
from harness_champions.improvement import goes_on, improve
from harness_taillard import QapInstance, RobustCubic

_POPULATION = 12
_LEADERS_SHARE = 0.75
# Both are multiples of n.
_CHILD_TENURE, _WALK_TENURE = 4.0, 1.2
_CHILD_PATIENCE, _WALK_PATIENCE = 1, 30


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
    children, wanderer = (
        RobustCubic(longest=tenure).search(walk, [Best()])
        for tenure in (_CHILD_TENURE, _WALK_TENURE)
    )
    memetic = Memetic(population=_POPULATION, patience=_CHILD_PATIENCE * len(walk.best_slots))
    strands = [memetic.rounds(search, children), _wander(wanderer, search.rng)]
    lowest = [math.inf, math.inf]
    if isinstance(search.instance, QapInstance):
        if graph := sparse_graph(search.instance):
            strands.append(grow(search, children, graph))
            lowest.append(math.inf)
        elif flat := flattened(search.instance):
            # It shows no lead before it succeeds, so it counts as the leader throughout.
            strands[1], lowest[1] = wander_flat(search, children, flat), -math.inf
    spent = [0] * len(strands)
    while goes_on(search, until):
        leader = lowest.index(min(lowest))
        turn = leader if spent[leader] <= _LEADERS_SHARE * sum(spent) else spent.index(min(spent))
        before = search.monitor.iteration
        lowest[turn] = min(lowest[turn], next(strands[turn]))
        spent[turn] += search.monitor.iteration - before + 1
    return walk
