"""The command `harness score` rates the part or solver in a file with one number and feedback."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from harness.cli import options


@click.command("score")
@click.argument("file", type=options.PATH, metavar="FILE.py")
@click.argument("suite", required=False)
@click.option("--confirm", is_flag=True, help="Make a trial of up to 10 minutes on new instances.")
@click.option("--check-only", is_flag=True, help="Stop after the checks, and make no trial.")
@options.trial_options
@click.option(
    "--clock",
    type=click.Choice(["wall", "cpu"]),
    default="cpu",
    help="What a time budget counts; by default CPU seconds, which a busy machine does not take.",
)
@click.option("--db", type=options.PATH, help="Keep the runs in this database.")
@click.option(
    "--memory",
    default=2.0,
    show_default=True,
    metavar="GB",
    help="The most memory that a run may take.",
)
@options.plugins
@options.jobs
@options.as_json
def command(file: Path, suite: str | None, as_json: bool, **more: Any) -> None:
    """Give one cautious number for the part or solver in a file, with feedback.

    FILE.py is checked, and then tried inside the champion against the champion itself. SUITE may
    also be a problem, such as qap. The score is the low end of the interval of the file's worth, or
    0 if the file has a fault. A fault is a result like any other, so the exit status is 0.
    """
    from harness.compare.scoring.client import score
    from harness.core.texts import printable

    result = score(file, suite, **more)
    if as_json:
        options.print_json(asdict(result))
    else:
        how = "It is valid, and reached" if result.valid else "It is rejected at"
        print(f"Score: {result.score:.3g}. {how} the stage '{result.stage}'.")
        print(printable(result.feedback))
