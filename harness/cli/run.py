"""The command `harness run` runs a suite, stores the runs, and shows the leaderboard."""

import re
import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from harness.cli import options


def _shard(context: click.Context, option: click.Parameter, text: str | None) -> Any:
    if text is not None and not re.fullmatch(r"[0-9]{1,9}/[0-9]{1,9}", text):
        raise click.BadParameter("write I/N, such as 2/8.")
    return text and tuple(map(int, text.split("/")))


def _is_default(name: str) -> bool:
    source = click.get_current_context().get_parameter_source(name)
    return source is click.core.ParameterSource.DEFAULT


@click.command("run")
@click.argument("suite", default="quick")
@options.solvers(help="A solver, such as 'tabu[tabu=robust]'. Repeat it for more.")
@options.instances
@click.option("--seeds", type=click.IntRange(min=1), metavar="N", help="Run seeds 0 to N-1.")
@options.time
@options.clock
@options.iterations
@options.own_rule
@options.full_budget
@click.option(
    "--minutes",
    type=click.FloatRange(min=0),
    metavar="M",
    help="Minutes to add seeds to a paper's undecided claims; by default 1, or 0 with --seeds.",
)
@options.db
@options.by_instance
@options.as_json
@options.plugins
@options.interpreter
@click.option("--allow-commands", is_flag=True, help="Let the suite start outside programs.")
@click.option("--redo-starved", is_flag=True, help="Repeat stored runs that got less than a core.")
@options.jobs
@options.kill_after
@options.memory
@click.option("--scheduler", metavar="ADDRESS", help="Run on this dask.distributed cluster.")
@click.option(
    "--shard",
    metavar="I/N",
    callback=_shard,
    help="Make only share I of N of the runs, by default into shard-I-of-N.db.",
)
def command(
    db: Path,
    plugins: tuple[Path, ...],
    by_instance: bool,
    as_json: bool,
    minutes: float | None,
    **order: Any,
) -> None:
    """Run a suite, store the runs, and show the leaderboard.

    SUITE is a name or a TOML file, by default quick. It supplies the solvers, seeds and budget
    that are not given. Runs that are already stored are not repeated.
    """
    options.start_workers(order, plugins)

    from harness.analysis.claims import reproductions
    from harness.analysis.stored import plan_results, with_budgets
    from harness.compare.claims import decide_claims, wants_seeds
    from harness.discovery.registry import Registry
    from harness.reports import formats
    from harness.reports.terminal import progress
    from harness.reports.terminal.claims import print_reproduction
    from harness.reports.terminal.leaderboard import print_results
    from harness.reports.terminal.overview import print_overview
    from harness.running.runner import stored_cases
    from harness.running.suite_runs import SuiteOrder, database_for, run_suite

    if order["shard"] and _is_default("db"):
        db = Path("shard-{}-of-{}.db".format(*order["shard"]))
    is_first_look = all(map(_is_default, ("suite", "solvers", "instances", "by_instance", "shard")))
    resources = options.resources(order)
    registry, status, claimed = Registry.installed(plugins), 0, []
    with database_for(db, resources) as db:
        with progress.display(as_json, per_run=True, live=resources.jit) as display:
            suite, plan = SuiteOrder(**order).plan(registry, display)
            display.follow(suite.name, with_budgets(stored_cases(plan), suite))
            try:
                with closing(run_suite(suite, plan, db, resources, display)) as runs:
                    for run in runs:
                        status = status if run.status == "ok" else 1
                        if as_json:
                            options.print_json(run.to_json())
                        elif suite.claims:
                            claimed.append(replace(run, solution=None, trace=[]))
            except KeyboardInterrupt:
                display.say(
                    "Interrupted. Finished runs are stored; the same command does the rest."
                )
                status = 130
        if not as_json:
            out = formats.console()
            out.print()
            with plan_results(registry, db, suite.name, order["suite"], plan) as results:
                if is_first_look and results.boards and not status:
                    print_overview(out, results)
                else:
                    print_results(out, results, by_instance)
            minutes = float(order["seeds"] is None) if minutes is None else minutes
            adds = bool(minutes and claimed and not (status or order["shard"]))
            if adds and wants_seeds(suite, claimed):
                display.say(f"Adding seeds to the undecided claims, for up to {minutes:g} min.")
                tables = decide_claims(suite, claimed, minutes, db, resources)
            else:
                tables = reproductions(suite, claimed, doubling=adds)
            for table in tables:
                print_reproduction(out, table, any(run.budget.own_rule for run in claimed))
    sys.exit(status)
