"""The command `harness solve` solves one instance, and shows or saves the solution."""

import sys
from importlib import import_module
from pathlib import Path
from typing import Any

import click

from harness.cli import options
from harness.core.outputs import check_output, noting_inputs

_PRINTING = "harness.reports.terminal.solution"  # it is imported while the worker searches


@click.command("solve")
@click.argument("instance", metavar="FILE_OR_INSTANCE")
@options.problem
@click.option(
    "-s", "--solver", default="auto", show_default=True, metavar="SOLVER", help="The solver."
)
@options.seed
@options.seeds_at_once
@options.time
@options.clock
@options.iterations
@options.own_rule
@options.full_budget
@options.output(
    "outputs",
    multiple=True,
    help="Save the solution as .png, .svg, .pdf, .csv, .xlsx or .json. Repeat it for more.",
)
@options.as_json
@options.file_options
@options.plugins
@options.interpreter
@options.kill_after
@options.memory
@noting_inputs()
def command(
    as_json: bool, outputs: tuple[Path, ...], plugins: tuple[Path, ...], **order: Any
) -> None:
    """Solve one instance and show the solution.

    Give a file, or a name such as tai20a. The default budget is one second. Nothing is stored.
    """
    from harness.workers.starting import start_early

    if order["jit"]:
        start_early(compiling=bool(plugins))

    from concurrent.futures import ThreadPoolExecutor

    from harness.discovery.registry import Registry
    from harness.reports import formats
    from harness.reports.terminal import progress
    from harness.running.single_run import SolveOrder, best_runs

    if outputs:
        import_module(_PRINTING).check_outputs(outputs)
    seeds = order["jobs"]
    resources, out = options.resources(order), formats.console(stderr=as_json)
    reading = options.reading(order)
    with progress.display(as_json, per_run=False, live=resources.jit) as display:
        plan = SolveOrder(reading=reading, seeds=seeds, **order).plan(
            Registry.installed(plugins), display
        )
        for path in outputs:  # now that the inputs are known
            check_output(path)
        with ThreadPoolExecutor(1) as meanwhile:
            meanwhile.submit(import_module, _PRINTING)
            (run,) = best_runs(plan, resources, display)

    from harness.reports.terminal.reading import print_glimpse
    from harness.reports.terminal.solution import budget_notice, print_run, save_solution

    case, instance = plan.subjects[0].case, plan.subjects[0].load()
    saved = outputs if run.status == "ok" else ()
    for path in saved:  # first, since a pager that quits ends this process
        save_solution(path, case, instance, run)
    out.print(progress.heading(case.name, case.problem, instance), soft_wrap=True)
    if isinstance(case.origin, Path):
        print_glimpse(out, case, instance)
    if as_json:
        options.print_json(run.to_json())
    else:
        print_run(out, case, instance, run, seeds)
    if notice := budget_notice(run):
        out.print(notice, style="yellow", soft_wrap=True)
    for path in saved:
        out.print(f"Wrote {path}.", soft_wrap=True)
    sys.exit(0 if run.status == "ok" else 1)
