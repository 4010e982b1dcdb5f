"""A solver inside another, which sees what the first does to its instance and its walks."""

import zlib
from typing import Any

from harness.core.components import Solution, Solver
from harness.core.errors import RunFailed
from harness.core.parameters import param
from harness.core.solving import Search
from harness.search import Walk
from harness.suites.content_hash import content_hash

MODIFIED = "the instance has other content after the run than before"


class Watched(Solver):
    """Notes where the walks ended, which tells two runs apart sooner than their best does."""

    name = "watched"
    solver: Solver | None = param(None, "The solver to watch.")

    def solve(self, search: Search) -> Solution:
        assert self.solver is not None
        before, begin = content_hash(search.instance), search.walk
        walks: list[Walk] = []

        def walk(*given: Any, **named: Any) -> Walk:
            walks.append(begin(*given, **named))
            del walks[:-4]
            return walks[-1]

        search.walk = walk  # type: ignore[method-assign]
        solution = self.solver.solve(search)
        if content_hash(search.instance) != before:
            raise RunFailed(MODIFIED)
        search.notes["walks"] = zlib.crc32(b"".join(each.state.slots.tobytes() for each in walks))
        return solution
