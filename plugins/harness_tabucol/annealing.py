"""Annealing by sweeps, whose cost does not grow with the number of clashes.

It finds hidden classes that tabu search passes by, and it suits very large graphs.
"""

import math

import numpy as np

from harness.search import Array, Compiled, Monitor, Rng, kernel
from harness_tabucol.cores import Core
from harness_tabucol.graph import Adjacency

_COLD = 0.07
_HOPELESS = 12


class _HeatBath(Compiled):
    """`chances[excess]` is the weight of a colour with so many more clashes than the best."""

    graph: Adjacency
    monitor: Monitor
    rng: Rng
    colours: Array
    around: Array
    chances: Array
    sums: Array
    total: int = 0

    def count(self) -> None:
        for vertex in range(self.graph.vertices):
            for other in self.graph.near(vertex):
                self.around[vertex, self.colours[other]] += 1
            self.total += int(self.around[vertex, self.colours[vertex]])
        self.total //= 2

    def draw(self, row: Array) -> int:
        least, total, sums = row[0], 0.0, self.sums
        for colour in range(len(row)):
            least = min(least, row[colour])
        for colour in range(len(row)):
            total += self.chances[max(min(row[colour] - least, _HOPELESS), 0)]
            sums[colour] = total
        drawn, chosen = total * self.rng.random(), 0
        for colour in range(len(row)):
            chosen += int(sums[colour] < drawn)
        return chosen

    def sweep(self, temperature: float) -> None:
        around = self.around
        for excess in range(_HOPELESS):
            self.chances[excess] = math.exp(-excess / temperature)
        for vertex in range(self.graph.vertices):
            if not self.monitor.in_time():
                return
            old, new = self.colours[vertex], max(self.draw(around[vertex]), 0)
            if new != old:
                self.total += int(around[vertex, new] - around[vertex, old])
                self.colours[vertex] = new
                for other in self.graph.near(vertex):
                    around[other, old] -= 1
                    around[other, new] += 1


@kernel
def _cool(bath: _HeatBath, hot: float, sweeps: int) -> None:
    """Faster, where that is needed to end cold with the budget."""
    monitor = bath.monitor
    bath.count()
    begun = monitor.progress()
    for done in range(sweeps):
        if bath.total == 0 or not monitor.step():
            return
        share = max(done / sweeps, (monitor.progress() - begun) / max(1 - begun, 1e-9))
        bath.sweep(hot * (_COLD / hot) ** share)


def annealed(
    core: Core, start: Array, hot: float, sweeps: int, monitor: Monitor, rng: "np.random.Generator"
) -> tuple[int, Array]:
    """The clashes and the colouring at the end of one cooling. A sweep is one iteration."""
    bath = _HeatBath(
        core.graph,
        monitor,
        Rng(int(rng.integers(2**62))),
        colours=start.astype(np.uint32),
        around=np.zeros((len(start), core.palette), np.int32),
        chances=np.zeros(_HOPELESS + 1),
        sums=np.zeros(core.palette),
    )
    _cool(bath, hot, sweeps)
    return bath.total, bath.colours.astype(np.int64)
