"""tabu-harness: benchmark metaheuristics against the literature.

Functions such as `run` do what the commands do. The rest is for plugin authors, as are the compiled
toolkit in `harness.search`, the file readers in `harness.tables` and the asv benchmarks in
`harness.tracking`. Nothing else is public.
"""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from harness.api import (
        Comparison,
        Conformance,
        Description,
        Inspection,
        Leaderboard,
        Reproduction,
        Run,
        Score,
        Trial,
        Tunable,
        Tuning,
        Verification,
        check,
        compare,
        composition,
        describe,
        export,
        fetch,
        inspect,
        installed,
        leaderboard,
        merge,
        new,
        pack,
        records,
        report,
        reproduce,
        run,
        score,
        solve,
        trial,
        tunable,
        tune,
        verify,
    )
    from harness.core.components import (
        Aspiration,
        Champion,
        Figures,
        InstanceGenerator,
        Move,
        Problem,
        Sense,
        Solution,
        Solver,
        Strategy,
        TabuList,
    )
    from harness.core.composing import Composed
    from harness.core.drawings import Drawing, Gantt, Link, Mark, labels
    from harness.core.errors import (
        FileError,
        HarnessWarning,
        Infeasible,
        InputError,
        NotInstalled,
        RunFailed,
        Unsupported,
    )
    from harness.core.files import lines_of, read_integers, read_text
    from harness.core.hooks import hookimpl
    from harness.core.parameters import param
    from harness.core.parts import Crossover, Improver, Member, Population, Replacement, Start
    from harness.core.solutions import StatedSolution, assignment
    from harness.core.solving import Budget, Search
    from harness.core.toml_files import TomlFile
    from harness.store.solution_files import read_solution

__all__ = [
    "Aspiration",
    "Budget",
    "Champion",
    "Comparison",
    "Composed",
    "Conformance",
    "Crossover",
    "Description",
    "Drawing",
    "Figures",
    "FileError",
    "Gantt",
    "HarnessWarning",
    "Improver",
    "Infeasible",
    "InputError",
    "Inspection",
    "InstanceGenerator",
    "Leaderboard",
    "Link",
    "Mark",
    "Member",
    "Move",
    "NotInstalled",
    "Population",
    "Problem",
    "Replacement",
    "Reproduction",
    "Run",
    "RunFailed",
    "Score",
    "Search",
    "Sense",
    "Solution",
    "Solver",
    "Start",
    "StatedSolution",
    "Strategy",
    "TabuList",
    "TomlFile",
    "Trial",
    "Tunable",
    "Tuning",
    "Unsupported",
    "Verification",
    "assignment",
    "check",
    "compare",
    "composition",
    "describe",
    "export",
    "fetch",
    "hookimpl",
    "inspect",
    "installed",
    "labels",
    "leaderboard",
    "lines_of",
    "merge",
    "new",
    "pack",
    "param",
    "read_integers",
    "read_solution",
    "read_text",
    "records",
    "report",
    "reproduce",
    "run",
    "score",
    "solve",
    "trial",
    "tunable",
    "tune",
    "verify",
]


# Cheapest first: a bundle that imports its names from here never loads the running machinery.
_CORE = (
    "errors files parameters components parts composing drawings solutions solving hooks toml_files"
)
_HOMES = (*(f"core.{name}" for name in _CORE.split()), "store.solution_files", "api")


def __getattr__(name: str) -> Any:
    """Import on first use, so that `harness --help` does not wait for NumPy."""
    if name in __all__:
        for home in _HOMES:
            found = vars(import_module(f"harness.{home}")).get(name)
            if found is not None and not isinstance(found, ModuleType):  # such as Python's inspect
                return found
    raise AttributeError(f"module 'harness' has no attribute '{name}'")


class _Package(ModuleType):
    def __setattr__(self, name: str, value: object) -> None:
        """Importing the folder `compare` must not hide the function of that name."""
        if not (name in __all__ and isinstance(value, ModuleType)):
            super().__setattr__(name, value)


sys.modules[__name__].__class__ = _Package


def __dir__() -> list[str]:
    return __all__
