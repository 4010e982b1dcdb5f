"""The commands that run a suite, and gather data and runs."""

import glob
import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import click

from harness.cli.options import as_json, by_instance, command, console, print_json, start_workers
from harness.core.files import DEFAULT_DATABASE
from harness.core.signals import heed
from harness.orders.base import PATH
from harness.orders.running import RunOrder


def _is_default(name: str) -> bool:
    source = click.get_current_context().get_parameter_source(name)
    return source is click.core.ParameterSource.DEFAULT


@command("run", RunOrder)
@click.option(
    "--minutes",
    type=click.FloatRange(min=0),
    metavar="M",
    help="Minutes to add seeds to a paper's undecided claims; by default 1, or 0 with --seeds.",
)
@by_instance
@as_json
def run(order: RunOrder, minutes: float | None, by_instance: bool, as_json: bool) -> None:
    """Run a suite, store the runs, and show the leaderboard.

    SUITE is a name or a TOML file, by default quick. It supplies the solvers, seeds and budget
    that are not given. Runs that are already stored are not repeated.
    """
    start_workers(order)

    from harness.analysis.claims import reproductions
    from harness.analysis.stored import plan_results, with_budgets
    from harness.compare.claims import decide_claims, wants_seeds
    from harness.reports.terminal import progress
    from harness.reports.terminal.claims import print_reproduction
    from harness.reports.terminal.leaderboard import print_results
    from harness.reports.terminal.overview import print_overview
    from harness.running.runner import stored_cases
    from harness.running.suite_runs import database_for, plan_suite, run_suite

    if order.shard and _is_default("db"):
        order = replace(order, db="shard-{}-of-{}.db".format(*order.shard))
    is_first_look = all(map(_is_default, ("suite", "solvers", "instances", "by_instance", "shard")))
    status, claimed = 0, []
    with database_for(order) as db:
        with progress.display(as_json, per_run=True, live=order.jit) as display:
            suite, plan = plan_suite(order, display)
            display.follow(suite.name, with_budgets(stored_cases(plan.cases), suite))
            try:
                with closing(run_suite(order, suite, plan, db, display)) as runs:
                    for each in runs:
                        status = status if each.status == "ok" else 1
                        if as_json:
                            print_json(each.to_json())
                        elif suite.claims:
                            claimed.append(replace(each, solution=None, trace=[]))
            except KeyboardInterrupt:
                heed()
                display.say(
                    "Interrupted. Finished runs are stored; the same command does the rest."
                )
                status = 130
        if as_json:
            sys.exit(status)
        (out := console()).print()
        with plan_results(order, db, suite.name, plan) as results:
            if is_first_look and results.boards and not status:
                print_overview(out, results)
            else:
                print_results(out, results, by_instance)
        minutes = float(order.seeds is None) if minutes is None else minutes
        adds = bool(minutes and claimed and not (status or order.shard))
        if adds and wants_seeds(suite, claimed):
            display.say(f"Adding seeds to the undecided claims, for up to {minutes:g} min.")
            tables = decide_claims(replace(order, db=db), suite, claimed, minutes)
        else:
            tables = reproductions(suite, claimed, doubling=adds)
        for table in tables:
            print_reproduction(out, table, any(each.budget.own_rule for each in claimed))
    sys.exit(status)


def _matches(source: Path) -> list[Path]:
    """The files that a pattern matches. The shells of Windows do not expand patterns."""
    names = [] if source.exists() else glob.glob(str(source))  # noqa: PTH207 (it may be absolute)
    return sorted(map(Path, names)) or [source]


@click.command("merge")
@click.argument("sources", metavar="SOURCE_DB...", nargs=-1, required=True, type=PATH)
@click.option("--db", type=PATH, default=DEFAULT_DATABASE, show_default=True, help="The result.")
def merge(sources: tuple[Path, ...], db: Path) -> None:
    """Add the runs of other databases, such as shards, to one.

    The runs of each SOURCE_DB go into the database --db.
    """
    from harness.reports import formats
    from harness.store.merging import merge_databases

    files = [file for source in sources for file in _matches(source)]
    print(f"{db} gained {formats.count(merge_databases(files, db), 'run')}.")


@click.group("data")
def data() -> None:
    """Download instance files ahead of time."""


@data.command()
@click.argument("suite", required=False)
@click.option(
    "--to",
    type=PATH,
    metavar="FOLDER",
    help="Also copy the files to this folder, which can serve as HARNESS_DATA.",
)
def fetch(suite: str | None, to: Path | None) -> None:
    """Download the files of one SUITE, or of all."""
    from harness.discovery.registry import Registry
    from harness.reports import formats
    from harness.reports.terminal import progress
    from harness.suites.instances import fetch_suite

    with progress.display(json=False, per_run=False) as display:
        paths = fetch_suite(Registry.installed(), suite, display, to)
    print(f"{formats.count(len(paths), 'file')} ready." if paths else "No download is needed.")
