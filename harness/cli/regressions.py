"""The commands that fail if a solver has become worse or slower."""

import sys
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from harness.cli.options import command, console
from harness.core.errors import InputError
from harness.core.files import scratch_folder
from harness.core.outputs import check_output, note_inputs, noting_inputs, write_text
from harness.core.texts import printable, without_secrets
from harness.orders.base import PATH
from harness.orders.experiments import CompareOrder, GateOrder
from harness.orders.running import RunOrder

if TYPE_CHECKING:
    from harness.compare.gate.comparison import Comparison

_MOST_LANES = 8
_CANNOT_BE_TESTED = 125
"""The exit status on which `git bisect run` skips a commit."""

_markdown = click.option("--markdown", type=PATH, help="Also write Markdown for a pull request.")
_junit = click.option("--junit", type=PATH, help="Also write JUnit XML.")


def _conclude(result: "Comparison", markdown: Path | None, junit: Path | None) -> None:
    """Print a comparison, write the files that were asked for, and exit with its status."""
    from harness.compare.gate import report

    report.print_comparison(console(), result)
    for path, render in ((markdown, report.markdown), (junit, report.junit)):
        if path:
            write_text(path, without_secrets(render(result)))
    if not result.judged:
        raise InputError("nothing could be judged. It takes more runs, or a larger threshold.")
    sys.exit(1 if result.regressed else 0)


@command("compare", CompareOrder)
@_markdown
@_junit
@noting_inputs()
def compare(order: CompareOrder, markdown: Path | None, junit: Path | None) -> None:
    """Exit 1 if a solver is worse or slower than before.

    BASE_DB has the earlier runs, and NEW_DB the later ones. Each is a results database or a
    baseline file. Runs are paired by instance and seed. A run that is gone, or whose status is no
    longer ok, is a regression too. The exit status is 2 if nothing could be judged.
    """
    from harness.api.results import compare

    _conclude(compare(**vars(order)), markdown, junit)


def _refresh(path: Path, order: GateOrder, db: Path) -> None:
    from harness.regression.baselines import RESERVE, read_rows, write_baseline
    from harness.reports.terminal import progress
    from harness.running.suite_runs import plan_suite, run_suite

    if path.exists():
        with noting_inputs():  # it must be a baseline, but the new one does not rest on it
            read_rows(path)
    wanted = RunOrder(order.suite, plugins=order.plugins, allow_commands=order.allow_commands)
    with progress.display(False, per_run=False) as display:
        suite, plan = plan_suite(wanted, display)
        plan = replace(plan, seeds=range(RESERVE * suite.seeds))
        check_output(path)
        with closing(run_suite(wanted, suite, plan, db, display)) as runs:
            failures = [run for run in runs if run.status != "ok" and run.seed < suite.seeds]
        for run in failures:
            display.say(progress.notice(run) or "")
    if failures:
        raise click.ClickException("some runs failed, so the baseline was not written.")
    write_baseline(path, read_rows(db), suite.seeds)
    print(f"Wrote {path}.")


def _judge(order: GateOrder, folder: Path, outputs: list[Path]) -> "Comparison":
    from harness.compare.gate.looks import Gate
    from harness.regression.baselines import read_baseline
    from harness.regression.checkers import shared_checker
    from harness.regression.revisions import Checkout, check_out_both, tracked_files
    from harness.regression.sides import Served, Stored
    from harness.reports.terminal import progress
    from harness.workers.machine import available_cores

    say = console(stderr=True).print
    sides: list[Served] = []
    checker, note = dict[str, str](), ""
    with ExitStack() as stack:

        def served(checkout: Checkout | None) -> Served:
            sides.append(stack.enter_context(closing(Served(order, checkout, checker))))
            return sides[-1]

        def check_outputs() -> None:
            note_inputs(path for side in sides for path in side.inputs)
            for path in outputs:
                check_output(path)

        cores = range(min(available_cores(), _MOST_LANES))
        if order.baseline:
            stored = Stored(*read_baseline(order.baseline))
            gate = Gate([(stored, served(None)) for _ in cores], order)
        else:
            note_inputs(tracked_files())
            check_outputs()
            say(f"Building {order.against} and the working tree", soft_wrap=True)
            old, new = check_out_both(order.against, folder, order.build)
            checker, note = shared_checker(order, old, new)
            gate = Gate([(served(old), served(new)) for _ in cores], order)
        check_outputs()
        say(
            f"Running {order.suite}, and then up to {order.minutes:g} min of what is in doubt",
            soft_wrap=True,
        )
        with progress.steps("Running") as advance:
            found = gate.judge(60 * order.minutes, advance)
        check_outputs()
    return replace(found, plugins=tuple(order.files), notes=[*found.notes, *filter(None, [note])])


@command("gate", GateOrder)
@_markdown
@_junit
@noting_inputs()
def gate(order: GateOrder, markdown: Path | None, junit: Path | None) -> None:
    """Run a suite and compare it with a git ref or a baseline.

    With a GIT_REF, that ref and the working tree are each built in a checkout of their own. They
    take turns on this machine, and time and memory are judged too. With a BASELINE.jsonl file, the
    code runs where it is, and only quality is judged.

    The exit status is 1 on a regression, 125 if the working tree does not build, and 2 if the ref
    does not build or nothing could be judged.
    """
    from harness.regression.revisions import BuildFailed, build_here

    try:
        if order.build and order.baseline:
            build_here(order.build)
        with scratch_folder() as folder:
            if order.refresh:
                return _refresh(Path(order.against), order, folder / "runs.db")
            result = _judge(order, folder, [path for path in (markdown, junit) if path])
        _conclude(result, markdown, junit)
    except BuildFailed as error:
        print(printable(f"error: {error}"), file=sys.stderr)
        sys.exit(_CANNOT_BE_TESTED)
