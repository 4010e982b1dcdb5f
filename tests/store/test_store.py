import json
import sqlite3
from contextlib import closing

import pytest

import harness
from harness import Budget, FileError
from harness.store.database import open_store
from harness.store.records import Outcome, RunKey

KEY = RunKey("qap", "x", "hash", "tabu", "code", Budget(iterations=5), 0)
GOOD = Outcome(
    "ok", None, 2**60 + 1, 5, 0.5, 0.25, None, {"permutation": [0]}, [(1, 0.25, 2**60 + 1)]
)


def test_a_run_reads_back_exactly(tmp_path):
    with open_store(tmp_path / "r.db", create=True) as store:
        assert store.find(KEY) is None
        store.save((KEY, {}, GOOD))
    with open_store(tmp_path / "r.db") as store:
        assert store.find(KEY) == GOOD


def test_a_success_replaces_a_failure_but_not_the_reverse(tmp_path):
    with open_store(tmp_path / "r.db", create=True) as store:
        for outcome in (Outcome("error", "boom"), GOOD, Outcome("timeout", "late")):
            store.save((KEY, {}, outcome))
        assert store.find(KEY) == GOOD


def test_a_run_is_stored_with_all_that_is_needed_to_repeat_it(tmp_path):
    db = tmp_path / "r.db"
    (run,) = harness.run(
        "taillard", solvers="tabu", instances="tai50a", seeds=1, iterations=40, db=db
    )
    with closing(sqlite3.connect(db)) as connection:
        connection.row_factory = sqlite3.Row
        assert connection.execute("PRAGMA user_version").fetchone()[0] == 3
        query = "FROM runs JOIN details ON run = runs.id JOIN environments e ON environment = e.id"
        row = connection.execute(f"SELECT * {query}").fetchone()
    assert (row["seed"], row["budget_iterations"], row["value"]) == (0, 40, run.value)
    assert (row["instance_hash"], row["fingerprint"]) == (run.instance_hash, run.fingerprint)
    assert json.loads(row["solution"]) == run.solution
    assert json.loads(row["trace"])[-1][2] == run.value
    assert json.loads(row["parameters"])["solver"]["tabu"] == {"name": "recency", "tenure": 0.3}
    assert {"python", "numba", "numpy", "tabu-harness"} <= json.loads(row["versions"]).keys()
    assert row["cpu"]


def foreign(path):
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("CREATE TABLE runs (x)")


def newer(path):
    with open_store(path, create=True):
        pass
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("PRAGMA user_version = 99")


@pytest.mark.parametrize("create", [False, True])
@pytest.mark.parametrize(
    ("make", "message"),
    [
        (foreign, "another program"),
        (newer, "has format 99"),
        (lambda path: path.write_text("my thesis\n" * 99), "not a database"),
    ],
)
def test_any_other_file_is_refused_and_left_alone(tmp_path, make, message, create):
    path = tmp_path / "r.db"
    make(path)
    before = path.read_bytes()
    with pytest.raises(FileError, match=message), open_store(path, create):
        pass
    assert path.read_bytes() == before
    assert list(tmp_path.iterdir()) == [path]


def test_reading_makes_no_database(tmp_path):
    with pytest.raises(FileError, match="no such results database"):
        harness.leaderboard(db=tmp_path / "r.db")
    assert not list(tmp_path.iterdir())
