"""`harness solve`."""

from typing import Annotated

from typer import Argument, Exit, Option

from harness.cli import options


def command(
    instance: Annotated[
        str, Argument(metavar="FILE_OR_INSTANCE", help="A file, or a name such as tai20a.")
    ],
    problem: Annotated[
        str | None, Option("--problem", metavar="P", help="The problem; by default detected.")
    ] = None,
    solver: Annotated[str, Option("--solver", "-s", metavar="SOLVER", help="The solver.")] = "auto",
    seed: Annotated[int, Option(metavar="N", help="The random seed.")] = 0,
    time: options.Time = None,
    iterations: options.Iterations = None,
    full_budget: options.FullBudget = False,
    json: options.Json = False,
) -> None:
    """Solve one instance and show the solution.

    The default budget is one second. Nothing is stored.
    """
    from harness.reports import formats, progress
    from harness.reports.solution import heading, print_solution
    from harness.running.orders import SolveOrder
    from harness.running.runner import carry_out

    order = SolveOrder(instance, problem, solver, seed, time, iterations, not full_budget)
    out = formats.console(stderr=json)
    with progress.display(json, per_run=False) as display:
        plan = order.plan(display)
        (run,) = carry_out(plan, None, 1, display)
    out.print(heading(plan.subjects[0]))
    if json:
        options.print_json(run.to_json())
    else:
        print_solution(out, plan.subjects[0], run)
    raise Exit(int(run.status != "ok"))
