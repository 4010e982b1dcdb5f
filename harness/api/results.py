"""This module holds the functions that rank, export, report and compare stored runs."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from functools import partial
from pathlib import Path
from typing import Any

from harness.analysis.claims import Reproduction, reproductions
from harness.analysis.ranking import Leaderboard
from harness.analysis.records import records as flat_records
from harness.analysis.stored import Results, stored_results
from harness.api.arguments import Plugins, registry_with, several
from harness.compare.claims import decide_claims
from harness.compare.gate import comparison
from harness.compare.gate.comparison import Comparison
from harness.core.errors import InputError
from harness.core.files import DEFAULT_DATABASE
from harness.core.outputs import noting_inputs
from harness.discovery.registry import Registry
from harness.regression.baselines import read_samples
from harness.reports.exports import writing
from harness.reports.exports.packing import write_pack
from harness.reports.page.report import write_report
from harness.running.resources import Resources
from harness.store.records import Run
from harness.suites.loading import Suites


def _stored(
    suite: str | Path | None,
    db: str | Path,
    instances: str | Sequence[str],
    plugins: Plugins,
    solvers: str | Sequence[str],
) -> AbstractContextManager[Results]:
    chosen = (several(instances), several(solvers))
    return stored_results(registry_with(plugins), Path(db), suite, *chosen)


def leaderboard(
    suite: str | Path | None = None,
    *,
    db: str | Path = DEFAULT_DATABASE,
    instances: str | Sequence[str] = (),
    plugins: Plugins = (),
    solvers: str | Sequence[str] = (),
) -> list[Leaderboard]:
    """Rank the runs of one `suite` in the database `db`, or of all, as `harness leaderboard` does.

    It returns one leaderboard for each problem and budget. `instances` are glob patterns. `solvers`
    chooses among the stored ones: each is a spec, a sweep, or `LABEL=SPEC`. `plugins` is as for
    `run`.
    """
    with _stored(suite, db, instances, plugins, solvers) as results:
        return results.boards


def records(
    suite: str | Path | None = None,
    *,
    table: str = "runs",
    db: str | Path = DEFAULT_DATABASE,
    instances: str | Sequence[str] = (),
    plugins: Plugins = (),
    solvers: str | Sequence[str] = (),
) -> list[dict[str, Any]]:
    """The rows of a table of stored results, in a form that `pandas.DataFrame` takes.

    `table` is `runs`, `traces`, `leaderboard`, `instances` or `results`. The other arguments are as
    for `leaderboard`.
    """
    with _stored(suite, db, instances, plugins, solvers) as results:
        return list(flat_records(results, table))


@noting_inputs()
def export(
    suite: str | Path | None = None,
    *,
    output: str | Path | None = None,
    table: str | None = None,
    format: str | None = None,
    db: str | Path = DEFAULT_DATABASE,
    instances: str | Sequence[str] = (),
    plugins: Plugins = (),
    solvers: str | Sequence[str] = (),
) -> str:
    """Export stored results as `harness export` does, and return the text.

    The text is also written to `output`, if that is given. `table` and `format` are the options
    `--table` and `--format`. The other arguments are as for `leaderboard`.
    """
    with _stored(suite, db, instances, plugins, solvers) as results:
        return writing.export(results, table, format, Path(output) if output else None)


@noting_inputs()
def report(
    suite: str | Path | None = None,
    *,
    output: str | Path = "report.html",
    figures: str | Path | None = None,
    formats: str | Sequence[str] = (),
    db: str | Path = DEFAULT_DATABASE,
    instances: str | Sequence[str] = (),
    plugins: Plugins = (),
    solvers: str | Sequence[str] = (),
) -> None:
    """Write the stored runs as one HTML page to `output`, as `harness report` does.

    Each figure is also saved into the folder `figures`, if that is given, in each of the `formats`:
    pdf (the default), svg or png. The other arguments are as for `leaderboard`.
    """
    if formats and not figures:
        raise InputError("a format is for saved figures: give --figures FOLDER too.")
    with _stored(suite, db, instances, plugins, solvers) as results:
        write_report(results, Path(output), Path(figures) if figures else None, several(formats))


def pack(
    suite: str | Path,
    *,
    output: str | Path,
    db: str | Path = DEFAULT_DATABASE,
    instances: str | Sequence[str] = (),
    plugins: str | Path | Sequence[str | Path] = (),
    solvers: str | Sequence[str] = (),
) -> str:
    """Write what a referee needs into the new folder `output`, as `harness pack` does.

    The folder holds the suite, the files of the `plugins`, the results and the versions, but no
    instance. It returns the command that repeats the runs. The other arguments are as for
    `leaderboard`.
    """
    files = list(map(Path, several(plugins)))
    opened = partial(_stored, suite, instances=instances, plugins=files, solvers=solvers)
    return write_pack(opened, Path(db), files, Path(output))


def reproduce(
    suite: str | Path,
    runs: Sequence[Run],
    *,
    plugins: Plugins = (),
    minutes: float = 0,
    db: str | Path = DEFAULT_DATABASE,
) -> list[Reproduction]:
    """Test the claims of a `suite` against these `runs`, which `run` has returned.

    For up to `minutes`, it adds seeds to the claims that are undecided, and stores the new runs in
    `db`. `plugins` is as for `run`.
    """
    loaded = Suites(registry_with(plugins)).load(suite)
    if minutes > 0:
        return decide_claims(loaded, runs, minutes, Path(db), Resources())
    return reproductions(loaded, runs)


def compare(
    base: str | Path,
    new: str | Path,
    *,
    alpha: float = comparison.ALPHA,
    quality_loss: float = comparison.QUALITY_LOSS,
    slowdown: float = comparison.SLOWDOWN,
) -> Comparison:
    """Find the solvers that are worse or slower in `new` than in `base`, as `harness compare` does.

    Each of the two is a results database or a baseline file. A change counts if it is significant
    at `alpha`, and is at least `quality_loss` percent of the value, or `slowdown` times the time or
    the memory. Check the result's `judged`: too few runs give no verdict.
    """
    limits, old = comparison.Thresholds(alpha, quality_loss, slowdown), read_samples(Path(base))
    installed = {"", *(entry.name for entry in Registry.installed().entries)}
    # For the commands that show a loss: a suite that is not installed goes by its file.
    runs = [
        run if run.suite in installed else run._replace(suite=f"{run.suite}.toml")
        for run in read_samples(Path(new))
    ]
    return comparison.compare_samples(old, runs, limits)
