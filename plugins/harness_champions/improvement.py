"""A short tabu search from a given assignment: the step that most champions are built on."""

from harness import Search
from harness.search import Array, TabuSearch

_FORGET = 2**20


def improve(tabu: TabuSearch, start: Array, patience: int, kicks: int = 0) -> tuple[float, Array]:
    """`TabuSearch.improve`, once every tenure has run out."""
    tabu.now.iteration += _FORGET
    return tabu.improve(start, patience, kicks)


def goes_on(search: Search, until: float = 1.0) -> bool:
    """Whether a run has budget left, up to the share `until`. It counts as an iteration."""
    return search.monitor.progress() < until and search.step()
