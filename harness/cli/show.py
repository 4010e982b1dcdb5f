"""`harness show`."""

from typing import Annotated

from typer import Argument


def command(
    name: Annotated[
        str, Argument(metavar="NAME", help="A component, suite or instance, or a suite's file.")
    ],
) -> None:
    """Show parameters, defaults and citation, or a suite's references."""
    from harness.api import describe
    from harness.reports import catalogue, formats

    for description in describe(name):
        catalogue.print_description(formats.console(), description)
