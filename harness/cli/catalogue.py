"""`harness list` and `harness show`."""

from pathlib import Path

import click

from harness.cli import options


@click.command("list")
@click.argument("kind", required=False)
@options.as_json
@options.plugins
def listing_command(kind: str | None, as_json: bool, plugins: tuple[Path, ...]) -> None:
    """List what is installed.

    KIND is problems, solvers, moves, tabu-lists, aspirations, strategies, champions, generators,
    suites
    or instances.
    """
    from harness.authoring.catalogue import listing
    from harness.discovery.registry import Registry

    descriptions = listing(Registry.installed(plugins), kind)
    if as_json:
        for description in descriptions:
            options.print_json(vars(description))
    else:
        from harness.reports import formats
        from harness.reports.terminal import catalogue

        catalogue.print_listing(formats.console(), descriptions)


@click.command("show")
@click.argument("name")
@options.plugins
def show_command(name: str, plugins: tuple[Path, ...]) -> None:
    """Show a component, a suite or an instance.

    A component shows its parameters, defaults and citation; the others, their references.
    """
    from harness.api import describe
    from harness.reports import formats
    from harness.reports.terminal import catalogue

    for description in describe(name, plugins=plugins):
        catalogue.print_description(formats.console(), description)
