"""`harness gate`."""

import math
import tempfile
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from harness.cli import options
from harness.cli.compare import conclude, judging, thresholds
from harness.core.errors import InputError

if TYPE_CHECKING:
    from harness.regression.comparison import Comparison, Thresholds

_MOST_LANES = 8


def _refresh(path: Path, suite: str, folder: Path) -> None:
    from harness.discovery.registry import Registry
    from harness.regression.baselines import RESERVE, read_samples, write_baseline
    from harness.reports.terminal import progress
    from harness.running.resources import Resources
    from harness.running.suite_runs import SuiteOrder, run_suite
    from harness.suites.loading import Suites

    if path.exists():
        read_samples(path)  # so that no other file is overwritten
    registry, db = Registry.installed(), folder / "runs.db"
    seeds = Suites(registry).load(suite).seeds
    with progress.display(False, per_run=False) as display:
        loaded, plan = SuiteOrder(suite, seeds=RESERVE * seeds).plan(registry, display)
        with closing(run_suite(loaded, plan, db, Resources(), display)) as runs:
            failures = [run for run in runs if run.status != "ok" and run.seed < seeds]
        for run in failures:
            display.say(progress.notice(run) or "")
    if failures:
        raise click.ClickException("some runs failed, so the baseline was not written.")
    write_baseline(path, read_samples(db), seeds)
    print(f"Wrote {path}.")


def _judge(
    against: str, order: tuple[str, list[str]], limits: "Thresholds", minutes: float, folder: Path
) -> "Comparison":
    from harness.regression.baselines import read_baseline
    from harness.regression.gate import Gate
    from harness.regression.revisions import install_both
    from harness.regression.sides import Served, Stored
    from harness.reports import formats
    from harness.reports.terminal import progress
    from harness.workers.machine import available_cores

    say = formats.console(stderr=True).print
    with ExitStack() as stack:

        def served(label: str, site: Path | None) -> Served:
            return stack.enter_context(closing(Served(label, site, *order)))

        cores = range(min(available_cores(), _MOST_LANES))
        if against.endswith(".jsonl"):
            stored = Stored(*read_baseline(Path(against)))
            gate = Gate([(stored, served("the suite", None)) for _ in cores], limits)
        else:
            say(f"Installing {against} and the working tree", soft_wrap=True)
            old, new = install_both(against, folder)
            gate = Gate([(served(*old), served(*new)) for _ in cores], limits)
        say(
            f"Running {order[0]}, and then up to {minutes:g} min of what is in doubt",
            soft_wrap=True,
        )
        with progress.steps("Running") as advance:
            return gate.judge(60 * minutes, advance)


@click.command("gate")
@click.argument("against", metavar="GIT_REF|BASELINE.jsonl")
@click.option("--suite", default="regression", show_default=True, help="A name or a TOML file.")
@options.solvers(help="Only these, against a git ref.")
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
def command(
    against: str,
    suite: str,
    solvers: tuple[str, ...],
    refresh: bool,
    minutes: float,
    markdown: Path | None,
    junit: Path | None,
    **limits: Any,
) -> None:
    """Run a suite and compare it with a git ref or a baseline.

    Against a git ref, it and the working tree take turns on this machine, and time and memory are
    judged too. Against a baseline file, the installed code runs, and only quality is judged.
    """
    is_file = against.endswith(".jsonl")
    if (solvers and is_file) or (refresh and not is_file):
        raise InputError("--refresh is for a baseline file, and --solver for a git ref.")
    if not 0 <= minutes < math.inf:
        raise InputError(f"minutes must be a number from 0; got {minutes}.")
    with tempfile.TemporaryDirectory() as name:
        if refresh:
            _refresh(Path(against), suite, Path(name))
        else:
            result = _judge(against, (suite, [*solvers]), thresholds(limits), minutes, Path(name))
            conclude(result, markdown, junit)
