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

    def offer(self, source: int, target: int, estimate: int) -> None:
        if estimate <= self.lowest:
            self._take_if_admissible(source, target, estimate)

    def _take_if_admissible(self, source: int, target: int, estimate: int) -> None:
        if estimate >= self.record and self.is_tabu(source, target):
            return
        if self.graph.is_safe(source, target):
            self.ties = self.ties + 1 if estimate == self.lowest else 1
            if self.ties == 1 or self.rng.below(self.ties) == 0:
                self.source, self.target, self.lowest = source, target, estimate

    def weigh_end(self, end: int, far_end: int) -> None:
        """Offer all moves that give a block another operation at one end, each in constant time.

        The estimates are those of `Graph.estimate`, grown by one operation at a time. When the
        outer operation goes in, `reach` and `longest` are as there. When another comes out, it
        passes a stretch of `total` duration. The longest paths through that are `entering` from a
        job to its last operation, `leaving` from its first to a job, and `crossing` between jobs.
        """
        behind, ahead, step = self.graph.sides(end < far_end)
        path, durations, place = self.graph.path, self.graph.durations, end
        outer = path[end]
        outer_head, outer_tail = behind.by_job(outer), ahead.by_job(outer)
        outer_duration, ready = int(durations[outer]), behind.by_machine(outer)
        reach, longest = ready, 0
        total, entering = outer_duration, outer_head + outer_duration
        leaving, crossing = total + outer_tail, entering + outer_tail
        while place != far_end:
            place += step
            inner = path[place]
            head, tail, duration = behind.by_job(inner), ahead.by_job(inner), int(durations[inner])
            rest = ahead.by_machine(inner)
            reach = max(reach, head) + duration
            longest = max(longest, reach + tail)
            through = max(reach, outer_head) + outer_duration + max(outer_tail, rest)
            self.offer(end, place, max(longest, through))
            if place != end + step:
                through = max(ready, head) + duration + max(tail, leaving, total + rest)
                self.offer(place, end, max(through, entering + rest, crossing))
            total, entering = total + duration, max(entering, head) + duration
            leaving, crossing = max(leaving, total + tail), max(crossing, entering + tail)

    def choose(self) -> bool:
        """Find the best admissible move, or else a random swap. False if there is neither."""
        graph, first = self.graph, 0
        graph.trace(self.rng.below(2**32))
        self.lowest = _NO_ESTIMATE
        while first < graph.path_length:
            last = graph.block_end(first)
            # No change at the path's own ends can shorten it. A pair has only one move.
            if last > first > 0:
                self.weigh_end(first, last)
            if first + (first > 0) < last < graph.path_length - 1:
                self.weigh_end(last, first)
            first = last + 1
        return self.lowest < _NO_ESTIMATE or self._choose_any_swap()

    def _choose_any_swap(self) -> bool:
        graph, swaps = self.graph, 0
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
