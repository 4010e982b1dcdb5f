"""`harness run`."""

from contextlib import closing
from typing import Annotated

from typer import Argument, Exit, Option

from harness.cli import options


def command(
    suite: Annotated[
        str, Argument(metavar="[SUITE]", help="A suite's name, or a TOML file.")
    ] = "quick",
    solvers: Annotated[
        list[str] | None,
        Option(
            "--solver",
            "-s",
            metavar="SOLVER",
            help="A solver, such as 'tabu[tabu=robust]'. Repeat it for more.",
        ),
    ] = None,
    instances: Annotated[
        list[str] | None,
        Option(
            "--instance",
            "-i",
            metavar="GLOB",
            help="Only instances that match. Repeat it for more.",
        ),
    ] = None,
    seeds: Annotated[int | None, Option(metavar="N", min=1, help="Run seeds 0 to N-1.")] = None,
    time: options.Time = None,
    iterations: options.Iterations = None,
    jobs: Annotated[
        int | None,
        Option(
            "--jobs", "-j", metavar="N", min=1, help="Worker processes; by default one per core."
        ),
    ] = None,
    db: options.Db = options.DEFAULT_DB,
    full_budget: options.FullBudget = False,
    by_instance: options.ByInstance = False,
    json: options.Json = False,
) -> None:
    """Run a suite, store the runs, and show the leaderboard.

    Solvers, seeds and budget come from the suite unless given. Runs that are already stored are
    not repeated.
    """
    from harness.analysis.stored import plan_leaderboards
    from harness.reports import formats, progress
    from harness.reports.leaderboard import print_leaderboard
    from harness.running.orders import SuiteOrder, run_suite

    order = SuiteOrder(
        suite, solvers or (), instances or (), seeds, time, iterations, not full_budget
    )
    status = 0
    with progress.display(json, per_run=True) as display:
        loaded, plan = order.plan(display)
        try:
            with closing(run_suite(loaded, plan, db, jobs, display)) as runs:
                for run in runs:
                    status = max(status, run.status != "ok")
                    if json:
                        options.print_json(run.to_json())
        except KeyboardInterrupt:
            display.say(
                "Interrupted. Finished runs are stored, and the same command does the rest."
            )
            status = 130
    if not json:
        out = formats.console()
        out.print()
        for board in plan_leaderboards(db, loaded.name, plan):
            print_leaderboard(out, board, by_instance)
    raise Exit(int(status))
