import json
import shlex
import signal
import sqlite3
import time
from contextlib import closing
from dataclasses import dataclass
from fnmatch import fnmatchcase

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import harness
from harness import InputError, InstanceGenerator, Problem, Solver, param
from harness.compare import confirming
from harness.compare.confirming import Confirmation
from harness.compare.driver import Deadline
from harness.compare.fresh import Redrawn, has_twins
from harness.compare.ladders import Ladder
from harness.compare.opponents import opponents_for
from harness.compare.testbeds import offline_testbeds
from harness.compare.trial_display import print_trials
from harness.core.commands import patterns_for
from harness.discovery.registry import Registry
from harness.reports import formats
from harness.running.planning import load_cases
from harness.suites.downloads import RemoteFile
from harness.workers.observer import Observer, Stopped
from harness_baselines import Recency
from harness_qap import Qap


def toys():
    """A solver whose gap is known: its `bias`, and noise. Instances from 12 on are trivial."""

    @dataclass(frozen=True)
    class Item:
        number: int
        seed: int = 0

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

        def class_of(self, name):
            return "odd" if int(name[4:]) % 2 else "even"

        def draw(self, name, seed):
            return Item(int(name[4:]) % 12, seed)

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

    class Sample(Solver):
        """The best of its random numbers, so twice the draws are worth twice the budget."""

        name = "sample"
        problems = ("level",)
        draws: float = param(1.0, "Numbers for each iteration.")
        stream: int = param(0, "Which numbers.")
        plans: bool = param(False, "Whether it shows its result only at the end.")
        after: int = param(0, "Iterations for which it draws the usual numbers.")
        sleep: float = param(0.0, "Seconds at the start.")
        stalls: int = param(10**9, "The most numbers that it draws.")

        def solve(self, search):
            time.sleep(self.sleep)
            total = search.budget.iterations or round(search.budget.time * 10_000)
            usual, own = (
                np.random.default_rng(
                    [search.seed, *vars(search.instance).values(), stream]
                ).random(round(total * self.draws))
                for stream in (0, self.stream)
            )
            lows = np.minimum.accumulate(np.append(usual[: self.after], own[self.after :]))
            lows = lows[: self.stalls]
            for place in () if self.plans else np.flatnonzero(np.diff(lows, prepend=2)):
                search.monitor.iteration = int(place / self.draws)
                search.report(100 + lows[place])
            search.monitor.iteration = total
            return {"x": lows[-1]}

    return Level, Items, Draw, Sample


@pytest.fixture
def trial(tmp_path):
    plugins = toys()

    def run(solver, suite="items", **options):
        options = {"against": "draw", "jobs": 1, "db": tmp_path / "r.db"} | options
        (result,) = harness.trial(suite, solver, plugins=plugins, **options)
        return result

    run.plugins, run.db = plugins, tmp_path / "r.db"
    return run


@pytest.mark.slow
@pytest.mark.parametrize(
    ("bias", "verdict"), [(-0.5, "better"), (0.5, "worse"), (0.001, "equivalent")]
)
def test_the_verdict_and_its_interval_are_true(trial, bias, verdict):
    result = trial(f"draw[bias={bias}]", margin=0.1)
    assert result.verdict == verdict
    assert result.low < bias < result.high
    assert set(result.by_instance) == {f"item{n}" for n in range(12)}
    assert result.left_out == ["item12", "item13", "item14"]
    assert [rung.budget.time for rung in result.ladder] == [0.02, 0.08, 0.3, 1]
    assert result.budget == result.ladder[-1].budget


def test_only_the_runs_that_judge_are_ranked_and_a_second_call_makes_none(trial):
    result = trial("draw[bias=0.5]", iterations=8, instances="item?")
    assert (result.verdict, result.worth_low) == ("worse", None)
    stored = harness.records(db=trial.db, plugins=trial.plugins)
    assert len(stored) == result.runs
    assert {run["seed"] for run in stored} == set(range(result.seeds))
    again = trial("draw[bias=0.5]", iterations=8, instances="item?")
    assert (again.wins, again.runs, again.mean_gaps) == (result.wins, result.runs, result.mean_gaps)
    assert harness.records(db=trial.db, plugins=trial.plugins) == stored


