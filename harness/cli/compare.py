"""The command `harness compare` looks for regressions between two sets of stored runs.

`harness gate` shares its thresholds and the way that it reports.
"""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from harness.cli.options import PATH, F
from harness.core.errors import InputError
from harness.core.outputs import noting_inputs, write_text
from harness.core.texts import without_secrets

if TYPE_CHECKING:
    from harness.compare.gate.comparison import Comparison, Thresholds


def judging(function: F) -> F:
    """Add the options that `thresholds` and `conclude` take to a command."""
    for option in (
        click.option("--junit", type=PATH, help="Also write JUnit XML."),
        click.option("--markdown", type=PATH, help="Also write Markdown for a pull request."),
        click.option(
            "--slowdown",
            type=float,
            metavar="FACTOR",
            help="The least growth in time or memory that is a regression (1.25).",
        ),
        click.option(
            "--quality-loss",
            type=float,
            metavar="PERCENT",
            help="The least loss of value that is a regression (0.1).",
        ),
        click.option("--alpha", type=float, metavar="P", help="The significance level (0.01)."),
    ):
        function = option(function)
    return function


def thresholds(given: dict[str, Any]) -> "Thresholds":
    from harness.compare.gate.comparison import Thresholds

    return Thresholds(**{key: value for key, value in given.items() if value is not None})


def conclude(result: "Comparison", markdown: Path | None, junit: Path | None) -> None:
    """Print a comparison, write the files that were asked for, and exit with its status."""
    from harness.compare.gate import report
    from harness.reports import formats

    report.print_comparison(formats.console(), result)
    for path, render in ((markdown, report.markdown), (junit, report.junit)):
        if path:
            write_text(path, without_secrets(render(result)))
    if not result.judged:
        raise InputError("nothing could be judged. It takes more runs, or a larger threshold.")
    sys.exit(1 if result.regressed else 0)


@click.command("compare")
@click.argument("base", metavar="BASE_DB", type=PATH)
@click.argument("new", metavar="NEW_DB", type=PATH)
@judging
@noting_inputs()
def command(
    base: Path, new: Path, markdown: Path | None, junit: Path | None, **limits: Any
) -> None:
    """Exit 1 if a solver is worse or slower than before.

    BASE_DB has the earlier runs, and NEW_DB the later ones. Each is a results database or a
    baseline file. Runs are paired by instance and seed. A run that is gone, or whose status is no
    longer ok, is a regression too. The exit status is 2 if nothing could be judged.
    """
    from harness.api import compare

    conclude(compare(base, new, **vars(thresholds(limits))), markdown, junit)
