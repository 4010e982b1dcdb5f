"""Prints the results of `harness solve` and `harness verify`, and saves solutions to files."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.text import Text

from harness.core.components import Figures, Solution
from harness.core.outputs import write_text
from harness.core.texts import without_secrets
from harness.files.saved_solutions import write_solution_file
from harness.reports import formats, markup
from harness.reports.pictures import canvas
from harness.reports.pictures.solutions import solution_picture
from harness.reports.terminal.drawing import print_drawing
from harness.reports.terminal.progress import details, notice
from harness.reports.workbooks import write_workbook
from harness.running.verifying import Verification
from harness.store.records import Run
from harness.suites.cases import Case
from harness.suites.references import STANDINGS

_SEARCH_PER_SETUP = 30


def print_value(out: Console, case: Case, value: float, figures: Figures) -> None:
    against = ""
    if reference := case.reference:
        gap = formats.gap(reference.gap(value, case.problem.sense))
        against = (
            f", gap {gap} to the {STANDINGS[reference.standing]} {formats.value(reference.value)}"
        )
    out.print(Text.assemble("Value ", (formats.value(value), "bold"), against))
    if figures:
        out.print(", ".join(f"{name} {formats.value(each)}" for name, each in figures.items()))


def print_solution(out: Console, case: Case, instance: Any, solution: Solution) -> None:
    out.print()
    for drawing in case.problem.draw(instance, solution):
        print_drawing(out, drawing)
    if text := case.problem.format_solution(instance, solution):
        out.print(text, soft_wrap=True)


def print_run(out: Console, case: Case, instance: Any, run: Run, seeds: int = 1) -> None:
    if run.solution is not None and run.value is not None:
        member = "".join(f", {name}" for name in run.notes if name.startswith("best by "))
        notes = {name: each for name, each in run.notes.items() if not name.startswith("best by ")}
        print_value(out, case, run.value, run.criteria | notes)
        seed = f"seed {run.seed}, the best of {seeds}" if seeds > 1 else f"seed {run.seed}"
        found = (
            f"Found by {run.solver} ({seed}{member}) after {formats.duration(run.seconds_to_best)}"
        )
        spent = f"{formats.count(run.iterations, 'iteration')} in {formats.duration(run.seconds)}"
        out.print(f"{found}; {spent}.", style="dim")
        print_solution(out, case, instance, run.solution)
    for line in filter(None, (notice(run), details(run))):
        out.print(line, soft_wrap=True)


def budget_notice(run: Run) -> str:
    """What to tell a user whose time budget went on setting up, or was overrun."""
    if not run.budget.time or run.status != "ok":
        return ""
    setup = run.setup_seconds or 0
    if not run.iterations and run.seconds >= run.budget.time and run.setup_seconds is not None:
        setup = run.seconds
    if setup > run.budget.time / 2:
        enough = float(f"{_SEARCH_PER_SETUP * setup:.1g}")
        return (
            f"Set-up took {formats.duration(setup)} of a budget of {run.budget}, which left "
            f"{formats.count(run.iterations, 'iteration')} of search. Give --time {enough:g}."
        )
    if run.late:
        moment = formats.duration(run.seconds_to_best)
        return f"The solver overran the budget of {run.budget}: this solution came after {moment}."
    return ""


def print_verification(out: Console, case: Case, instance: Any, result: Verification) -> None:
    if result.note:
        out.print(result.note)
    if result.solution is not None and result.value is not None:
        print_value(out, case, result.value, result.criteria)
        print_solution(out, case, instance, result.solution)
    if result.status != "ok":
        word = "Infeasible:" if result.status == "invalid" else "Feasible, but"
        out.print(f"{word} {result.message}.", style="bold red")
    else:
        beats = " It beats the reference." if (result.gap or 0) < 0 else ""
        stated = "" if result.stated is None else ", with the value that its file states"
        out.print(f"Feasible{stated}.{beats}", style="bold green")


def save_solution(path: Path, case: Case, instance: Any, run: Run) -> None:
    problem, solution, kind = case.problem, run.solution or {}, path.suffix.lower()
    run = replace(run, solver=without_secrets(run.solver))
    if kind == ".json":
        write_solution_file(
            path, run, str(case.reader if isinstance(case.origin, Path) else problem)
        )
    elif kind == ".sol":
        write_text(path, problem.format_solution(instance, solution) + "\n")
    elif kind == ".csv":  # Excel takes a file for UTF-8 only by its byte-order mark
        write_text(path, "\ufeff" + markup.csv_text(problem.tabulate(instance, solution)))
    elif kind == ".xlsx":
        facts = {
            name: getattr(run, name) for name in ("instance", "problem", "value", "solver", "seed")
        }
        sheets = {
            "Solution": problem.tabulate(instance, solution),
            **problem.sheets(instance, solution),
        }
        write_workbook(path, sheets, facts | run.criteria)
    else:
        title = f"{case.name} ({problem}): {formats.value(run.value)}"
        shown = (problem.draw(instance, solution), problem.format_solution(instance, solution))
        with canvas.styled():
            canvas.save(solution_picture(title, *shown), path)
