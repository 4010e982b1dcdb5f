"""The commands that show stored runs, or write them to files."""

import gc
import sys

import click

from harness.cli.options import by_instance, command, console
from harness.core.texts import printable
from harness.orders.results import ExportOrder, PackOrder, ReportOrder, Selection


@command("leaderboard", Selection)
@by_instance
@click.option("--versus", nargs=2, metavar="SOLVER SOLVER", help="Show two solvers head to head.")
@click.option("--effects", is_flag=True, help="Show what each choice in a sweep contributes.")
def leaderboard(
    order: Selection, by_instance: bool, versus: tuple[str, str] | None, effects: bool
) -> None:
    """Rank the stored runs of one SUITE, or of all.

    Each problem and budget gets a table of its own.
    """
    from harness.analysis.stored import stored_results
    from harness.reports.terminal.leaderboard import print_effects, print_results, print_versus

    gc.disable()  # it is over in a moment, and collecting would pass over every run again and again
    with stored_results(order) as results:
        if versus:
            print_versus(console(), results, versus)
        if effects:
            print_effects(console(), results)
        if not (versus or effects):
            print_results(console(), results, by_instance)


@command("report", ReportOrder)
def report(order: ReportOrder) -> None:
    """Write the stored runs as one self-contained HTML page.

    The page covers one SUITE, or all. It has the leaderboards, their figures, the best solutions,
    and how to repeat the runs.
    """
    from harness.api.results import report

    report(**vars(order))
    print(f"Wrote {order.output}.")


@command("export", ExportOrder)
def export(order: ExportOrder) -> None:
    """Export the stored runs, their tables, or their sources.

    The export covers one SUITE, or all. The format bibtex gives the publications to cite.
    """
    from harness.api.results import export

    text = export(**vars(order))
    if order.output:
        print(f"Wrote {order.output}.")
    else:
        shown = printable(text.replace("\r\n", "\n")) if sys.stdout.isatty() else text
        sys.stdout.buffer.write(shown.encode(errors="replace"))


@command("pack", PackOrder)
def pack(order: PackOrder) -> None:
    """Write what a referee needs to run a study again.

    The folder holds the SUITE, the plugin files, the results, the versions and the command. It
    holds no instance file, and no path of this machine.
    """
    from harness.api.results import pack

    again = pack(**vars(order))
    print(printable(f"Wrote {order.output}. In that folder, this repeats the runs:\n  {again}"))
