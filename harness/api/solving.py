"""Holds the functions that work on one instance: they solve it, inspect a run or verify a file."""

from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from harness.api.functions import taking
from harness.core.errors import FileError, InputError, import_extra
from harness.core.outputs import check_output, noting_inputs
from harness.orders.base import several
from harness.orders.running import InspectOrder, SolveOrder, VerifyOrder
from harness.running.planning import LoadedCase
from harness.running.single_run import best_runs, plan_instance
from harness.store.records import Run
from harness.workers.observer import Observer

if TYPE_CHECKING:
    from harness.analysis.inspection import Inspection
    from harness.running.verifying import Verification

_SOLUTIONS = "harness.reports.terminal.solution"  # it is imported while the worker searches
_PICTURES = (".png", ".svg", ".pdf")


def _checked(output: Any, *others: str) -> list[Path]:
    """The paths of pictures or of `others` kinds. A bad one is refused before any search."""
    paths, kinds = list(map(Path, several(output))), (*_PICTURES, *others)
    for path in paths:
        if (kind := path.suffix.lower()) not in kinds:
            raise FileError(path, f"end the name in {', '.join(kinds[:-1])} or {kinds[-1]}")
        check_output(path)
        if kind in _PICTURES:
            import_extra("matplotlib", "plot")
        if kind == ".xlsx":
            import_extra("openpyxl", "xlsx")
    return paths


@noting_inputs()
def solved(order: SolveOrder, observer: Observer) -> tuple[LoadedCase, Run]:
    if len(order.registry.solver_specs(spec := order.spec(order.solver))) > 1:
        raise InputError("solve takes one solver. Sweeps are for run.")
    plan = plan_instance(order, [spec], observer)
    own = [".sol"] if plan.cases[0].problem.has_solution_text else []
    paths = _checked(order.output, ".csv", ".xlsx", ".json", *own)
    with ThreadPoolExecutor(1) as meanwhile:
        solutions = meanwhile.submit(import_module, _SOLUTIONS)
        (case,), (run,) = plan.cases, best_runs(order, plan, observer)
    for path in paths if run.status == "ok" else ():
        solutions.result().save_solution(path, case, case.load(), run)
    return case, run


@noting_inputs()
def inspected(order: InspectOrder, observer: Observer) -> "tuple[LoadedCase, list[Inspection]]":
    from harness.analysis.inspection import inspection_of
    from harness.reports.pictures.inspection import save_inspections

    specs = [order.spec(each) for each in several(order.solvers) or ["auto"]]
    plan, paths = plan_instance(order, specs, observer), _checked(order.output)
    found = list(map(inspection_of, best_runs(order, plan, observer, watched=True)))
    for path in paths:
        save_inspections(path, found)
    return plan.cases[0], found


@taking(SolveOrder)
def solve(order: SolveOrder) -> Run:
    """Solve one `instance`, a file or a name, as `harness solve` does. The run is not stored.

    `problem` is by default detected, and the default budget is one second. `problem` and `solver`
    are specs or objects. With several `jobs`, so many seeds from `seed` on run at once, and the
    best run is returned.

    The solution is saved to each `output`: a picture (.png, .svg, .pdf), .csv, .xlsx or .json.
    `reading` settles an ambiguous file, as in `{"sheet": "Plant", "ignore": ["Due"]}`. The other
    arguments are as for `run`.
    """
    return solved(order, Observer())[1]


@taking(InspectOrder)
def inspect(order: InspectOrder) -> "list[Inspection]":
    """Look inside one run of each of the `solvers`, as `harness inspect` does.

    `output` is a picture to save: .png, .svg or .pdf. The other arguments are as for `solve`.
    """
    return inspected(order, Observer())[1]


@taking(VerifyOrder)
def verify(order: VerifyOrder) -> "Verification":
    """Check and score the solution in the file `solution`, as `harness verify` does.

    `instance`, `problem`, `reading` and `plugins` are as for `solve`.
    """
    from harness.running.verifying import verify

    return verify(order, Observer())[0]
