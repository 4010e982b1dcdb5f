import json
import shlex
import signal
from dataclasses import dataclass
from fnmatch import fnmatchcase

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import harness
from harness import InputError, InstanceGenerator, Problem, Solver, param
from harness.discovery.registry import Registry
from harness.experiments.opponents import field_for
from harness.experiments.testbeds import offline_testbeds
from harness.experiments.trials import patterns_for
from harness.reports import formats
from harness.reports.terminal.trial import print_trials
from harness.suites.downloads import RemoteFile
from harness_baselines import Recency
from harness_taillard import Qap


def toys():
    """A solver whose gap is known: its `bias`, and noise. Instances from 12 on are trivial."""

    @dataclass(frozen=True)
    class Item:
        number: int

    class Level(Problem):
        name = "level"

        def evaluate(self, instance, solution):
            return 100 + solution["x"]

    class Items(InstanceGenerator):
        name = "items"
        problems = ("level",)

        def names(self):
            return [f"item{number}" for number in range(15)]

        def build(self, name):
            return Item(int(name[4:]))

    class Draw(Solver):
        name = "draw"
        problems = ("level",)
        bias: float = param(0.0, "Points of gap.")
        split: float = param(0.0, "More on the odd instances, and less on the even.")
        breaks: bool = param(False, "Whether it fails on one instance.")

        def solve(self, search):
            number = search.instance.number
            if self.breaks and number == 3:
                raise ValueError("out of luck")
            rng = np.random.default_rng([search.seed, number, abs(hash((self.bias, self.split)))])
            x = self.bias + self.split * (number % 2 * 2 - 1) + rng.normal(0, 0.1)
            search.step()
            return {"x": float(x) if number < 12 else 0.0}

    return Level, Items, Draw


@pytest.fixture
def trial(tmp_path):
    plugins = toys()

    def run(solver, suite="items", **options):
        options = {"against": "draw", "jobs": 1, "db": tmp_path / "r.db"} | options
        (result,) = harness.trial(suite, solver, plugins=plugins, **options)
        return result

    run.plugins, run.db = plugins, tmp_path / "r.db"
    return run


@pytest.mark.parametrize(
    ("bias", "verdict"), [(-0.5, "better"), (0.5, "worse"), (0.001, "equivalent")]
)
def test_the_verdict_and_its_interval_are_true(trial, bias, verdict):
    result = trial(f"draw[bias={bias}]")
    assert result.verdict == verdict
    assert result.low < bias < result.high
    assert set(result.by_instance) == {f"item{n}" for n in range(12)}
    assert "3 always solved" in " ".join(result.reasons)


def test_only_the_runs_that_judge_are_ranked_and_a_second_call_makes_none(trial):
    result = trial("draw[bias=0.5]")
    stored = harness.records(db=trial.db, plugins=trial.plugins)
    assert len(stored) == result.runs
    assert {run["seed"] for run in stored} == set(range(result.seeds))
    assert trial("draw[bias=0.5]") == result
    assert harness.records(db=trial.db, plugins=trial.plugins) == stored


def said(result, capsys):
    print_trials(formats.console(), [result])
    return " ".join(capsys.readouterr().out.split())


def test_undecided_says_what_would_settle_it(trial, capsys):
    split = trial("draw[split=2]", iterations=1)
    assert (split.verdict, split.more_seconds) == ("undecided", None)
    assert "The instances disagree" in (text := said(split, capsys))
    assert "Ahead on 6" in text
    assert "Behind on 6" in text
    alike = trial("draw[bias=1]", iterations=1, instances="item1[234]")
    assert (alike.verdict, alike.saturated) == ("undecided", True)
    hurried = trial("draw[bias=1e-9]", iterations=1, margin=1e-4, minutes=0.04)
    assert hurried.verdict == "undecided"
    assert hurried.runs == 0 or hurried.more_seconds or hurried.families_needed


