"""`harness leaderboard`."""

from typing import Annotated

from typer import Argument

from harness.cli import options


def command(
    suite: Annotated[
        str | None, Argument(metavar="[SUITE]", help="A suite; by default each in the database.")
    ] = None,
    db: options.Db = options.DEFAULT_DB,
    by_instance: options.ByInstance = False,
) -> None:
    """Rank the stored runs: one table for each problem and budget."""
    from harness.api import leaderboard
    from harness.reports import formats
    from harness.reports.leaderboard import print_leaderboard

    out = formats.console()
    boards = leaderboard(suite, db=db)
    for board in boards:
        print_leaderboard(out, board, by_instance)
    if not boards:
        out.print(f"{db} holds no runs of the current code yet.")
