"""This module declares the options that several commands share, and collects their values."""

import dataclasses
import json
import os
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from harness.core.files import DEFAULT_DATABASE

if TYPE_CHECKING:
    from harness.running.resources import Resources

F = TypeVar("F", bound=Callable[..., Any])
_EARLY_WORKERS = 4
PATH = click.Path(path_type=Path)

solvers = partial(click.option, "-s", "--solver", "solvers", multiple=True, metavar="SOLVER")
stored_solvers = solvers(
    help="Only this stored solver or sweep. LABEL=SOLVER also renames it. Repeat it for more."
)
db = click.option(
    "--db",
    type=PATH,
    default=DEFAULT_DATABASE,
    show_default=True,
    help="The results database.",
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print only JSON Lines on stdout.")
time = click.option("--time", type=float, metavar="S", help="Seconds of search per run.")
clock = click.option(
    "--clock",
    type=click.Choice(["wall", "cpu"]),
    default="wall",
    help="With cpu, a time budget counts CPU seconds, which a busy machine does not take away.",
)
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
plugins = click.option(
    "--plugin",
    "plugins",
    multiple=True,
    type=PATH,
    metavar="FILE.py",
    help="Also load the components in this file. Repeat it for more.",
)
problem = click.option("--problem", metavar="P", help="The problem; by default it is detected.")
instances = click.option(
    "-i",
    "--instance",
    "instances",
    multiple=True,
    metavar="GLOB",
    help="Only the instances that match. Repeat it for more.",
)
jobs = click.option(
    "--jobs", type=click.IntRange(min=1), metavar="N", help="Workers; by default one per core."
)
seed = click.option("--seed", default=0, show_default=True, metavar="N", help="The random seed.")
seeds_at_once = click.option(
    "--jobs",
    type=click.IntRange(1, 4096),
    default=1,
    metavar="N",
    help="Run so many seeds at once, and keep the best.",
)
output = partial(click.option, "-o", "--output", type=PATH, metavar="FILE")
no_jit = partial(click.option, "--no-jit", "jit", flag_value=False, default=True)
interpreter = no_jit(help="Run in the interpreter, for breakpoints and prints. Nothing is stored.")
kill_after = click.option(
    "--kill-after", type=float, metavar="S", help="Kill a run after S seconds, and no sooner."
)
memory = click.option(
    "--memory", type=float, metavar="GB", help="Kill a run that takes more memory than this."
)


_OF_TRIALS = (
    click.option(
        "-s",
        "--solver",
        metavar="SOLVER",
        help="The solver to judge; by default your one solver, or auto with your one part.",
    ),
    click.option(
        "--against", metavar="SOLVER", help="The opponent; by default a fair one is picked."
    ),
    click.option(
        "--minutes",
        type=float,
        metavar="M",
        help="The most minutes that it may take; by default 2, and more with --confirm.",
    ),
    click.option(
        "--margin",
        type=float,
        metavar="POINTS",
        help="Count a smaller difference in gap as equivalent.",
    ),
    instances,
    click.option(
        "--time",
        type=float,
        multiple=True,
        metavar="S",
        help="Seconds of search per run. Repeat it for a verdict at each budget.",
    ),
    click.option(
        "--iterations",
        type=int,
        multiple=True,
        metavar="N",
        help="Iterations per run. Repeat it for a verdict at each budget.",
    ),
    click.option(
        "--fresh", is_flag=True, help="Draw a new instance like the suite's for each pair of runs."
    ),
)


def trial_options(function: F) -> F:
    """Add the options that `trial` and `score` share to a command."""
    for option in reversed(_OF_TRIALS):
        function = option(function)
    return function


_READING = {
    "rows": ("machines|parts", "What the file's rows are."),
    "pick": ("NAME", "Which instance to take, if the file holds several."),
    "sheet": ("NAME", "The sheet of a workbook."),
    "table": ("CELL", "The first cell of the table to read, if a sheet has several."),
    "separator": ("SIGN|space|letters", "What stands between the machines of a routing."),
    "alternatives": ("first|all", "Which of a step's alternative machines count."),
    "distances": ("FILE", "The distances, if the file has only the flows."),
    "labels": ("none|rows|columns|both", "Which sides of the table have labels."),
    "format": ("list|matrix|pairs", "The form of an incidence file."),
    "decimal": ("point|comma", "The file's decimal sign."),
    "encoding": ("NAME", "The file's encoding, such as cp1250."),
}


def file_options(function: F) -> F:
    """Add the options that settle an ambiguous file to a command."""
    for name, (metavar, help) in reversed(_READING.items()):
        function = click.option(f"--{name}", metavar=metavar, help=help)(function)
    help = "Leave out this column or sheet. Repeat it for more."
    function = click.option("--ignore", multiple=True, metavar="NAME", help=help)(function)
    help = "Which column is which, such as machine=Workplace. Repeat it for more."
    return click.option("--column", multiple=True, metavar="ROLE=HEADER", help=help)(function)


def reading(arguments: dict[str, Any]) -> dict[str, Any]:
    """Take the `file_options` out of a command's arguments."""
    given = {name: arguments.pop(name) for name in _READING}
    given |= {"table_at": given.pop("table"), "roles": arguments.pop("column") or None}
    given["ignore"] = arguments.pop("ignore") or None
    return {name: value for name, value in given.items() if value is not None and name != "table"}


def resources(arguments: dict[str, Any]) -> "Resources":
    """Take the options that say where and how to run out of a command's arguments."""
    from harness.running.resources import Resources

    names = arguments.keys() & {field.name for field in dataclasses.fields(Resources)}
    chosen = Resources(**{name: arguments.pop(name) for name in names})
    if not chosen.jit:  # for the functions that a plugin gives to numba itself
        os.environ["NUMBA_DISABLE_JIT"] = "1"
    return chosen


def start_workers(arguments: dict[str, Any], plugins: Sequence[Path]) -> None:
    """Start a few workers early if plugin files are given, since those likely need compiling.

    One of them is for the run that checks their indices.
    """
    from harness.workers.machine import available_cores
    from harness.workers.starting import start_early

    if plugins and arguments.get("jit", True) and not arguments.get("scheduler"):
        count = min(arguments["jobs"] or available_cores(), _EARLY_WORKERS)
        start_early(max(count - 1, 1), compiling=True)
        start_early(compiling=True, checking=True)


def print_json(record: dict[str, Any]) -> None:
    print(json.dumps(record), flush=True)
