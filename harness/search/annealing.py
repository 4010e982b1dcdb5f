"""The annealing loop, over any neighbourhood."""

import math

from harness.search.compiled import Compiled, kernel
from harness.search.moves import NO_MOVE
from harness.search.walk import Walk

_BATCH = 256
_GAIN = 0.02
_HOPELESS = 20.0


class _Thermostat(Compiled):
    """Steers the temperature so that a given share of the worsening proposals is accepted.

    That needs no knowledge of the scale of a problem's costs.
    """

    share: float
    temperature: float = 0.0

    def accepts(self, delta: float, walk: Walk) -> bool:
        """The Metropolis test of a worsening move."""
        if self.temperature == 0.0:
            self.temperature = delta / -math.log(self.share)
        ratio = delta / self.temperature
        accepted = ratio < _HOPELESS and walk.rng.random() < math.exp(-ratio)
        self.temperature *= 1.0 + _GAIN * (self.share - (1.0 if accepted else 0.0))
        return accepted


def anneal(walk: Walk, first_share: float, last_share: float) -> None:
    """Simulated annealing. An iteration makes as many proposals as there are moves.

    The share of worsening proposals that is accepted falls geometrically from `first_share` to
    `last_share` as the budget is spent.
    """
    _loop(walk, _Thermostat(first_share), first_share, last_share)


def _propose(walk: Walk, thermostat: _Thermostat, count: int) -> None:
    moves = walk.moves
    for _ in range(count):
        index = walk.rng.below(len(moves.deltas))
        if moves.allows(index):
            delta = float(moves.delta(index))
            if delta <= 0.0 or thermostat.accepts(delta, walk):
                walk.take(index)
                if not walk.monitor.in_time():
                    return


@kernel
def _loop(walk: Walk, thermostat: _Thermostat, first_share: float, last_share: float) -> None:
    walk.keep_if_best()
    if walk.random_move() == NO_MOVE and not walk.state.adapt():
        return
    monitor = walk.monitor
    while monitor.step():
        remaining = len(walk.moves.deltas)
        while remaining > 0 and monitor.in_time():
            thermostat.share = first_share * (last_share / first_share) ** monitor.progress()
            _propose(walk, thermostat, min(remaining, _BATCH))
            remaining -= _BATCH
        walk.state.adapt()
