"""`harness solve`."""

import sys
from pathlib import Path
from typing import Any

import click

from harness.cli import options


@click.command("solve")
@click.argument("instance", metavar="FILE_OR_INSTANCE")
@options.problem
@click.option(
    "-s", "--solver", default="auto", show_default=True, metavar="SOLVER", help="The solver."
)
@click.option("--seed", default=0, show_default=True, metavar="N", help="The random seed.")
@options.time
@options.iterations
@options.own_rule
@options.full_budget
@options.as_json
@options.plugins
@options.interpreter
@options.kill_after
@options.memory
def command(as_json: bool, plugins: tuple[Path, ...], **order: Any) -> None:
    """Solve one instance and show the solution.

    Give a file, or a name such as tai20a. The default budget is one second. Nothing is stored.
    """
    from harness.registry import Registry
    from harness.reports import formats, progress
    from harness.reports.solution import heading, print_solution
    from harness.running.orders import SolveOrder, run_one

    resources = options.resources(order)
    with progress.display(as_json, per_run=False, live=resources.jit) as display:
        plan = SolveOrder(**order).plan(Registry.installed(plugins), display)
        run = run_one(plan, resources, display)
    out = formats.console(stderr=as_json)
    out.print(heading(plan.subjects[0]))
    if as_json:
        options.print_json(run.to_json())
    else:
        print_solution(out, plan.subjects[0], run)
    sys.exit(0 if run.status == "ok" else 1)
