"""`harness list`."""

from dataclasses import asdict
from typing import Annotated

from typer import Argument

from harness.cli import options

_KINDS = "problems, solvers, moves, tabu-lists, aspirations, generators, suites or instances."


def command(
    kind: Annotated[str | None, Argument(metavar="[KIND]", help=f"Only {_KINDS}")] = None,
    json: options.Json = False,
) -> None:
    """List what is installed."""
    from harness.catalogue import listing
    from harness.registry import Registry

    descriptions = listing(Registry.installed(), kind)
    if json:
        for description in descriptions:
            options.print_json(asdict(description))
    else:
        from harness.reports import catalogue, formats

        catalogue.print_listing(formats.console(), descriptions)
