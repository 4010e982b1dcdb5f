"""The command `harness inspect` watches a run from inside, and says what holds the search back."""

import sys
from pathlib import Path
from typing import Any

import click

from harness.cli import options
from harness.core.outputs import noting_inputs


@click.command("inspect")
@click.argument("instance", metavar="FILE_OR_INSTANCE")
@options.problem
@options.solvers(help="A solver; by default auto. Repeat it for more.")
@options.seed
@options.seeds_at_once
@options.time
@options.clock
@options.iterations
@options.own_rule
@options.full_budget
@options.output("outputs", multiple=True, help="Also save a plot, as .png, .svg or .pdf.")
@options.as_json
@options.file_options
@options.plugins
@options.interpreter
@options.kill_after
@options.memory
@noting_inputs()
def command(
    solvers: tuple[str, ...],
    as_json: bool,
    outputs: tuple[Path, ...],
    plugins: tuple[Path, ...],
    **order: Any,
) -> None:
    """Look inside one run of each solver, and say what holds it back.

    Give a file, or a name such as tai20a. The command follows the current and the best value,
    revisits and cycles, the tabu list, a population and the methods of a portfolio. Watching slows
    a search down, but does not change its course.
    """
    from harness.analysis.inspection import inspections
    from harness.discovery.registry import Registry
    from harness.reports import formats
    from harness.reports.pictures.inspection import check_picture, save_inspections
    from harness.reports.terminal import progress
    from harness.reports.terminal.inspection import print_inspection
    from harness.running.single_run import SolveOrder

    seeds = order["jobs"]
    resources, out = options.resources(order), formats.console(stderr=as_json)
    asked = SolveOrder(
        solver=solvers or ("auto",), reading=options.reading(order), seeds=seeds, **order
    )
    with progress.display(as_json, per_run=False, live=resources.jit) as display:
        plan = asked.plan(Registry.installed(plugins), display)
        for path in outputs:
            check_picture(path)
        inspected = inspections(plan, resources, display)
    for path in outputs:
        save_inspections(path, inspected)
    (subject,) = plan.subjects
    heading = progress.heading(subject.case.name, subject.case.problem, subject.load())
    out.print(heading, soft_wrap=True)
    for found in inspected:
        if as_json:
            options.print_json(found.to_json())
            continue
        print_inspection(out, found)
        if details := progress.details(found.run):
            out.print(details, soft_wrap=True)
    for path in outputs:
        out.print(f"Wrote {path}.", soft_wrap=True)
    sys.exit(0 if all(found.run.status == "ok" for found in inspected) else 1)
