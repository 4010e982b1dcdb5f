"""Tabu search from the best replicas, on dense graphs, where a sweep is dear and a flip is not."""

import numpy as np

from harness import Search
from harness.search import Array, Rng
from harness_glover.choosing import Chooser
from harness_glover.instance import WeightedGraph
from harness_glover.loop import FlipSearch, improve
from harness_glover.state import build_state

_DENSE_DEGREE = 60
_TENURE, _CUTOFF, _FLIPS_PER_SWEEP = 0.01, 4, 0.06  # all times the number of vertices


def is_dense(graph: WeightedGraph) -> bool:
    return 2 * len(graph.edges) >= _DENSE_DEGREE * graph.vertices


class Polisher:
    """Its flips are no iterations of the run. Each sweep earns it a few."""

    def __init__(self, search: Search, graph: WeightedGraph) -> None:
        size, self.sweeps = graph.vertices, search.monitor
        self.flips, self.rng = search.aside(2**62, 1.0).monitor, search.rng
        state, rng = (
            build_state(graph, np.zeros(size, np.int64)),
            Rng(int(self.rng.integers(2**62))),
        )
        chooser = Chooser(state, np.zeros(size, bool), rng)
        self.tabu = FlipSearch.of(chooser, self.flips, int(_TENURE * size), _CUTOFF * size)

    def polish(self, sides: Array, lanes: Array) -> None:
        """Improve these replicas in turn, as far as the earned flips go."""
        earned = _FLIPS_PER_SWEEP * len(sides) * self.sweeps.iteration
        for lane in lanes:
            if self.flips.stopped or self.flips.iteration >= earned:
                return
            start = sides >> lane & 1
            improve(self.tabu, start)
            sides ^= (start ^ self.tabu.best_slots) << lane
