"""`harness show`."""

from pathlib import Path

import click

from harness.cli import options


@click.command("show")
@click.argument("name")
@options.plugins
def command(name: str, plugins: tuple[Path, ...]) -> None:
    """Show a component, a suite or an instance.

    A component shows its parameters, defaults and citation; the others, their references.
    """
    from harness.api import describe
    from harness.reports import catalogue, formats

    for description in describe(name, plugins=plugins):
        catalogue.print_description(formats.console(), description)
