"""`harness merge`."""

from pathlib import Path

import click

from harness.cli import options


@click.command("merge")
@click.argument("sources", metavar="SOURCE_DB...", nargs=-1, required=True, type=options.PATH)
@options.db
def command(sources: tuple[Path, ...], db: Path) -> None:
    """Add the runs of other databases, such as shards, to one."""
    from harness.reports import formats
    from harness.store.merging import merge_databases

    print(f"{db} gained {formats.count(merge_databases(sources, db), 'run')}.")
