"""Makes a command from an order, and declares the options that only the command line has."""

import json
import os
from collections.abc import Callable, Iterator
from dataclasses import fields
from functools import wraps
from inspect import get_annotations
from typing import TYPE_CHECKING, Any

import click

from harness.orders.base import Order
from harness.orders.running import Limited

if TYPE_CHECKING:
    from rich.console import Console

_EARLY_WORKERS = 4

as_json = click.option("--json", "as_json", is_flag=True, help="Print only JSON Lines on stdout.")
by_instance = click.option(
    "--by-instance", is_flag=True, help="Also show the gaps on each instance."
)

_READING = {
    "rows": ("machines|parts", "What the file's rows are."),
    "pick": ("NAME", "Which instance to take, if the file holds several."),
    "sheet": ("NAME", "The sheet of a workbook."),
    "table": ("CELL", "The first cell of the table to read, if a sheet has several."),
    "separator": ("SIGN|space|letters", "What stands between the machines of a routing."),
    "alternatives": ("first|all", "Which of a step's alternative machines count."),
    "start": ("DATE", "When a dated plan starts, such as 2027-01-04; by default tomorrow."),
    "hours": ("'DAYS FROM-TO'", "A plant's working hours, such as 'Mon-Fri 6:00-14:00'."),
    "dates": ("day-first|month-first", "What a date such as 3/4/2027 means."),
    "distances": ("FILE", "The distances, if the file has only the flows."),
    "labels": ("none|rows|columns|both", "Which sides of the table have labels."),
    "format": ("list|matrix|pairs", "The form of an incidence file."),
    "decimal": ("point|comma", "The file's decimal sign."),
    "encoding": ("NAME", "The file's encoding, such as cp1250."),
}


def _file_options() -> Iterator[click.Option]:
    """The options that settle an ambiguous file. Each is named after its key in `reading`."""
    help = "Which column is which, such as machine=Workplace. Repeat it for more."
    yield click.Option(["--column", "roles"], multiple=True, metavar="ROLE=HEADER", help=help)
    help = "Leave out this column or sheet. Repeat it for more."
    yield click.Option(["--ignore"], multiple=True, metavar="NAME", help=help)
    for name, (metavar, help) in _READING.items():
        key = "table_at" if name == "table" else name
        yield click.Option([f"--{name}", key], metavar=metavar, help=help)


def _parameters(kind: type) -> list[click.Parameter]:
    """Those of an order's fields. The order's own options come before those that it inherits."""
    found = [make(each) for each in fields(kind) for make in getattr(each.type, "__metadata__", ())]
    names = [name for cls in kind.__mro__ for name in get_annotations(cls)]
    return sorted(found, key=lambda p: names.index(p.name) if isinstance(p, click.Option) else -1)


def command(name: str, kind: type) -> Callable[[Callable[..., None]], click.Command]:
    """Make a command of a function, which takes an order of this kind and then its own options."""
    declared, of_files = _parameters(kind), [*_file_options()] if hasattr(kind, "reading") else []

    def decorate(function: Callable[..., None]) -> click.Command:
        @wraps(function)
        def callback(**given: Any) -> None:
            values = {str(each.name): given.pop(str(each.name)) for each in declared}
            if reading := {each.name: given.pop(str(each.name)) for each in of_files}:
                values["reading"] = {key: x for key, x in reading.items() if x not in (None, ())}
            order = kind(**values)
            if isinstance(order, Limited) and not order.jit:
                os.environ["NUMBA_DISABLE_JIT"] = "1"  # for what a plugin gives to numba itself
            function(order, **given)

        return click.command(name, params=declared + of_files)(callback)

    return decorate


def start_workers(order: Order) -> None:
    """Start a few workers early if plugin files are given, since those likely need compiling.

    One of them is for the run that checks their indices.
    """
    from harness.workers.machine import available_cores
    from harness.workers.starting import start_early

    if order.plugins and order.jit and not order.scheduler:
        count = min(order.jobs or available_cores(), _EARLY_WORKERS)
        start_early(max(count - 1, 1), compiling=True)
        start_early(compiling=True, checking=True)


def console(stderr: bool = False) -> "Console":
    from harness.reports import formats

    return formats.console(stderr)


def print_json(record: dict[str, Any]) -> None:
    print(json.dumps(record), flush=True)
