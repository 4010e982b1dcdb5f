"""`harness data`."""

from typing import Annotated

from typer import Argument, Typer

app = Typer(help="Manage the instance files of suites.", no_args_is_help=True)


@app.command()
def fetch(
    suite: Annotated[
        str | None, Argument(metavar="[SUITE]", help="A suite; by default all installed ones.")
    ] = None,
) -> None:
    """Download a suite's files ahead of time."""
    from harness.registry import Registry
    from harness.reports import formats, progress
    from harness.running.instances import fetch_suite

    with progress.display(json=False, per_run=False) as display:
        paths = fetch_suite(Registry.installed(), suite, display)
    print(f"{formats.count(len(paths), 'file')} ready." if paths else "No download is needed.")
