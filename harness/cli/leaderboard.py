"""`harness leaderboard`."""

from pathlib import Path

import click

from harness.cli import options


@click.command("leaderboard")
@click.argument("suite", required=False)
@options.db
@options.by_instance
def command(suite: str | None, db: Path, by_instance: bool) -> None:
    """Rank the stored runs of one suite, or of all.

    Each problem and budget gets a table of its own.
    """
    from harness.api import leaderboard
    from harness.reports import formats
    from harness.reports.leaderboard import print_leaderboard

    out = formats.console()
    boards = leaderboard(suite, db=db)
    for board in boards:
        print_leaderboard(out, board, by_instance)
    if not boards:
        out.print(f"{db} holds no runs of the current code yet.")
