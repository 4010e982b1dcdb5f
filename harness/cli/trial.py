"""The command `harness trial` runs two solvers until it can say which is better."""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from harness.cli import options


@click.command("trial")
@click.argument("suite", required=False)
@click.option(
    "--confirm",
    is_flag=True,
    help="Make a study for a paper: hard instances, long runs, Wilcoxon's test and a null control.",
)
@options.trial_options
@options.clock
@options.db
@options.plugins
@options.jobs
@options.as_json
def command(plugins: tuple[Path, ...], as_json: bool, **order: Any) -> None:
    """Find out whether a solver is better than another, and by how much budget.

    SUITE is a name or a TOML file. The trial picks offline suites and an opponent where you give
    none. With no budget, it climbs from runs of 0.02 s to runs of 1 s or more. It adds runs until
    each problem has a verdict or the minutes are spent. Runs are stored, so the same command goes
    on where it stopped, and the opponent's serve later trials.
    """
    options.start_workers(order, plugins)

    from harness.compare.trial_display import following, forecast, print_trials
    from harness.compare.trials import TrialOrder, Trials
    from harness.discovery.registry import Registry
    from harness.reports import formats
    from harness.reports.terminal.progress import Display
    from harness.workers.machine import available_cores

    resources, status = options.resources(order), 0
    trials = Trials(Registry.installed(plugins), TrialOrder(**order, files=[*map(str, plugins)]))
    display = Display(formats.console(stderr=True), quiet=True)
    if notice := forecast(trials, resources.jobs or available_cores()):
        display.say(notice)
    try:
        with following(trials.results, trials.order.most_minutes) as on_turn:
            trials.carry_out(resources, display, on_turn)
    except KeyboardInterrupt:
        display.say("Interrupted. Finished runs are stored; the same command goes on.")
        status = 130
    if as_json:
        for each in trials.results:
            options.print_json(asdict(each))
    else:
        print_trials(out := formats.console(), trials.results)
        for command in trials.exports():
            out.print("For the table of results:", command, sep="\n", soft_wrap=True)
    sys.exit(status)
