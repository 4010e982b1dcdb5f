"""Defines the tables of a results database, and creates, checks and upgrades such a file."""

import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from harness.core.errors import FileError
from harness.core.files import make_folder
from harness.store.connecting import connected, connected_to_read, errors_of, leave_wal, transaction

APPLICATION_ID = int.from_bytes(b"TABU")
FORMAT = 3
RUN_KEY = (
    "problem, instance, instance_hash, solver, fingerprint, budget_time, budget_iterations, seed"
)
OUTCOME = "status, message, value, iterations, seconds, seconds_to_best, stopped_at"
OUTCOME += ", cpu_seconds, setup_seconds, peak_bytes, pace"

# `value` and `reference` have no declared type, so that 64-bit integers stay exact.
# A budget of 0 stands for none, since NULLs never collide in a UNIQUE index.
_TABLES = """
CREATE TABLE environments (
    id INTEGER PRIMARY KEY, versions TEXT NOT NULL, cpu TEXT NOT NULL, UNIQUE (versions, cpu));
CREATE TABLE runs (
    id INTEGER PRIMARY KEY,
    problem TEXT NOT NULL, instance TEXT NOT NULL, instance_hash TEXT NOT NULL,
    solver TEXT NOT NULL, fingerprint TEXT NOT NULL,
    budget_time REAL NOT NULL, budget_iterations INTEGER NOT NULL, seed INTEGER NOT NULL,
    status TEXT NOT NULL, message TEXT, value, iterations INTEGER NOT NULL,
    seconds REAL NOT NULL, seconds_to_best REAL, stopped_at REAL, criteria TEXT NOT NULL,
    environment INTEGER NOT NULL REFERENCES environments, finished_at TEXT NOT NULL,
    UNIQUE (problem, instance, instance_hash, solver, fingerprint,
            budget_time, budget_iterations, seed));
CREATE TABLE details (
    run INTEGER PRIMARY KEY REFERENCES runs,
    parameters TEXT NOT NULL, solution TEXT NOT NULL, trace TEXT NOT NULL, notes TEXT NOT NULL);
CREATE TABLE cases (
    suite TEXT NOT NULL, problem TEXT NOT NULL, instance TEXT NOT NULL,
    instance_hash TEXT NOT NULL, position INTEGER NOT NULL, sense TEXT NOT NULL,
    reference, standing TEXT, source TEXT, decimals INTEGER,
    PRIMARY KEY (suite, problem, instance));
CREATE TABLE current_code (
    problem TEXT NOT NULL, solver TEXT NOT NULL, fingerprint TEXT NOT NULL,
    PRIMARY KEY (problem, solver))
"""
_CODE = "code (fingerprint TEXT PRIMARY KEY, sent TEXT NOT NULL, sources TEXT NOT NULL)"
# Format 3 records the sources of runs. As those may differ, several fingerprints can be current.
_TO_FORMAT_3 = f"""
CREATE TABLE {_CODE};
CREATE INDEX code_by_sent ON code (sent);
ALTER TABLE current_code RENAME TO earlier;
CREATE TABLE current_code (
    problem TEXT NOT NULL, solver TEXT NOT NULL, fingerprint TEXT NOT NULL,
    PRIMARY KEY (problem, solver, fingerprint));
INSERT INTO current_code SELECT * FROM earlier;
DROP TABLE earlier
"""
# By format, the columns that it adds to these tables. Older rows hold NULL in them.
_ADDED = {
    2: [
        ("runs", "cpu_seconds", "REAL"),
        ("runs", "setup_seconds", "REAL"),
        ("runs", "peak_bytes", "INTEGER"),
        ("runs", "pace", "REAL"),
        ("cases", "family", "TEXT"),
    ]
}


@contextmanager
def database(path: Path, create: bool) -> Iterator[sqlite3.Connection]:
    """A results database for the length of a block, in which SQLite's errors become `FileError`.

    Any other file is refused and left as it is. An older format is upgraded only for writing, so
    that reading leaves a file to the release that wrote it.
    """
    if path.is_dir():
        raise FileError(path, "is a directory, not a results database")
    if create:
        make_folder(path.parent)
    elif not path.exists():
        raise FileError(path, "no such results database. `harness run` makes one")
    with errors_of(path), ExitStack() as stack:
        connection = stack.enter_context((connected if create else connected_to_read)(path))
        if _is_blank(connection):
            if not create:  # a run was killed before it could write anything
                connection = stack.enter_context(connected(":memory:"))
            _create(connection)
        _check(connection, path)
        if create:
            leave_wal(connection)
            _upgrade(connection)
        else:
            _read_as_current(connection)
        yield connection


def environment_id(connection: sqlite3.Connection, versions: str, cpu: str) -> int:
    """The id of the row with these versions and this CPU, which is added if it is new."""
    row = (versions, cpu)
    connection.execute("INSERT OR IGNORE INTO environments (versions, cpu) VALUES (?, ?)", row)
    query = "SELECT id FROM environments WHERE (versions, cpu) = (?, ?)"
    return connection.execute(query, row).fetchone()[0]


def _pragma(connection: sqlite3.Connection, name: str) -> int:
    return connection.execute(f"PRAGMA {name}").fetchone()[0]


def _is_blank(connection: sqlite3.Connection) -> bool:
    return not any(_pragma(connection, name) for name in ("schema_version", "application_id"))


def _create(connection: sqlite3.Connection) -> None:
    with transaction(connection):
        if _is_blank(connection):  # another process may have come first
            for statement in _TABLES.split(";"):
                connection.execute(statement)
            connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
            connection.execute("PRAGMA user_version = 1")
            _migrate(connection)


def _missing_columns(connection: sqlite3.Connection) -> list[tuple[str, str, str]]:
    version = _pragma(connection, "user_version")
    return [column for later, columns in _ADDED.items() if later > version for column in columns]


def _migrate(connection: sqlite3.Connection) -> None:
    for table, name, kind in _missing_columns(connection):
        connection.execute(f"ALTER TABLE {table} ADD COLUMN {name} {kind}")
    if _pragma(connection, "user_version") < 3:
        for statement in _TO_FORMAT_3.split(";"):
            connection.execute(statement)
    connection.execute(f"PRAGMA user_version = {FORMAT}")


def _upgrade(connection: sqlite3.Connection) -> None:
    if _pragma(connection, "user_version") < FORMAT:
        with transaction(connection):
            _migrate(connection)


def _read_as_current(connection: sqlite3.Connection) -> None:
    """Make an older file look like the current format, by views that add the missing columns."""
    if _pragma(connection, "user_version") < 3:
        connection.execute(f"CREATE TEMP TABLE {_CODE}")
    missing = _missing_columns(connection)
    for table in {table for table, _, _ in missing}:
        known = [row[1] for row in connection.execute(f"PRAGMA main.table_info({table})")]
        added = [name for own, name, _ in missing if own == table]
        # Named one by one, since a writer may upgrade the file meanwhile.
        columns = [f'"{name}"' for name in known if name.isidentifier() and name not in added]
        columns += (f"NULL AS {name}" for name in added)
        connection.execute(
            f"CREATE TEMP VIEW {table} AS SELECT {', '.join(columns)} FROM main.{table}"
        )


def _check(connection: sqlite3.Connection, path: Path) -> None:
    if _pragma(connection, "application_id") != APPLICATION_ID:
        raise FileError(path, "is an SQLite file of another program, not a results database")
    if (version := _pragma(connection, "user_version")) > FORMAT:
        cause = f"has format {version}, but this release reads up to format {FORMAT}"
        raise FileError(path, f"{cause}. Upgrade tabu-harness")
