"""The commands that list, describe, create and check plugins."""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from harness.cli.options import as_json, command, console, print_json
from harness.core.errors import InputError
from harness.orders.base import PATH, Order
from harness.orders.running import CheckOrder

_KINDS = (
    *("tabu-list", "move", "strategy", "start", "crossover", "replacement", "cooling"),
    *("rule", "improver", "solver", "instances", "problem", "program"),
)


@command("list", Order)
@click.argument("kind", required=False)
@as_json
def listing(order: Order, kind: str | None, as_json: bool) -> None:
    """List what is installed.

    KIND is problems, solvers, improvers, moves, tabu-lists, aspirations, strategies, starts,
    crossovers, replacements, champions, generators, suites or instances.
    """
    from harness.authoring.catalogue import listing

    descriptions = listing(order.registry, kind)
    if as_json:
        for description in descriptions:
            print_json(vars(description))
    else:
        from harness.reports.terminal import catalogue

        catalogue.print_listing(console(), descriptions)


@command("show", Order)
@click.argument("name")
@click.option("--problem", metavar="PROBLEM", help="Show the solver's parts on this problem.")
@as_json
def show(order: Order, name: str, problem: str | None, as_json: bool) -> None:
    """Show a component, a suite or an instance.

    For a component NAME, it shows the parameters, defaults and citation. For a suite or an
    instance, it shows the references. With --problem, it shows the parts of a solver such as auto,
    and a spec of them that you can run and edit.
    """
    from harness.authoring.catalogue import lookup
    from harness.authoring.composition import composition_of
    from harness.reports.terminal import catalogue

    if problem and as_json:
        print_json(asdict(composition_of(order.registry, name, problem)))
    elif problem:
        catalogue.print_composition(console(), composition_of(order.registry, name, problem))
    else:
        for description in lookup(order.registry, name):
            if as_json:
                print_json(vars(description))
            else:
                catalogue.print_description(console(), description)


@click.command("new")
@click.argument("name")
@click.option(
    "--kind",
    type=click.Choice(_KINDS),
    default="tabu-list",
    show_default=True,
    help="What the bundle adds, or program for a solver in C.",
)
@click.option("--run", metavar="COMMAND", help="Begin from this program, in the current folder.")
@click.option("--instances", metavar="FOLDER", type=PATH, help="With --run: its instance files.")
@click.option("--check", metavar="COMMAND", default="", help="With --run: its checker.")
@click.option("--value", metavar="PATTERN", default="", help="Or else: its value in its output.")
@click.option("--sense", type=click.Choice(["min", "max"]), help="With --run: which is better.")
@click.option("--build", metavar="COMMAND", default="", help="With --run: what builds it.")
def new(name: str, kind: str, **program: Any) -> None:
    """Write a working bundle into a new folder NAME.

    The bundle has source, an entry point, a suite, tests, asv's configuration and a CI workflow.
    With --kind program, it is a C solver with a Makefile, and has no Python package. With --run
    too, the suite and the rest are for your own program on the problem NAME, and are written into
    the current folder.
    """
    from harness.authoring.adopting import Adoption
    from harness.authoring.scaffold import PROGRAM, PROGRAM_OPTIONS, write_bundle
    from harness.core.installer import install_command
    from harness.discovery.registry import Registry

    if any(program.values()):
        if kind != PROGRAM or not program["run"]:
            raise InputError("to begin from your own program, give --kind program and --run.")
        adoption = Adoption(name, **program)
        print(f"Wrote {', '.join(adoption.write())}.")
        print("Set the budget in bench.toml, and have git ignore .asv/ and harness.db*. Next:\n")
        print(f"    harness gate HEAD {adoption.gate_options}")
        return
    source = write_bundle(Registry.installed(), name, kind, Path())
    print(f"Wrote {name}/. Your code goes into {source}. Next:\n")
    steps = [
        install_command(".[dev]", editable=True),
        f"harness check {name}",
        f"harness run {name}",
    ]
    if kind == PROGRAM:
        steps = [
            "make && harness run bench.toml --allow-commands",
            'git init -b main && git add . && git commit -m "Begin"',
            f"harness gate main {PROGRAM_OPTIONS}",
        ]
    for line in (f"cd {name}", *steps):
        print(f"    {line}")


@command("check", CheckOrder)
@as_json
def check(order: CheckOrder, as_json: bool) -> None:
    """Test a bundle for the faults that plugins tend to have.

    It looks at deltas, hard constraints, seeding, state between runs, the budget, changes to the
    instance, compiled against interpreted code, and indices out of bounds. BUNDLE is the name of an
    installed bundle. With none, it checks the --plugin files, or else all that is installed.
    """
    from harness.authoring.checking import check
    from harness.reports.terminal import progress
    from harness.reports.terminal.conformance import print_conformance

    if order.jit and not as_json:
        print("Checking. New code is compiled, which may take a minute.", file=sys.stderr)
    with progress.steps("Checking") as advance:
        result = check(order, advance)
    if as_json:
        for verdict in result.verdicts:
            print_json(asdict(verdict))
    else:
        print_conformance(console(), result)
    sys.exit(0 if result else 1)