def said(result, capsys):
    print_trials(formats.console(), [result])
    return " ".join(capsys.readouterr().out.split())


@pytest.mark.parametrize("plans", ["false", "true"])
def test_twice_the_draws_are_worth_two_even_where_the_traces_hide_it(trial, capsys, plans):
    against = f"sample[plans={plans}]"
    result = trial(f"sample[draws=2,stream=1,plans={plans}]", against=against, iterations=200)
    assert (result.verdict, result.confirmed) == ("better", True)
    assert 1 < result.worth_low < 2 < (result.worth_high or 9)
    assert 1.5 < result.worth < 3
    assert abs(result.wins - 2 / 3) < 0.1
    assert "Better on these 15 instances at 200 iterations" in said(result, capsys)


@pytest.mark.slow
def test_twins_are_equivalent_and_the_weaker_side_is_worse(trial):
    twin = trial("sample[stream=1]", against="sample", iterations=200)
    assert twin.verdict == "equivalent"
    assert 0.8 <= twin.worth_low < 1 < twin.worth_high <= 1.25
    weak = trial("sample[stream=1,draws=0.25]", against="sample", iterations=200)
    assert weak.verdict == "worse"
    assert weak.worth < weak.worth_high < 0.6


def test_each_class_and_each_budget_has_a_verdict(trial, capsys):
    options = {"against": "draw", "jobs": 1, "db": trial.db, "plugins": trial.plugins}
    results = harness.trial(
        "items", "draw[split=2]", iterations=[1, 2], instances="item?", **options
    )
    assert [each.budget.iterations for each in results] == [1, 2]
    assert {n: own.verdict for n, own in results[0].by_class.items()} == {
        "even": "better",
        "odd": "worse",
    }
    assert "It depends on the class. Class even: better" in (text := said(results[0], capsys))
    assert "Ahead on 5" in text


def test_a_suite_declares_classes(trial, tmp_path):
    text = 'classes = { low = ["item[0-3]"], rest = ["%s"] }\n[[instances]]\ngenerator = "items"'
    (suite := tmp_path / "s.toml").write_text(text % "item*")
    assert set(trial("draw[bias=1]", suite, iterations=1).by_class) == {"low", "rest"}
    suite.write_text(text % "other")
    with pytest.raises(InputError, match="line 1: no instance matches 'other' of the class rest"):
        trial("draw[bias=1]", suite)


@pytest.mark.slow
def test_fresh_instances_are_new_for_each_pair_and_enter_no_leaderboard(trial, capsys):
    result = trial("sample[stream=1,draws=4]", against="sample", iterations=50, fresh=True)
    assert (result.verdict, result.fresh) == ("better", True)
    assert "on fresh instances like these" in said(result, capsys)
    assert not harness.records(db=trial.db, plugins=trial.plugins)
    with closing(sqlite3.connect(trial.db)) as db:
        (instances,) = db.execute("SELECT count(DISTINCT instance_hash) FROM runs").fetchone()
    assert instances == result.runs / 2
    with pytest.raises(InputError, match=r"like those of gt35\. Try planted"):
        harness.trial("gt35", "anneal", fresh=True, db=trial.db)


def test_each_problem_has_fresh_instances_that_differ_by_seed():
    testbeds = offline_testbeds(registry := Registry.installed(), (), fresh=True)
    assert {bed.problem.name for bed in testbeds} == {e.name for e in registry.of_kind("problem")}
    for bed in testbeds:
        model = load_cases([next(filter(has_twins, bed.cases))], Observer())[0]
        hashes = [Redrawn("")(model, seed).instance_hash for seed in (0, 0, 1)]
        assert hashes[0] == hashes[1] != hashes[2] != model.instance_hash, bed.problem


def test_a_change_that_never_took_effect_is_reported(trial, capsys):
    given = trial("sample[stream=1,after=250]", against="sample", iterations=200)
    assert (given.verdict, given.identical) == ("equivalent", 1)
    assert "The change never took effect" in said(given, capsys)


