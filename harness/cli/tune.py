"""The command `harness tune` searches for the best parts and parameters of a solver."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from harness.cli import options


@click.command("tune")
@click.argument("suite")
@click.option(
    "-s",
    "--solver",
    required=True,
    metavar="SOLVER",
    help="The solver to tune. What its spec sets stays fixed; * or braces are choices.",
)
@click.option(
    "--param",
    "wanted",
    multiple=True,
    metavar="NAME[=LOW:HIGH]",
    help="Tune only this parameter, such as tabu.tenure. Repeat it for more.",
)
@click.option(
    "--trials", default=40, show_default=True, metavar="N", help="How many settings to try."
)
@options.instances
@click.option("--seeds", type=click.IntRange(min=1), metavar="N", help="Runs per instance.")
@options.time
@options.clock
@options.iterations
@click.option(
    "--seed",
    default=0,
    type=click.IntRange(0, 2**32 - 1),
    metavar="N",
    help="The seed of the tuner, and of the split of the instances.",
)
@options.db
@options.plugins
@options.jobs
@options.as_json
def command(
    solver: str,
    wanted: tuple[str, ...],
    trials: int,
    seed: int,
    db: Path,
    plugins: tuple[Path, ...],
    as_json: bool,
    **order: Any,
) -> None:
    """Choose a solver's components and parameters, by racing and Optuna.

    SUITE is a name or a TOML file. The solver is tuned on half of its instances. The tuned and the
    default setting then run on the other half, with other seeds. Runs are stored, so the same
    command goes on where it stopped.
    """
    from harness.compare.tuning import tune
    from harness.compare.tuning_display import print_tuning
    from harness.discovery.registry import Registry
    from harness.reports import formats
    from harness.reports.terminal import progress
    from harness.running.suite_runs import SuiteOrder

    resources, registry = options.resources(order), Registry.installed(plugins)
    with progress.steps("Tuning") as advance:
        suite_order = SuiteOrder(solvers=[solver], **order)
        result = tune(registry, suite_order, wanted, trials, seed, db, resources, advance)
    if as_json:
        options.print_json(asdict(result) | {"improved": result.improved})
    else:
        print_tuning(formats.console(), result)
