"""Options that several commands share."""

import json
from pathlib import Path
from typing import Annotated, Any

from typer import Option

DEFAULT_DB = Path("harness.db")

Db = Annotated[Path, Option("--db", metavar="PATH", help="The results database.")]
Json = Annotated[bool, Option("--json", help="Print only JSON Lines on stdout.")]
Time = Annotated[float | None, Option("--time", metavar="S", help="Seconds of search per run.")]
Iterations = Annotated[
    int | None,
    Option("--iterations", metavar="N", help="Iterations per run, for repeatable results."),
]
FullBudget = Annotated[
    bool, Option("--full-budget", help="Do not stop a run when it reaches a proven optimum.")
]
ByInstance = Annotated[bool, Option("--by-instance", help="Also show the gaps on each instance.")]


def print_json(record: dict[str, Any]) -> None:
    print(json.dumps(record), flush=True)
