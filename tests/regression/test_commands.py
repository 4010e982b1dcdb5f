import sqlite3
import subprocess
from contextlib import closing

import pytest

from harness.running.store import open_store
from harness.tracking import suite_benchmarks

SOLVER = """
    from harness import Solver, hookimpl

    class Guess(Solver):
        name = "guess"
        problems = ("qap",)

        def solve(self, search):
            tries = [{{"permutation": search.rng.permutation(12)}} for _ in range({tries})]
            return min(tries, key=lambda each: search.problem.evaluate(search.instance, each))

    @hookimpl
    def harness_solvers():
        return [Guess]
"""
SUITE = """
    solvers = ["guess"]
    seeds = 12
    iterations = 5
    [[instances]]
    name = "tai12a"
    suite = "taillard"
"""
# A build backend of a few lines, so that installing needs no network.
BACKEND = """
    import zipfile

    def build_wheel(folder, config_settings=None, metadata_directory=None):
        info = "mine-1.dist-info"
        with zipfile.ZipFile(f"{folder}/mine-1-py3-none-any.whl", "w") as wheel:
            wheel.write("mine.py")
            wheel.writestr(f"{info}/METADATA", "Metadata-Version: 2.1\\nName: mine\\nVersion: 1\\n")
            wheel.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\\nRoot-Is-Purelib: true\\n")
            wheel.writestr(f"{info}/entry_points.txt", "[harness]\\nmine = mine\\n")
            wheel.writestr(f"{info}/RECORD", "")
        return "mine-1-py3-none-any.whl"
"""


def test_compare_and_a_baseline_catch_a_solver_that_got_worse(workspace):
    workspace.write("s.toml", SUITE)
    gate = ("gate", "base.jsonl", "--suite", "s.toml")
    workspace.install("mine", SOLVER.format(tries=300))
    workspace.harness("run", "s.toml", "--db", "a.db")
    workspace.harness(*gate, "--refresh")
    assert "No regression" in workspace.harness(*gate).stdout
    workspace.install("mine", SOLVER.format(tries=1))
    workspace.harness("run", "s.toml", "--db", "b.db")
    assert "worse" in workspace.harness(*gate, status=1).stdout
    out = workspace.harness(
        "compare", "a.db", "b.db", "--markdown=r.md", "--junit=r.xml", status=1
    ).stdout
    assert "Regression in 1 of 1" in out
    assert "| qap | guess | 12 | +" in (workspace.folder / "r.md").read_text()
    assert "<failure" in (workspace.folder / "r.xml").read_text()
    assert "better" in workspace.harness("compare", "b.db", "a.db", "--slowdown=1e9").stdout


@pytest.mark.slow
def test_the_working_tree_is_compared_with_a_git_ref(workspace):
    workspace.env |= {"PIP_NO_INDEX": "1", "PIP_DISABLE_PIP_VERSION_CHECK": "1"}
    workspace.write(
        "pyproject.toml", '[build-system]\nrequires = []\nbuild-backend = "b"\nbackend-path = ["."]'
    )
    workspace.write("b.py", BACKEND)
    workspace.write("s.toml", SUITE)
    workspace.write("mine.py", SOLVER.format(tries=300))
    for command in (
        "init -q",
        "add .",
        "-c user.name=test -c user.email=test@localhost commit -qm base",
    ):
        subprocess.run(["git", *command.split()], cwd=workspace.folder, check=True)
    workspace.write("mine.py", SOLVER.format(tries=1))
    assert "worse" in workspace.harness("gate", "HEAD", "--suite", "s.toml", status=1).stdout
    assert "no revision 'nowhere'" in workspace.harness("gate", "nowhere", status=2).stderr


def blank(path):
    with open_store(path, create=True):
        pass


def altered(statement):
    def make(path):
        blank(path)
        with closing(sqlite3.connect(path)) as connection:
            connection.execute(statement)

    return make


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda path: None, "no such results database"),
        (lambda path: path.touch(), "holds no runs"),
        (blank, "holds no runs"),
        (altered("PRAGMA application_id = 7"), "another program"),
        (altered("PRAGMA user_version = 99"), "has format 99"),
    ],
)
def test_an_unusable_database_exits_2_and_is_left_untouched(workspace, make, message):
    make(workspace.folder / "x.db")
    before = {path: path.read_bytes() for path in workspace.folder.iterdir()}
    assert message in workspace.harness("compare", "x.db", "x.db", status=2).stderr
    assert {path: path.read_bytes() for path in workspace.folder.iterdir()} == before


def test_a_new_solver_is_tracked_with_no_benchmark_code(workspace):
    workspace.install("mine", SOLVER.format(tries=1))
    script = "from harness.tracking import *; print(*suite_benchmarks('regression'))"
    names = workspace.python("-c", script).stdout.split()
    for kind in ("track_quality", "time_search", "peakmem_search"):
        assert {f"qap_guess_{kind}", f"cell_partition_tabu_tabu_hertz_t4_{kind}"} <= {*names}


def test_tracked_quality_is_positive_and_versioned_by_the_budget(workspace):
    def benchmark(iterations):
        text = SUITE.replace("guess", "taillard").replace("= 5", f"= {iterations}")
        return suite_benchmarks(workspace.write("s.toml", text))["qap_taillard_track_quality"]

    short, long = benchmark(5), benchmark(50000)
    assert long() == 1
    assert short() > 1.1
    assert benchmark(5).version == short.version != long.version
