"""Carries out `harness merge`, which copies the runs of several databases into one."""

import json
import sqlite3
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from harness.core.errors import FileError, HarnessWarning
from harness.store.connecting import DAMAGED, errors_of, transaction
from harness.store.fingerprint import are_compatible
from harness.store.records import cpu_use
from harness.store.schema import OUTCOME, RUN_KEY, database, environment_id

_RUN = f"{RUN_KEY}, {OUTCOME}, criteria, finished_at"
_DETAILS = "parameters, solution, trace, notes"


@dataclass(frozen=True)
class _Source:
    """A database that is read while another is written. Errors in reading it name its path."""

    path: Path
    connection: sqlite3.Connection

    def rows(self, query: str) -> Iterator[Any]:
        with errors_of(self.path):
            yield from self.connection.execute(query)


def _slots(count: int) -> str:
    return ", ".join("?" * count)


def _copy_runs(source: _Source, target: sqlite3.Connection) -> int:
    """Copy the source's runs, and return how many the target gained.

    A valid run replaces a stored one only if the stored one failed, or if only the stored one was
    stopped early or starved.
    """
    target.create_function("starved", 2, lambda *times: cpu_use(*times) == "starved")
    known = source.rows("SELECT id, versions, cpu FROM environments")
    environments = {number: environment_id(target, *row) for number, *row in known}
    names = [*_RUN.split(", "), "environment"]
    insert = (
        f"INSERT INTO runs ({', '.join(names)}) VALUES ({_slots(len(names))})"
        f" ON CONFLICT ({RUN_KEY}) DO UPDATE SET {', '.join(f'{n} = excluded.{n}' for n in names)}"
        " WHERE excluded.status = 'ok' AND (runs.status != 'ok'"
        " OR runs.stopped_at IS NOT NULL AND excluded.stopped_at IS NULL"
        " OR runs.stopped_at IS excluded.stopped_at AND excluded.cpu_seconds IS NOT NULL"
        " AND starved(runs.seconds, runs.cpu_seconds)"
        " > starved(excluded.seconds, excluded.cpu_seconds)) RETURNING id"
    )
    gained = 0
    for row in source.rows(
        f"SELECT {_RUN}, environment, {_DETAILS} FROM runs JOIN details ON run = id"
    ):
        for (run,) in target.execute(insert, (*row[:-5], environments.get(row[-5]))).fetchall():
            target.execute(f"INSERT OR REPLACE INTO details VALUES ({_slots(5)})", (run, *row[-4:]))
            gained += 1
    return gained


def _last_run(target: sqlite3.Connection, names: tuple[str, str], fingerprints: set[str]) -> str:
    query = "SELECT max(finished_at) FROM runs WHERE status = 'ok'"
    query += " AND (problem, solver, fingerprint) = (?, ?, ?)"
    return max(target.execute(query, (*names, each)).fetchone()[0] or "" for each in fingerprints)


def _agree(target: sqlite3.Connection, fingerprints: set[str]) -> bool:
    """Whether fingerprints differ only in that some runs loaded more than others."""
    query = "SELECT sent, sources FROM code WHERE fingerprint = ?"
    rows = [target.execute(query, (each,)).fetchone() for each in fingerprints]
    if None in rows or len({sent for sent, _ in rows}) > 1:
        return len(rows) == 1
    return are_compatible(json.loads(sources) for _, sources in rows)


def _by_solver(rows: Iterable[Any]) -> dict[tuple[str, str], set[str]]:
    found = defaultdict(set)
    for problem, solver, fingerprint in rows:
        found[problem, solver].add(fingerprint)
    return found


def _copy_state(source: _Source, target: sqlite3.Connection) -> None:
    """Copy the suites and the current fingerprints. Of two versions, the one that ran last wins."""
    target.executemany(
        "INSERT OR IGNORE INTO code VALUES (?, ?, ?)", source.rows("SELECT * FROM code")
    )
    known, other_code = _by_solver(target.execute("SELECT * FROM current_code")), set()
    for names, new in _by_solver(source.rows("SELECT * FROM current_code")).items():
        sides = [side for side in (new, known.get(names)) if side]
        if not _agree(target, current := set().union(*sides)):
            last_run = partial(_last_run, target, names)
            current = max(sides, key=last_run)
            if all(map(last_run, sides)):
                other_code.add(names[1])
        target.execute("DELETE FROM current_code WHERE (problem, solver) = (?, ?)", names)
        rows = ((*names, each) for each in current)
        target.executemany("INSERT INTO current_code VALUES (?, ?, ?)", rows)
    hashes = {row[:3]: row[3] for row in target.execute("SELECT * FROM cases")}
    cases = list(source.rows("SELECT * FROM cases"))
    other_data = {row[2] for row in cases if hashes.get(row[:3], row[3]) != row[3]}
    target.executemany(f"INSERT OR REPLACE INTO cases VALUES ({_slots(11)})", cases)
    for what, odd in (("code for", other_code), ("data for", other_data)):
        if odd:
            kept = "All runs are kept, but a leaderboard shows only one version."
            warnings.warn(
                f"{source.path} has other {what} {', '.join(sorted(odd))}. {kept}",
                HarnessWarning,
                2,
            )


def _check_whole(source: sqlite3.Connection, path: Path) -> None:
    """Refuse a damaged source and warn of an empty one. A careless copy can be either."""
    if source.execute("PRAGMA main.integrity_check(1)").fetchone() != ("ok",):
        raise FileError(path, DAMAGED.format("it fails SQLite's integrity check"))
    if not source.execute("SELECT 1 FROM runs").fetchone():
        advice = f"If it is a copy, and {path.name}-wal lies beside the original, copy that too."
        warnings.warn(f"{path} holds no runs. {advice}", HarnessWarning, 3)


def merge_databases(sources: Sequence[Path], db: Path) -> int:
    """Add the sources' runs to `db` in one transaction, and return how many it gained.

    The sources keep their runs, and merging one twice adds none.
    """
    for path in sources:
        with database(path, create=False) as connection:
            _check_whole(connection, path)
            if db.exists() and path.samefile(db):
                raise FileError(path, "cannot be merged into itself. Give --db for the result")
    gained = 0
    with database(db, create=True) as target, transaction(target):
        for path in sources:
            with database(path, create=False) as connection:
                connection.execute("BEGIN")  # one snapshot, since a run may still be writing to it
                with errors_of(db):
                    gained += _copy_runs(source := _Source(path, connection), target)
                    _copy_state(source, target)
    return gained
