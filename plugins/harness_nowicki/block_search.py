"""The champion's tabu search: N7 and an arc list on the bare graph, chosen by estimates alone."""

from harness.search import Array, Compiled, Monitor, Rng, copy, kernel
from harness_nowicki.graph import Graph

_NO_ESTIMATE = 2**62


class BlockSearch(Compiled):
    """`until[a, peers[b]]` is the last iteration in which a may not come before b again.

    `source` and `target` are the places on the path of the best move so far in this iteration,
    whose estimate is `lowest`. `record` is the best makespan of the round, and `best` of the run.
    """

    graph: Graph
    monitor: Monitor
    rng: Rng
    peers: Array
    until: Array
    shortest: int
    longest: int
    best: int = _NO_ESTIMATE
    record: int = 0
    source: int = 0
    target: int = 0
    lowest: int = 0
    ties: int = 0

    def is_tabu(self, source: int, target: int) -> bool:
        path, latest = self.graph.path, 0
        for place in range(source + 1, target + 1):
            latest = max(latest, self.until[path[place], self.peers[path[source]]])
        for place in range(target, source):
            latest = max(latest, self.until[path[source], self.peers[path[place]]])
        return latest >= self.monitor.iteration

    def forbid_return(self, source: int, target: int) -> None:
        path = self.graph.path
        until = self.monitor.iteration + self.rng.between(self.shortest, self.longest)
        for place in range(source + 1, target + 1):
            self.until[path[source], self.peers[path[place]]] = until
        for place in range(target, source):
            self.until[path[place], self.peers[path[source]]] = until

    def weigh(self, source: int, target: int) -> None:
        estimate = self.graph.estimate(source, target)
        if estimate > self.lowest or not self.graph.is_safe(source, target):
            return
        if estimate >= self.record and self.is_tabu(source, target):
            return
        self.ties = self.ties + 1 if estimate == self.lowest else 1
        if self.ties == 1 or self.rng.below(self.ties) == 0:
            self.source, self.target, self.lowest = source, target, estimate

    def weigh_block(self, first: int, last: int) -> None:
        """Only a new first or last operation can shorten it, and neither at the path's own end."""
        opens, closes = first > 0, last + 1 < self.graph.path_length
        if last == first + 1:
            self.weigh(first, last)
            return
        if opens:
            for place in range(first + 1, last + 1):
                self.weigh(first, place)
                if place > first + 1:
                    self.weigh(place, first)
        if closes:
            for place in range(first + opens, last):
                self.weigh(place, last)
                if place < last - 1:
                    self.weigh(last, place)

    def choose(self) -> bool:
        """Find the best admissible move, or else a random swap. False if there is neither."""
        graph, first = self.graph, 0
        graph.trace(self.rng.below(2**32))
        self.lowest = _NO_ESTIMATE
        while first < graph.path_length:
            last = graph.block_end(first)
            if last > first:
                self.weigh_block(first, last)
            first = last + 1
        if self.lowest < _NO_ESTIMATE:
            return True
        swaps = 0
        for place in range(graph.path_length - 1):
            neighbours = graph.after.machine[graph.path[place]] == graph.path[place + 1]
            if neighbours and graph.is_safe(place, place + 1):
                swaps += 1
                if self.rng.below(swaps) == 0:
                    self.source, self.target = place, place + 1
        return swaps > 0


@kernel
def improve(search: BlockSearch, order: Array, ends: Array, patience: int) -> int:
    """Search from an order until so many iterations gain nothing, and give the best makespan.

    That schedule is left in `order`, and the end of each of its operations in `ends`.
    """
    graph, idle = search.graph, 0
    graph.follow(order)
    search.record = _NO_ESTIMATE
    while True:
        if graph.makespan < search.record:
            search.record, idle = graph.makespan, 0
            copy(graph.order, order)
            copy(graph.before.lengths, ends)
            if graph.makespan < search.best:
                search.best = graph.makespan
                search.monitor.improved(graph.makespan)
        idle += 1
        if idle > patience or not search.monitor.step() or not search.choose():
            return search.record
        search.forbid_return(search.source, search.target)
        graph.shift(graph.path[search.source], graph.path[search.target])
