"""The command `harness gate` fails if a change to the code has made a solver worse or slower."""

import math
import sys
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from harness.cli import options
from harness.cli.compare import conclude, judging, thresholds
from harness.core.errors import InputError
from harness.core.files import scratch_folder
from harness.core.outputs import check_output, note_inputs, noting_inputs
from harness.core.texts import printable

if TYPE_CHECKING:
    from harness.compare.gate.comparison import Comparison, Thresholds
    from harness.regression.sides import Order

_MOST_LANES = 8
_CANNOT_BE_TESTED = 125
"""The exit status on which `git bisect run` skips a commit."""


def _refresh(path: Path, order: "Order", folder: Path) -> None:
    from harness.discovery.registry import Registry
    from harness.regression.baselines import RESERVE, read_samples, write_baseline
    from harness.reports.terminal import progress
    from harness.running.resources import Resources
    from harness.running.suite_runs import SuiteOrder, run_suite
    from harness.suites.loading import Suites

    if path.exists():
        with noting_inputs():  # it must be a baseline, but the new one does not rest on it
            read_samples(path)
    registry, db = Registry.installed(order.plugins), folder / "runs.db"
    seeds = Suites(registry).load(order.suite).seeds
    runs_of = SuiteOrder(order.suite, seeds=RESERVE * seeds, allow_commands=order.allow_commands)
    with progress.display(False, per_run=False) as display:
        loaded, plan = runs_of.plan(registry, display)
        check_output(path)
        with closing(run_suite(loaded, plan, db, Resources(), display)) as runs:
            failures = [run for run in runs if run.status != "ok" and run.seed < seeds]
        for run in failures:
            display.say(progress.notice(run) or "")
    if failures:
        raise click.ClickException("some runs failed, so the baseline was not written.")
    write_baseline(path, read_samples(db), seeds)
    print(f"Wrote {path}.")


def _judge(
    against: str,
    order: "Order",
    build: str | None,
    limits: "Thresholds",
    minutes: float,
    folder: Path,
    outputs: list[Path],
) -> "Comparison":
    from harness.compare.gate.looks import Gate
    from harness.regression.baselines import read_baseline
    from harness.regression.revisions import Checkout, check_out_both, tracked_files
    from harness.regression.sides import Served, Stored
    from harness.reports import formats
    from harness.reports.terminal import progress
    from harness.workers.machine import available_cores

    say = formats.console(stderr=True).print
    sides: list[Served] = []
    with ExitStack() as stack:

        def served(checkout: Checkout | None) -> Served:
            sides.append(stack.enter_context(closing(Served(order, checkout))))
            return sides[-1]

        def check_outputs() -> None:
            note_inputs(path for side in sides for path in side.inputs)
            for path in outputs:
                check_output(path)

        cores = range(min(available_cores(), _MOST_LANES))
        if against.endswith(".jsonl"):
            stored = Stored(*read_baseline(Path(against)))
            gate = Gate([(stored, served(None)) for _ in cores], limits)
        else:
            note_inputs(tracked_files())
            check_outputs()
            say(f"Building {against} and the working tree", soft_wrap=True)
            old, new = check_out_both(against, folder, build)
            gate = Gate([(served(old), served(new)) for _ in cores], limits)
        check_outputs()
        say(
            f"Running {order.suite}, and then up to {minutes:g} min of what is in doubt",
            soft_wrap=True,
        )
        with progress.steps("Running") as advance:
            found = gate.judge(60 * minutes, advance)
        check_outputs()
    return replace(found, plugins=tuple(map(str, order.plugins)))


@click.command("gate")
@click.argument("against", metavar="GIT_REF|BASELINE.jsonl")
@click.option(
    "--suite", default="regression", show_default=True, help="The suite: a name or a TOML file."
)
@options.solvers(help="Judge only this solver, against a git ref. Repeat it for more.")
@options.plugins
@click.option(
    "--build", metavar="COMMAND", help="A shell command, such as make, that builds the code."
)
@click.option("--allow-commands", is_flag=True, help="Let the suite file start outside programs.")
@click.option("--refresh", is_flag=True, help="Write the baseline file instead of comparing.")
@click.option(
    "--minutes",
    type=float,
    default=1.0,
    show_default=True,
    metavar="M",
    help="Further time for the pairings that the suite leaves in doubt.",
)
@judging
@noting_inputs()
def command(
    against: str,
    suite: str,
    solvers: tuple[str, ...],
    plugins: tuple[Path, ...],
    build: str | None,
    allow_commands: bool,
    refresh: bool,
    minutes: float,
    markdown: Path | None,
    junit: Path | None,
    **limits: Any,
) -> None:
    """Run a suite and compare it with a git ref or a baseline.

    With a GIT_REF, that ref and the working tree are each built in a checkout of their own. They
    take turns on this machine, and time and memory are judged too. With a BASELINE.jsonl file, the
    code runs where it is, and only quality is judged.

    The exit status is 1 on a regression, 125 if the working tree does not build, and 2 if the ref
    does not build or nothing could be judged.
    """
    from harness.regression.revisions import BuildFailed, build_here
    from harness.regression.sides import Order

    is_file = against.endswith(".jsonl")
    if (solvers and is_file) or (refresh and not is_file):
        raise InputError("--refresh is for a baseline file, and --solver for a git ref.")
    if not 0 <= minutes < math.inf:
        raise InputError(f"minutes must be a number from 0; got {minutes}.")
    order, limited = Order(suite, solvers, plugins, allow_commands), thresholds(limits)
    try:
        if build and is_file:
            build_here(build)
        with scratch_folder() as folder:
            if refresh:
                return _refresh(Path(against), order, folder)
            outputs = [path for path in (markdown, junit) if path]
            result = _judge(against, order, build, limited, minutes, folder, outputs)
        conclude(result, markdown, junit)
    except BuildFailed as error:
        print(printable(f"error: {error}"), file=sys.stderr)
        sys.exit(_CANNOT_BE_TESTED)
