"""tabu-harness: benchmark metaheuristics against the literature.

`run`, `solve`, `leaderboard`, `fetch`, `installed` and `describe` do what the commands do. The
rest is for plugin authors, as is the compiled toolkit in `harness.search`. Nothing else is public.
"""

from typing import TYPE_CHECKING, Any

from harness.components import (
    Aspiration,
    InstanceGenerator,
    Move,
    Problem,
    Solution,
    Solver,
    TabuList,
)
from harness.errors import FileError, HarnessWarning, Infeasible, InputError, Unsupported
from harness.files import read_integers, read_text
from harness.hooks import hookimpl
from harness.parameters import param
from harness.solutions import assignment
from harness.solving import Budget, Search

if TYPE_CHECKING:
    from harness.api import (
        Description,
        Leaderboard,
        Run,
        describe,
        fetch,
        installed,
        leaderboard,
        run,
        solve,
    )

__all__ = [
    "Aspiration",
    "Budget",
    "Description",
    "FileError",
    "HarnessWarning",
    "Infeasible",
    "InputError",
    "InstanceGenerator",
    "Leaderboard",
    "Move",
    "Problem",
    "Run",
    "Search",
    "Solution",
    "Solver",
    "TabuList",
    "Unsupported",
    "assignment",
    "describe",
    "fetch",
    "hookimpl",
    "installed",
    "leaderboard",
    "param",
    "read_integers",
    "read_text",
    "run",
    "solve",
]


def __getattr__(name: str) -> Any:
    """Import the running machinery on first use: bundles and workers do not need it."""
    if name not in __all__:
        raise AttributeError(f"module 'harness' has no attribute '{name}'")
    from harness import api

    return getattr(api, name)