@pytest.mark.slow
def test_a_loss_that_shows_only_in_long_runs_decides_the_trial(trial, capsys):
    result = trial("sample[stream=1,stalls=900]", against="sample", instances="item[0-4]")
    assert [rung.verdict == "worse" for rung in result.ladder[::3]] == [False, True]
    assert (result.verdict, result.budget.time) == ("worse", 1)
    assert "At 0.02 s: " in said(result, capsys)


def test_short_runs_alone_never_end_in_better(trial, capsys, monkeypatch):
    def until_the_second_rung(deadline):
        if started[-1].time > 0.02:
            raise Stopped

    started, usual = [harness.Budget(0.02)], Ladder._next_duel
    monkeypatch.setattr(
        Ladder, "_next_duel", lambda *given: started.append(given[1]) or usual(*given)
    )
    monkeypatch.setattr(Deadline, "waiting", until_the_second_rung)
    result = trial("draw[bias=-1]")
    assert (result.ladder[0].verdict, result.verdict) == ("better", "undecided")
    assert "Such short runs do not settle it" in said(result, capsys)


def opponents_runs(trial):
    with closing(sqlite3.connect(trial.db)) as db:
        query = "SELECT id, seconds FROM runs WHERE solver = 'sample' AND instance NOT LIKE '%)'"
        return db.execute(query).fetchall()


@pytest.mark.slow
def test_the_opponents_runs_serve_the_next_idea(trial):
    options = {"against": "sample", "iterations": 200, "instances": "item[0-4]"}
    trial("sample[stream=1,draws=1.7]", **options)
    pool = opponents_runs(trial)
    result = trial("sample[stream=2,draws=9]", **options)
    assert opponents_runs(trial) == pool
    assert result.verdict == "better"


@pytest.mark.slow
def test_stored_runs_from_a_machine_of_another_speed_are_made_anew(trial):
    options = {"against": "sample", "time": 0.02, "instances": "item[0-4]"}
    trial("sample[stream=1,draws=9]", **options)
    with closing(sqlite3.connect(trial.db)) as db, db:
        db.execute("UPDATE runs SET seconds = 9 WHERE solver = 'sample'")
    trial("sample[stream=2,draws=9]", **options)
    assert max(seconds for _, seconds in opponents_runs(trial)[:16]) < 9


def test_a_null_control_leaves_the_runs_of_the_verdict_as_they_are(trial, monkeypatch):
    options = {"against": "sample", "time": 0.02, "instances": "item[0-1]", "confirm": True}
    trial("sample[stream=1,draws=9]", **options)
    with closing(sqlite3.connect(trial.db)) as db, db:
        db.execute("UPDATE runs SET seconds = 9 WHERE solver = 'sample'")
    monkeypatch.setattr(confirming, "control_for", lambda own, _: own.changed(stream=2))
    assert trial("sample[stream=1,draws=9]", **options).control
    assert min(seconds for _, seconds in opponents_runs(trial)[:16]) == 9


def test_a_solver_that_is_only_slower_loses_by_speed(trial, capsys):
    result = trial(
        "sample[sleep=0.01]", against="sample[sleep=0.001]", time=0.02, instances="item1"
    )
    assert (result.verdict, result.identical) == ("worse", 1)
    assert "so it loses by speed alone" in said(result, capsys)


@pytest.mark.slow
def test_a_confirmation_takes_hard_instances_tests_across_them_and_feeds_the_table(trial, capsys):
    result = trial("draw[bias=0.5]", confirm=True)
    assert [(rung.budget.time, rung.pairs) for rung in result.ladder] == [(2, 120), (8, 120)]
    assert (result.verdict, result.left_out) == ("worse", ["item12", "item13", "item14"])
    assert (result.across.loses, result.across.p < 0.001) == (12, True)
    assert "no null control" in said(result, capsys)
    table = harness.export(table="results", format="markdown", db=trial.db, plugins=trial.plugins)
    assert "item11" in table


