"""The result of `harness solve` in the terminal."""

import pickle

from rich.console import Console
from rich.text import Text

from harness.references import STANDINGS
from harness.reports import formats
from harness.reports.progress import details, notice
from harness.running.planning import Subject
from harness.running.records import Run


def heading(subject: Subject) -> Text:
    """What was read, so that a misread file shows at once."""
    problem = subject.case.problem
    size = problem.describe(pickle.loads(subject.instance))
    return Text.assemble((subject.case.name, "bold"), f" ({problem})", f": {size}" if size else "")


def print_solution(out: Console, subject: Subject, run: Run) -> None:
    if run.solution is not None and run.value is not None:
        against = ""
        if run.standing:
            reference = f"the {STANDINGS[run.standing]} {formats.value(run.reference)}"
            against = f", gap {formats.gap(run.gap)} to {reference}"
        out.print(Text.assemble("Value ", (formats.value(run.value), "bold"), against))
        if figures := run.criteria | run.notes:
            out.print(", ".join(f"{name} {formats.value(each)}" for name, each in figures.items()))
        found = (
            f"Found by {run.solver} (seed {run.seed}) after {formats.duration(run.seconds_to_best)}"
        )
        spent = f"{formats.count(run.iterations, 'iteration')} in {formats.duration(run.seconds)}"
        out.print(f"{found}; {spent}.\n", style="dim")
        out.print(
            subject.case.problem.format_solution(pickle.loads(subject.instance), run.solution)
        )
    if line := notice(run):
        out.print(line, soft_wrap=True)
    if more := details(run):
        out.print(more, soft_wrap=True)
