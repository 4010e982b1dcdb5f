"""`harness export`."""

import sys
from pathlib import Path
from typing import Any

import click

from harness.cli import options


@click.command("export")
@click.argument("suite", required=False)
@options.db
@options.instances
@click.option(
    "--table",
    type=click.Choice(["runs", "traces", "leaderboard", "instances"]),
    help="By default runs, or for Markdown and LaTeX the leaderboard.",
)
@click.option(
    "--format",
    type=click.Choice(["csv", "jsonl", "markdown", "latex", "bibtex", "iohprofiler"]),
    help="By default what the output's extension says, or csv.",
)
@options.output(help="A file, or for iohprofiler a new folder. By default stdout.")
@options.plugins
def command(output: Path | None, **arguments: Any) -> None:
    """Export the stored runs, their tables, or their sources."""
    from harness.api import export

    text = export(output=output, **arguments)
    if output:
        print(f"Wrote {output}.")
    else:
        sys.stdout.buffer.write(text.encode())
