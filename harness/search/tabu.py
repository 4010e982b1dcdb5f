"""The tabu loop: any neighbourhood, any tabu list, any aspiration."""

import math
from typing import Literal, TypeAlias, get_args

from harness.search.compiled import kernel
from harness.search.memory import AspirationRule, Context, TabuMemory
from harness.search.moves import NO_MOVE
from harness.search.primitives import next_below
from harness.search.walk import Walk

AllTabu: TypeAlias = Literal["best", "random", "wait"]
"""When every move is tabu: make the best one, make a random one, or let the iteration pass."""

_BEST, _RANDOM, _WAIT = range(3)


def tabu_search(
    walk: Walk, memory: TabuMemory, aspiration: AspirationRule, all_tabu: AllTabu = "best"
) -> None:
    """Make the best admissible move in each iteration, until the run ends or no move exists."""
    now = Context(walk.state.slots, walk.rng, walk.rounding)
    _loop(walk, memory, aspiration, now, get_args(AllTabu).index(all_tabu))


def best_admissible(
    walk: Walk, memory: TabuMemory, aspiration: AspirationRule, now: Context
) -> int:
    """The move with the lowest delta plus penalty that is not tabu or is aspired, or `NO_MOVE`.

    Only moves whose delta beats the best so far are shown to the tabu list. The scan starts at a
    random place and wraps around, so that ties do not always go to the same move.
    """
    deltas, move = walk.moves.deltas, walk.move
    chosen, lowest = NO_MOVE, math.inf
    origin = walk.rng.below(len(deltas))
    index, stop = origin, len(deltas)
    while True:
        index = next_below(deltas, index, stop, lowest)
        if index < stop:
            walk.look(index)
            if not memory.forbids(move, now) or aspiration.allows(move, now):
                score = move.delta + memory.penalty(move, now)
                if score < lowest:
                    chosen, lowest = index, score
            index += 1
        elif stop > origin:
            index, stop = 0, origin
        else:
            return chosen


def _demanded_instead(chosen: int, walk: Walk, aspiration: AspirationRule, now: Context) -> int:
    if chosen != NO_MOVE:
        walk.look(chosen)
        if now.beats_best(walk.move):
            return chosen
    element, slot = aspiration.demand(now)
    demanded = walk.moves.locate(element, slot, walk.move) if element >= 0 else NO_MOVE
    return chosen if demanded == NO_MOVE else demanded


@kernel
def _loop(
    walk: Walk, memory: TabuMemory, aspiration: AspirationRule, now: Context, all_tabu: int
) -> None:
    walk.keep_if_best()
    walk.moves.fill()
    now.cost = now.best = float(walk.state.cost())
    best_feasible = math.inf
    while walk.monitor.step():
        now.iteration += 1
        if walk.state.feasible():
            best_feasible = min(best_feasible, now.cost)
        chosen = best_admissible(walk, memory, aspiration, now)
        chosen = _demanded_instead(chosen, walk, aspiration, now)
        if chosen == NO_MOVE:
            chosen = walk.random_move() if all_tabu == _RANDOM else walk.best_move()
            if chosen == NO_MOVE:
                return
            if all_tabu == _WAIT:
                continue
        walk.look(chosen)
        memory.record(walk.move, now)
        aspiration.record(walk.move, now)
        walk.take(chosen)
        if walk.refresh():  # costs under the old weights no longer compare, unless feasible
            now.best = best_feasible
        now.cost = float(walk.state.cost())
        now.best = min(now.best, now.cost)
