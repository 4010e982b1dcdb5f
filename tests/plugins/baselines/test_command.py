"""Outside programs, played by Python scripts."""

import json
import shlex
import sys

import numpy as np
import psutil
import pytest

import harness
from harness_baselines import Command
from harness_baselines.protocol import write_instance
from harness_papaioannou import CellSequencing, PapaioannouInstances

PROGRAM = """
import json, os, subprocess, sys, time
how, *_, path, seed, seconds, iterations = sys.argv[1:]
size = len(json.load(open(path))["instance"]["flows"])
print("a word on stderr", file=sys.stderr, flush=True)
if how in ("hang", "leave"):
    child = [sys.executable, "-c", "import time; time.sleep(60)", __file__]
    subprocess.Popen(child, start_new_session=True)
if how == "rubbish":
    print("Segmentation is not a fault")
if how == "infeasible":
    print(json.dumps({"permutation": [0] * size}))
if how != "silent":
    print("# a comment\\n")
    for shift in range(size):
        order = [(i + shift + int(seed)) % size for i in range(size)]
        print(json.dumps({"permutation": order, "iterations": shift + 1}), flush=True)
if how == "crash":
    os.abort()
if how == "hang":
    time.sleep(60)
"""


@pytest.fixture
def command(tmp_path):
    script = tmp_path / "program.py"
    script.write_text(PROGRAM)
    yield lambda *words, **more: Command(
        run=shlex.join([sys.executable, "-S", str(script), *words]), **more
    )
    lines = (process.info["cmdline"] or () for process in psutil.process_iter(["cmdline"]))
    assert not [line for line in lines if str(script) in line]


def test_the_best_line_counts_and_no_shell_sees_the_arguments(command, tmp_path):
    run = harness.solve(
        "tai10a", solver=command("leave", f"$(touch {tmp_path}/x)", ">y"), iterations=10
    )
    assert (run.status, run.iterations) == ("ok", 10)
    assert run.value == min(value for _, _, value in run.trace) < run.trace[0][2]
    assert not (tmp_path / "x").exists()


def test_each_failure_costs_one_run_and_keeps_stderr(command, tmp_path):
    ways = {"rubbish": "invalid", "infeasible": "invalid", "silent": "invalid", "crash": "error"}
    solvers = [*map(command, ways), command("hang", limit=2), command("fine")]
    options = {"instances": "tai10a", "seeds": 1, "iterations": 10, "db": tmp_path / "runs.db"}
    *failed, fine = harness.run("taillard", solvers=solvers, jobs=1, **options)
    assert [run.status for run in failed] == [*ways.values(), "timeout"]
    assert all(run.message.endswith("a word on stderr") for run in failed)
    assert fine.status == "ok"


def test_an_anytime_program_is_killed_at_its_budget_and_keeps_its_best(command):
    assert harness.solve("tai10a", solver=command("hang", anytime=True), time=1.5).status == "ok"


def test_a_changed_program_outdates_its_runs(command, tmp_path):
    before = harness.solve("tai10a", solver=command("fine"), iterations=10)
    (tmp_path / "program.py").write_text(PROGRAM + "# new")
    assert (
        harness.solve("tai10a", solver=command("fine"), iterations=10).fingerprint
        != before.fingerprint
    )


def test_a_suite_needs_leave_to_start_a_program(command, workspace):
    solvers = json.dumps([str(command("fine"))])
    suite = f'solvers = {solvers}\n[[instances]]\nsuite = "taillard"\nname = "tai10a"'
    workspace.write("theirs.toml", suite)
    assert "--allow-commands" in workspace.harness("run", "theirs.toml", status=2).stderr
    assert workspace.runs("run", "theirs.toml", "--allow-commands")[0]["status"] == "ok"


def test_a_missing_program_is_bad_input():
    with pytest.raises(harness.InputError, match="no program 'no-such-program'"):
        harness.solve("tai10a", solver="command[run=no-such-program]")


def test_the_text_format_has_tables_numbers_and_ragged_rows(tmp_path):
    instance = PapaioannouInstances().build("papaioannou-table1")
    lines = write_instance(tmp_path, CellSequencing(), instance, "text").read_text().splitlines()
    types, parts = instance.loads.shape
    assert lines[0] == f"loads 2 {types} {parts}"
    assert np.array_equal(np.loadtxt(lines[1 : types + 1]), instance.loads)
    assert lines[lines.index("max_size 0") + 1] == str(instance.max_size)
    assert f"sequences.0 1 {len(instance.sequences[0])}" in lines
