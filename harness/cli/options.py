"""Options that several commands share."""

import json
from functools import partial
from pathlib import Path
from typing import Any

import click

from harness.files import DEFAULT_DATABASE

PATH = click.Path(path_type=Path)

solvers = partial(click.option, "-s", "--solver", "solvers", multiple=True, metavar="SOLVER")
db = click.option(
    "--db",
    type=PATH,
    default=DEFAULT_DATABASE,
    show_default=True,
    help="The results database.",
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print only JSON Lines on stdout.")
time = click.option("--time", type=float, metavar="S", help="Seconds of search per run.")
iterations = click.option(
    "--iterations", type=int, metavar="N", help="Iterations per run, for repeatable results."
)
own_rule = click.option(
    "--own-rule", is_flag=True, help="Let solvers that have a stop rule of their own follow it."
)
full_budget = click.option(
    "--full-budget",
    "stop_at_optimum",
    flag_value=False,
    default=True,
    help="Do not stop a run when it reaches a proven optimum.",
)
by_instance = click.option(
    "--by-instance", is_flag=True, help="Also show the gaps on each instance."
)


def print_json(record: dict[str, Any]) -> None:
    print(json.dumps(record), flush=True)
