"""The commands that work on one instance."""

import sys
from pathlib import Path

from harness.cli.options import as_json, command, console, print_json
from harness.orders.base import several
from harness.orders.running import InspectOrder, ReadOrder, SolveOrder, VerifyOrder


@command("solve", SolveOrder)
@as_json
def solve(order: SolveOrder, as_json: bool) -> None:
    """Solve one instance and show the solution.

    Give a file, or a name such as tai20a. The default budget is one second. Nothing is stored.
    """
    from harness.workers.starting import start_early

    if order.jit:
        start_early(compiling=bool(order.plugins))

    from harness.api.solving import solved
    from harness.reports.terminal import progress

    with progress.display(as_json, per_run=False, live=order.jit) as display:
        case, run = solved(order, display)

    from harness.reports.terminal.reading import print_glimpse
    from harness.reports.terminal.solution import budget_notice, print_run

    out, instance = console(stderr=as_json), case.load()
    out.print(progress.heading(case.name, case.problem, instance), soft_wrap=True)
    if isinstance(case.origin, Path):
        print_glimpse(out, case, instance)
    if as_json:
        print_json(run.to_json())
    else:
        print_run(out, case, instance, run, order.jobs)
    if notice := budget_notice(run):
        out.print(notice, style="yellow", soft_wrap=True)
    for path in several(order.output) if run.status == "ok" else ():
        out.print(f"Wrote {path}.", soft_wrap=True)
    sys.exit(0 if run.status == "ok" else 1)


@command("inspect", InspectOrder)
@as_json
def inspect(order: InspectOrder, as_json: bool) -> None:
    """Look inside one run of each solver, and say what holds it back.

    Give a file, or a name such as tai20a. The command follows the current and the best value,
    revisits and cycles, the tabu list, a population and the methods of a portfolio. Watching slows
    a search down, but does not change its course.
    """
    from harness.api.solving import inspected
    from harness.reports.terminal import progress
    from harness.reports.terminal.inspection import print_inspection

    with progress.display(as_json, per_run=False, live=order.jit) as display:
        case, inspections = inspected(order, display)
    out = console(stderr=as_json)
    out.print(progress.heading(case.name, case.problem, case.load()), soft_wrap=True)
    for found in inspections:
        if as_json:
            print_json(found.to_json())
            continue
        print_inspection(out, found)
        if details := progress.details(found.run):
            out.print(details, soft_wrap=True)
    for path in several(order.output):
        out.print(f"Wrote {path}.", soft_wrap=True)
    sys.exit(0 if all(found.run.status == "ok" for found in inspections) else 1)


@command("read", ReadOrder)
def read(order: ReadOrder) -> None:
    """Show all that is read from FILE, without solving it."""
    from harness.reports.terminal.reading import print_reading
    from harness.suites.instances import read_file
    from harness.suites.lookup import find_case

    case = find_case(order.registry, order.instance, order.problem_spec, order.reading or {})
    print_reading(console(), case, read_file(case))


@command("verify", VerifyOrder)
@as_json
def verify(order: VerifyOrder, as_json: bool) -> None:
    """Check and score a solution from anywhere.

    Give the instance as a file or as a name such as tai20a, and then the file of the solution. The
    exit status is 1 if the solution is infeasible, or has another value than its file states.
    """
    from harness.reports.terminal import progress
    from harness.reports.terminal.solution import print_verification
    from harness.running.verifying import verify

    with progress.display(as_json, per_run=False, live=False) as display:
        result, case, instance = verify(order, display)
    out = console(stderr=as_json)
    out.print(progress.heading(case.name, case.problem, instance), soft_wrap=True)
    if as_json:
        print_json(vars(result))
    else:
        print_verification(out, case, instance, result)
    sys.exit(0 if result.status == "ok" else 1)
