"""`harness trial`."""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from harness.cli import options


@click.command("trial")
@click.argument("suite", required=False)
@click.option("-s", "--solver", required=True, metavar="SOLVER", help="The solver to judge.")
@click.option("--against", metavar="SOLVER", help="The opponent; by default it picks a fair one.")
@click.option(
    "--minutes", default=2.0, show_default=True, metavar="M", help="The longest it takes."
)
@click.option(
    "--margin",
    default=0.1,
    show_default=True,
    metavar="POINTS",
    help="A difference in gap that is too small to matter.",
)
@options.instances
@options.time
@options.iterations
@options.db
@options.plugins
@options.jobs
@options.as_json
def command(plugins: tuple[Path, ...], as_json: bool, **order: Any) -> None:
    """Find out whether a solver is better than another.

    What is not given, it picks: offline suites, an opponent and a budget. It adds runs until each
    problem has a verdict or the minutes are spent. Runs are stored, so a second call goes on.
    """
    from harness.discovery.registry import Registry
    from harness.experiments.trials import TrialOrder, Trials
    from harness.reports import formats
    from harness.reports.terminal.progress import Display
    from harness.reports.terminal.trial import following, print_trials

    resources, status = options.resources(order), 0
    trials = Trials(Registry.installed(plugins), TrialOrder(**order, files=[*map(str, plugins)]))
    display = Display(formats.console(stderr=True), quiet=True)
    try:
        with following(trials.results, order["minutes"]) as on_turn:
            trials.carry_out(resources, display, on_turn)
    except KeyboardInterrupt:
        display.say("Interrupted. Finished runs are stored; the same command goes on.")
        status = 130
    if as_json:
        for each in trials.results:
            options.print_json(asdict(each))
    else:
        print_trials(formats.console(), trials.results)
    sys.exit(status)
