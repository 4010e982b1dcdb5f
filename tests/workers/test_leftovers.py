"""No run sees what an earlier one left in a plugin."""

import pytest

import harness
from harness import HarnessWarning, Solver

PLUGIN = """
import functools, itertools, random, subprocess, sys
from random import shuffle
import numpy as np
from harness import Solver
{state}

class Counting(Solver):
    name = "counting"
    calls = 0

    def solve(self, search, seen=[]):
        search.notes["found"] = {count}
        search.notes["process"] = __import__("os").getpid()
        return {{"permutation": list(range(10))}}
"""
BUMP = "def bump():\n    global total\n    total += 1\n    return total"
CLOSURE = "def make(n=0):\n    def bump():\n        nonlocal n\n        n += 1\n        return n"
CARRIERS = {
    "a set": ("SEEN = set()", "SEEN.add(search.seed) or len(SEEN)"),
    "a global": (f"total = 0\n{BUMP}", "bump()"),
    "a class": ("", "setattr(Counting, 'calls', self.calls + 1) or self.calls"),
    "a new attribute": ("", "int(hasattr(self, 'old')) + (setattr(Counting, 'old', 1) or 0)"),
    "a component": ("", "len(vars(self).setdefault(str(search.seed), vars(self)))"),
    "a default": ("", "seen.append(1) or len(seen)"),
    "a closure": (f"{CLOSURE}\n    return bump\nbump = make()", "bump()"),
    "an array": ("TABLE = {'a': np.zeros(3)}", "np.add.at(TABLE['a'], 1, 1) or TABLE['a'][1]"),
    "a generator": ("numbers = (n for n in itertools.count())", "next(numbers)"),
    "a random stream": ("draw = random.Random(1).random", "draw()"),
    "a neighbour": ("import helper", "helper.LOG.append(1) or len(helper.LOG)"),
    "a late import": ("", "__import__('helper').LOG.append(1) or len(sys.modules['helper'].LOG)"),
}
CHOICES = ("taillard", "-i", "tai10a", "-s", "counting", "--seeds", 3, "--iterations", 1)


def notes(workspace, state, count, *options):
    workspace.write("helper.py", "LOG = []")
    workspace.write("mine.py", PLUGIN.format(state=state, count=count))
    runs = workspace.runs("run", *CHOICES, "--plugin", "mine.py", *options)
    return [{run["notes"][key] for run in runs} for key in ("found", "process")]


@pytest.mark.parametrize("carrier", CARRIERS)
def test_each_seed_finds_the_plugin_as_it_was_loaded(workspace, carrier):
    found, _ = notes(workspace, *CARRIERS[carrier], "--jobs", 1)
    assert len(found) == 1


def test_so_it_does_in_the_interpreter(workspace):
    assert notes(workspace, *CARRIERS["a set"], "--no-jit")[0] == {1}


def test_a_plugin_that_leaves_nothing_keeps_its_worker_and_its_caches_are_emptied(workspace):
    state = "TABLE = {1: np.ones(3)}\n@functools.cache\ndef double(n):\n    return 2 * n"
    count = "shuffle([1, 2]) or double(search.seed) * 0 + double.cache_info().currsize"
    found, processes = notes(workspace, state, count, "--jobs", 1)
    assert (found, len(processes)) == ({1}, 1)


def test_importing_multiprocessing_leaves_nothing_behind(workspace):
    workspace.write("mine.py", PLUGIN.format(state="import multiprocessing", count=1))
    given = "instances='tai10a', solvers='counting', seeds=3, iterations=1, jobs=1"
    script = f"import harness; harness.run('taillard', plugins=['mine.py'], {given})"
    assert "outlives a run" not in workspace.python("-c", script).stderr


def test_an_installed_bundle_is_renewed_too_and_the_user_is_told_why(workspace):
    hook = "from harness import hookimpl\n@hookimpl\ndef harness_solvers():\n    return [Counting]"
    state, count = CARRIERS["a set"]
    workspace.install("mine", PLUGIN.format(state=f"{state}\n{hook}", count=count))
    done = workspace.harness("run", *CHOICES, "--jobs", 1, "--json")
    assert done.stdout.count('"found": 1,') == 3
    assert done.stderr.count("mine.SEEN outlives a run") == 1


def test_so_is_a_class_of_a_script(tmp_path):
    log = []

    class Counting(Solver):
        name = "counting"

        def solve(self, search):
            log.append(search.seed)
            search.notes["found"] = len(log)
            return {"permutation": list(range(10))}

    choices = {"instances": "tai10a", "seeds": 3, "iterations": 1, "jobs": 1}
    with pytest.warns(HarnessWarning, match="outlives a run"):
        runs = harness.run("taillard", solvers=Counting(), db=tmp_path / "r.db", **choices)
    assert [run.notes["found"] for run in runs] == [1, 1, 1]
