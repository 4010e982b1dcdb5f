"""The part of a run that builds a start."""

from harness import Search


def prelude(search: Search, iterations: int, share: float) -> Search:
    """Like `search.aside`, but it also keeps the time limit of a search that is itself aside."""
    side = search.aside(iterations, share)
    side.monitor.time_limit = share * search.monitor.time_limit
    return side