@pytest.mark.parametrize(
    ("solver", "options", "message"),
    [
        ("draw[breaks=true]", {}, "(?s)no verdict: draw.breaks=true. fails on item3 .*out of luck"),
        ("draw[bias=0]", {}, "its own opponent"),
        ("draw", {"against": "taillard"}, "no problem in common"),
        ("draw", {"against": "taillard", "suite": None}, "no problem in common"),
        ("draw[bias={1,2}]", {}, "one solver against one"),
        ("draw[bias=1]", {"margin": 0}, "above 0"),
    ],
)
def test_bad_input_gets_a_message_and_no_verdict(trial, solver, options, message):
    with pytest.raises(InputError, match=message):
        trial(solver, **options)


class Mine(Recency):
    name = "mine"


@pytest.mark.parametrize(
    ("spec", "among", "count"),
    [
        ("tabu[tabu=mine,strategy=iterated]", "tabu[tabu=robust,strategy=iterated]", None),
        ("tabu[strategy=memetic]", "tabu", 6),
        ("anneal[hot=0.5]", "anneal", 1),
        ("taillard", "auto", 1),
    ],
)
def test_the_opponent_is_the_same_solver_without_what_is_new(spec, among, count):
    registry = Registry.installed([Mine])
    solver = registry.create(Solver, spec, Qap())
    names = list(map(str, field_for(registry, solver, Qap()).candidates))
    assert among in names
    assert len(names) == (count or len(names))
    assert not any(name == spec or "mine" in name for name in names)


def test_each_problem_has_an_offline_testbed_with_enough_families():
    registry = Registry.installed()
    testbeds = offline_testbeds(registry, ())
    assert {bed.problem.name for bed in testbeds} == {e.name for e in registry.of_kind("problem")}
    for bed in testbeds:
        assert len({case.family for case in bed.cases}) >= 5, bed.problem
        assert not any(isinstance(case.origin, RemoteFile) for case in bed.cases)


@given(st.sets(st.text("ab1-", min_size=1, max_size=3), min_size=1), st.text("ab1-", max_size=3))
def test_the_patterns_match_just_the_names(names, other):
    for name in (*names, other):
        assert any(fnmatchcase(name, each) for each in patterns_for(names)) == (name in names)


COPY = """
    from harness_baselines import Recency

    class Copy(Recency):
        name = "copy"
"""


def test_a_renamed_copy_is_equivalent_and_the_last_line_repeats_it(workspace):
    workspace.write("twin.py", COPY)
    order = ["trial", "taillard", "-i", "tai[2-4]?a", "--iterations", 200, "--plugin", "twin.py"]
    order += ["-s", "tabu[tabu=copy]", "--against", "tabu"]
    out = workspace.harness(*order).stdout
    assert "equivalent to tabu" in out
    result = json.loads(workspace.harness(*order, "--json").stdout)
    assert [result[key] for key in ("verdict", "difference", "low", "high")] == [
        "equivalent",
        0,
        0,
        0,
    ]
    again = workspace.harness(*shlex.split(out.splitlines()[-1])[1:])
    assert f"Nothing to do: {result['runs']} runs" in again.stderr


def test_ctrl_c_shows_what_is_known(workspace):
    order = ["trial", "taillard", "-s", "tabu", "--against", "random", "--time", 5]
    process = workspace.start("-m", "harness", *order)
    assert "Trying qap" in process.stderr.readline()
    process.send_signal(signal.SIGINT)
    out, err = process.communicate(timeout=60)
    assert (process.returncode, "Traceback" in err) == (130, False)
    assert "no time to judge" in out


@pytest.mark.parametrize(
    ("at_equal_counts", "speed", "cause"),
    [
        ((-0.9, -1.2, -0.6), 1.3, "comes from the iterations themselves"),
        ((-0.8, -1.7, 0.1), 3.0, "seems to come from the iterations themselves"),
        ((0.1, -0.2, 0.4), 3.0, "seems to come from speed"),
        ((-0.5, -0.7, -0.3), 2.0, "seems to come from both"),
    ],
)
def test_a_gain_is_put_down_to_what_accounts_for_it(at_equal_counts, speed, cause, capsys):
    known = {"budget": harness.Budget(time=1), "per_iteration": at_equal_counts, "speed": speed}
    result = harness.Trial("p", "better", -1.0, -1.5, -0.5, 99, "s", "new", 0.1, "old", **known)
    assert cause in said(result, capsys)
