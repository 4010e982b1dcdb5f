"""`harness list`."""

from pathlib import Path

import click

from harness.cli import options


@click.command("list")
@click.argument("kind", required=False)
@options.as_json
@options.plugins
def command(kind: str | None, as_json: bool, plugins: tuple[Path, ...]) -> None:
    """List what is installed.

    KIND is problems, solvers, moves, tabu-lists, aspirations, generators, suites or instances.
    """
    from harness.catalogue import listing
    from harness.registry import Registry

    descriptions = listing(Registry.installed(plugins), kind)
    if as_json:
        for description in descriptions:
            options.print_json(vars(description))
    else:
        from harness.reports import catalogue, formats

        catalogue.print_listing(formats.console(), descriptions)
