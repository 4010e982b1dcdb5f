"""`harness show`."""

import click


@click.command("show")
@click.argument("name")
def command(name: str) -> None:
    """Show a component, a suite or an instance.

    A component shows its parameters, defaults and citation; the others, their references.
    """
    from harness.api import describe
    from harness.reports import catalogue, formats

    for description in describe(name):
        catalogue.print_description(formats.console(), description)
