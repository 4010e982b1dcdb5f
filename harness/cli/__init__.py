"""The `harness` command. Each command imports what it needs when it runs, to keep help fast."""

import sys
import warnings
from typing import Annotated, Any

import typer

from harness.cli import data, leaderboard, listing, run, show, solve
from harness.errors import InputError

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command("run")(run.command)
app.command("solve")(solve.command)
app.command("leaderboard")(leaderboard.command)
app.command("list")(listing.command)
app.command("show")(show.command)
app.add_typer(data.app, name="data")


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"tabu-harness {version('tabu-harness')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Benchmark metaheuristics against the literature's best-known values.

    Start with `harness run`. Components are written name or 'name[key=value,...]'.

    Exit status: 0 fine, 1 a failed run, 2 bad usage or input.
    """


def _print_warning(message: Any, *details: Any, **more: Any) -> None:
    print(f"warning: {message}", file=sys.stderr)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):  # a legacy code page has no × or Σ
        stream.reconfigure(errors="replace")  # type: ignore[union-attr]
    warnings.showwarning = _print_warning
    try:
        app(prog_name="harness")
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
