"""tabu-harness: benchmark metaheuristics against the literature.

The components and errors here are for plugin authors, with the compiled toolkit in
`harness.search`. The functions `run`, `solve`, `leaderboard` and `fetch` do what the commands do.
"""

from harness.components import (
    Aspiration,
    InstanceSet,
    Move,
    Problem,
    Solution,
    Solver,
    TabuList,
)
from harness.errors import FileError, Infeasible, InputError, Unsupported
from harness.files import read_integers, read_text
from harness.hooks import hookimpl
from harness.parameters import param
from harness.solutions import assignment
from harness.solving import Budget, Search