def test_a_confirmation_that_is_cut_short_says_what_it_lacks(trial, capsys, monkeypatch):
    monkeypatch.setattr(Confirmation, "_next_duel", until_the_second_budget())
    result = trial("draw[bias=0.5]", confirm=True, iterations=[1, 2], instances="item0*")
    assert "still lacks Wilcoxon's test and the null control" in said(result, capsys)


def until_the_second_budget(usual=Confirmation._next_duel):
    def next_duel(self, budget):
        if self.duels:
            raise Stopped
        return usual(self, budget)

    return next_duel


def test_the_null_control_and_the_parts_that_were_replaced_are_reported(workspace):
    order = ["trial", "taillard", "-itai20a", "-sauto[tabu=recency]", "--confirm", "--iterations=9"]
    workspace.env["NUMBA_DISABLE_JIT"] = "1"
    out = " ".join(workspace.harness(*order).stdout.split())
    assert "The null control, the champion's own part as a plugin, is" in out
    assert "tabu=recency has replaced 7 parts" in out
    assert "harness export taillard -s" in out


@pytest.mark.slow
def test_a_lost_fast_loop_is_reported(workspace):
    workspace.env["NUMBA_DISABLE_JIT"] = "1"
    order = ["trial", "jobshop", "-ita01", "-stabu[move=n5+n7]", "--against=tabu", "--iterations=2"]
    (result,) = map(
        json.loads, workspace.harness(*order, "--margin=99", "--json").stdout.splitlines()
    )
    assert "lost the problem's faster loop" in " ".join(result["reasons"])


@pytest.mark.slow
def test_overruns_and_starved_runs_are_reported(trial, capsys):
    options = {"against": "sample", "time": 0.001, "instances": "item?", "margin": 50}
    result = trial("sample[sleep=0.02,stream=1]", **options)
    assert result.late[0] == result.runs / 2 <= result.starved
    assert "overran the budget in" in (text := said(result, capsys))
    assert "Give --clock cpu" in text


@pytest.mark.slow
def test_undecided_says_what_would_settle_it(trial, capsys):
    alike = trial("draw[bias=1]", iterations=1, instances="item1[234]")
    assert (alike.verdict, alike.saturated) == ("undecided", True)
    assert "All runs on an instance end alike" in said(alike, capsys)
    hurried = trial("sample[stream=1,sleep=0.02]", against="sample", iterations=99, minutes=0.05)
    assert hurried.verdict == "undecided"
    assert hurried.runs == 0 or "more should settle it" in said(hurried, capsys)


def result_with(**figures):
    known = {
        "budget": harness.Budget(time=1),
        "wins": 0.6,
        "mean_gaps": (1, 2),
        "worst_gaps": (2, 3),
    }
    names = {"problem": "p", "suite": "s", "solver": "new", "against": "old", "margin": 0.1}
    gaps = {"difference": -1.0, "low": -1.5, "high": -0.5}
    return harness.Trial(verdict="better", runs=99, **names, **gaps, **known | figures)


def test_it_says_when_the_mean_gap_or_the_worst_runs_point_the_other_way(capsys):
    assert "other way" not in (text := said(result_with(), capsys))
    assert "worst runs" not in text
    assert "The mean gap points the other way" in said(result_with(mean_gaps=(3, 2)), capsys)
    assert "Its worst runs are worse" in said(result_with(worst_gaps=(9, 3)), capsys)


def test_with_no_suite_it_says_at_the_start_how_long_all_problems_take(workspace):
    done = workspace.harness("trial", "-s", "tabu[strategy=memetic]", "--minutes", 0.001)
    assert done.stderr.startswith("All 12 verdicts will take about")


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
        ("tabu[strategy=memetic]", "tabu", 13),
        ("anneal[hot=0.5]", "anneal", 1),
        ("taillard", "auto", 1),
    ],
)
def test_the_opponent_is_the_same_solver_without_what_is_new(spec, among, count):
    registry = Registry.installed([Mine])
    solver = registry.create(Solver, spec, Qap())
    names = list(map(str, opponents_for(registry, solver, Qap()).candidates))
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


@pytest.mark.slow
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
    assert f"{result['runs']} already stored" in again.stderr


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
    assert cause in said(result_with(per_iteration=at_equal_counts, speed=speed), capsys)
