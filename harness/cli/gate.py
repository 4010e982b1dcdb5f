"""`harness gate`."""

import tempfile
from contextlib import closing
from pathlib import Path
from typing import Any

import click

from harness.cli import options
from harness.cli.compare import judge, judging
from harness.errors import InputError


@click.command("gate")
@click.argument("against", metavar="GIT_REF|BASELINE.jsonl")
@click.option("--suite", default="regression", show_default=True, help="A name or a TOML file.")
@options.solvers(help="Only these, against a git ref.")
@click.option("--refresh", is_flag=True, help="Write the baseline file instead of comparing.")
@judging
def command(
    against: str, suite: str, solvers: tuple[str, ...], refresh: bool, **judged: Any
) -> None:
    """Run a suite and compare it with a git ref or a baseline.

    Against a git ref, both it and the working tree run on this machine, and speed is judged too.
    Against a baseline file, the installed code runs, and only quality is judged.
    """
    from harness.registry import Registry
    from harness.regression.baselines import read_samples, write_baseline
    from harness.regression.revisions import run_both
    from harness.reports import progress
    from harness.running.orders import SuiteOrder, run_suite
    from harness.running.resources import Resources
    from harness.running.suites import Suites

    is_file, registry = against.endswith(".jsonl"), Registry.installed()
    if (solvers and is_file) or (refresh and not is_file):
        raise InputError("--refresh is for a baseline file, and --solver for a git ref.")
    with tempfile.TemporaryDirectory() as name, progress.display(False, per_run=False) as display:
        base, new = Path(against), Path(name) / "new.db"
        if is_file:
            if not refresh or base.exists():
                read_samples(base)  # before the work, and so that no other file is overwritten
            loaded, plan = SuiteOrder(suite).plan(registry, display)
            with closing(run_suite(loaded, plan, new, Resources(), display)) as runs:
                failures = [progress.notice(run) for run in runs if run.status != "ok"]
            for line in filter(None, failures):
                display.say(line)
        else:
            seeds, flags = Suites(registry).load(suite).seeds, [f"--solver={s}" for s in solvers]
            base, new = run_both(against, suite, seeds, flags, Path(name), display.say)
        display.close()
        if not refresh:
            judge(base, new, **judged)
        if failures:
            raise click.ClickException("some runs failed, so the baseline was not written.")
        write_baseline(base, read_samples(new))
        print(f"Wrote {base}.")
