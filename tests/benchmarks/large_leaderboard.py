"""The time of `harness leaderboard` over 100,000 stored runs: 1,000 real ones, under 100 seeds."""

import sqlite3
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

import harness

STUDIES = {
    "qap": ("taillard", "tai[1-5]?[ab]"),
    "cell-criteria, with its table of criteria": ("hertz", "hertz-50x500-?"),
}


def multiply(db):
    with closing(sqlite3.connect(db)) as connection, connection:
        (count,) = connection.execute("SELECT max(id) FROM runs").fetchone()
        for copy in range(1, 100_000 // count):
            changed = {"id": f"id + {copy * count}", "seed": f"seed + {copy * 1000}"}
            changed["run"] = f"run + {copy * count}"
            for table, key in (("runs", "id"), ("details", "run")):
                names = [row[1] for row in connection.execute(f"PRAGMA table_info({table})")]
                columns = ", ".join(changed.get(name, name) for name in names)
                connection.execute(
                    f"INSERT INTO {table} SELECT {columns} FROM {table} WHERE {key} <= {count}"
                )
        return connection.execute("SELECT count(*) FROM runs").fetchone()[0]


for title, (suite, pattern) in STUDIES.items():
    with tempfile.TemporaryDirectory() as folder:
        db = Path(folder, "runs.db")
        solvers = "tabu[tabu=recency[tenure={0.05,0.1,0.15,0.2,0.3,0.4,0.6,0.8,1,2}]]"
        seeds = 5 if suite == "taillard" else 20
        harness.run(suite, instances=pattern, solvers=solvers, seeds=seeds, iterations=500, db=db)
        runs, times = multiply(db), []
        for _ in range(7):
            start = time.perf_counter()
            command = [sys.executable, "-m", "harness", "leaderboard", "--db", db]
            subprocess.run(command, check=True, capture_output=True)
            times.append(time.perf_counter() - start)
        print(f"{title}, {runs:,} runs: {statistics.median(times):.2f} s, at most {max(times):.2f}")
