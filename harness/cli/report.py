"""`harness report`."""

from pathlib import Path
from typing import Any

import click

from harness.cli import options


@click.command("report")
@click.argument("suite", required=False)
@options.db
@options.instances
@options.output(default="report.html", show_default=True, help="The page to write.")
@click.option("--figures", type=options.PATH, metavar="FOLDER", help="Also save each figure there.")
@click.option(
    "--format",
    "formats",
    multiple=True,
    type=click.Choice(["pdf", "svg", "png"]),
    help="Of the saved figures; by default pdf. Repeat it for more.",
)
@options.plugins
def command(output: Path, **arguments: Any) -> None:
    """Write the stored runs as one self-contained HTML page.

    It has the leaderboards, their figures, the best solutions, and how to repeat the runs.
    """
    from harness.api import report

    report(output=output, **arguments)
    print(f"Wrote {output}.")
