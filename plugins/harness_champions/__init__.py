"""The strongest heuristic for each problem, behind the name `auto`."""

from harness import Solver, hookimpl
from harness_champions.auto import Auto

__all__ = ["Auto"]


@hookimpl
def harness_solvers() -> list[type[Solver]]:
    return [Auto]
