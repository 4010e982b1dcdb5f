"""Suites that define their own problem, whose programs here are shell scripts."""

import json
import os
import re
from pathlib import Path

import pytest

import harness
from harness.tracking import suite_benchmarks
from repositories import commit, git

pytestmark = pytest.mark.skipif(os.name == "nt", reason="the programs are shell scripts")

GATE = ("gate", "HEAD", "--suite", "bench.toml", "--allow-commands", "--minutes=0")
CHECK = "check = './check {instance} {solution}'"
VALUE = r"value = 'cost (\S+)'"
# The problem: name a small number that is at least the instance's.
CHECKER = 'n=$(sed "s/cost //" $2); [ $n -ge $(cat $1) ] || { echo too small; exit 1; }; echo is $n'
GOOD, WORSE, INFEASIBLE = (f"echo cost $(($(cat $1) + $2 % 3 + {n}))" for n in (0, 20, -9))


def program(workspace, name, text):
    workspace.write(name, f"#!/bin/sh\n{text}\n").chmod(0o755)


def suite(workspace, judge=CHECK, more="", budget="iterations = 1024", name="floor", seeds=6):
    run = "./solver {instance} {seed} {iterations} {milliseconds}"
    workspace.write(
        "bench.toml",
        f"""
        labels.mine = 'command[run="{run}"{more}]'
        seeds = {seeds}
        {budget}
        [outside_problem]
        name = "{name}"
        sense = "min"
        {judge}
        [[instances]]
        files = "data/*.in"
        """,
    )


@pytest.fixture
def project(workspace, monkeypatch):
    workspace.write("data/a.in", "100")
    workspace.write("data/b.in", "200")
    program(workspace, "solver", GOOD)
    program(workspace, "check", CHECKER)
    suite(workspace)
    monkeypatch.chdir(workspace.folder)
    return workspace


def first_run(**more):
    given = {"instances": "a", "seeds": 1, "jobs": 1, "allow_commands": True}
    return harness.run("bench.toml", **given | more)[0]


def gate(project, status):
    return " ".join(project.harness(*GATE, status=status).stdout.split())


@pytest.mark.parametrize("name", ["floor", "qap"])
@pytest.mark.parametrize("judge", [CHECK, VALUE])
def test_all_commands_work_and_say_what_is_unchecked(project, judge, name):
    suite(project, judge, name=name, seeds=2)
    runs = project.runs("run", "bench.toml", "--allow-commands")
    assert [(run["problem"], run["value"]) for run in runs] == [
        (name, value) for value in (100, 101, 200, 201)
    ]
    project.harness("report", "bench.toml", "-o", "report.html")
    for text in (project.harness("leaderboard").stdout, Path("report.html").read_text()):
        assert ("unchecked" in text) == (judge == VALUE)
        assert "mine" in text


def test_a_checker_or_a_labels_program_needs_leave(project):
    own = 'command[run="./solver {instance} {seed}"]'
    for command in (("run", "-s", own), ("trial", "-s", own, "--against", "mine"), ("run",)):
        said = project.harness(command[0], "bench.toml", *command[1:], status=2).stderr
        assert "--allow-commands" in said
    suite(project, VALUE)
    assert first_run(solvers=own, allow_commands=False).value == 100
    with pytest.raises(harness.InputError, match="--allow-commands"):
        first_run(solvers="mine", allow_commands=False)
    with pytest.raises(harness.InputError, match="only a program"):
        first_run(solvers="tabu")


def test_a_trial_calls_a_solver_by_its_label(project):
    own = 'command[run="./solver {instance} {seed}"]'
    trial = ("trial", "bench.toml", "-s", own, "--against=mine", "--iterations=1", "--margin=1")
    assert " against mine on floor" in project.harness(*trial, "--allow-commands").stdout


def test_files_pass_byte_for_byte_without_their_names(project):
    (project.folder / "data/a.in").write_bytes(content := b"\xef\xbb\xbf\xff\0 1\r\n")
    program(project, "solver", '[ "${1##*/}" = instance.in ] && cat $1')
    program(project, "check", "cmp $1 data/a.in && cmp $1 $2 && wc -c < $2")
    assert first_run().value == len(content)


@pytest.mark.parametrize(
    ("checker", "status", "said"),
    [
        ("echo 3 items; echo 'OK: total=-12.5.'", "ok", -12.5),
        ("echo u0-7 costs 1e3 units", "ok", 1000),
        ("echo 1,234", "invalid", "'1,234', which is no number"),
        ("echo fine", "error", "has no value: 'fine'"),
        ("echo 5; echo overlap >&2; exit 3", "invalid", "overlap"),
        ("sleep 30", "error", "killed after 0.5 s"),
    ],
)
def test_the_checkers_answer(project, checker, status, said):
    suite(project, f"{CHECK}\nlimit = 0.5")
    program(project, "check", checker)
    run = first_run()
    assert run.status == status
    assert run.value == said if status == "ok" else said in run.message


def test_an_edit_of_the_checker_outdates_the_runs(project):
    assert first_run().value == 100
    program(project, "check", "echo 7")
    assert first_run().value == 7


@pytest.mark.parametrize(
    ("text", "more", "trace"),
    [
        ("printf 'cost 9\\ncost 7\\ncost 8\\ncost 5'", "", [9, 7, 5]),
        ("printf 'cost 9\\ncost 3\\ncost 5\\n'", "", [9, 5]),
        ("printf '\\033[1mcost 4\\033[0m\\r\\n' >&2", "", [4]),
        ("printf 'cost 91\\ncost 8'; sleep 30", ",anytime=true", [91]),
    ],
)
def test_the_last_match_is_the_value_and_the_others_are_the_trace(project, text, more, trace):
    suite(project, VALUE, more, "time = 0.5")
    program(project, "solver", text)
    run = first_run()
    assert (run.value, [value for _, _, value in run.trace]) == (trace[-1], trace)


def test_a_program_that_buffers_its_output_is_heard_before_it_ends(project):
    suite(project, VALUE, ",anytime=true", "time = 1")
    program(project, "solver", "(echo cost 6; sleep 30) | sed s/6/5/")
    assert first_run().value == 5


def test_patterns_pick_the_solution_the_progress_and_the_count(project):
    suite(project, more=r',pick=r"Best:\n(.*)",progress=r"now (\d+)",count=r"(\d+) steps"')
    program(project, "solver", "printf 'now 150, 3 steps\\nnow 120, 8 steps\\nBest:\\n120\\n'")
    assert [(i, value) for i, _, value in first_run().trace] == [(3, 150), (8, 120)]
    program(project, "solver", "echo header; echo 120")
    assert "It begins with 'header', '120'." in first_run().message


def test_an_unreadable_solution_is_quoted_and_a_pipe_gets_a_hint(project):
    program(project, "solver", "echo 12,a,0.5; seq -s ' ' 12")

    def run(words, more=""):
        return harness.solve("tai12a", solver=f'command[run="{words}"{more}]', iterations=1)

    said = run("./solver {instance} | tail -1 > {solution}").message.partition("\n")[0]
    assert "It begins with '12,a,0.5'" in said
    assert "There is no shell" in said
    assert run("./solver {instance}", r',pick=r"^(\d.*)"').status == "ok"


@pytest.mark.parametrize(
    ("judge", "said"),
    [
        ("", "either check"),
        (f"{CHECK}\n{VALUE}", "either check"),
        ("value = 'cost'", "one group"),
        ("value = '(('", "no regular expression"),
        ("check = './check'", "needs {solution}"),
    ],
)
def test_a_wrong_definition_is_refused_with_its_line(project, judge, said):
    suite(project, judge)
    with pytest.raises(harness.InputError, match=f"line 4: .*{re.escape(said)}"):
        first_run()


@pytest.mark.slow
@pytest.mark.parametrize("judge", [CHECK, VALUE])
def test_the_gate_passes_a_refactoring_and_fails_a_worse_heuristic(project, judge):
    suite(project, judge)
    commit(project)
    program(project, "solver", f"# tidy\n{GOOD}")
    assert ("unchecked" in gate(project, 0)) == (judge == VALUE)
    program(project, "solver", WORSE)
    assert "mine on floor: worse by" in gate(project, 1)


@pytest.mark.slow
@pytest.mark.parametrize("loosening", ["script", "check = 'echo 1 {solution}'", VALUE])
def test_a_loosened_checker_does_not_let_an_infeasible_answer_pass(project, loosening):
    commit(project)
    program(project, "solver", INFEASIBLE)
    if loosening == "script":
        program(project, "check", "cat $2")
    else:
        suite(project, loosening)
    assert re.search("12 runs no longer ok.* too small", gate(project, 1))


@pytest.mark.slow
def test_the_worth_of_a_program_with_no_trace_comes_from_other_budgets(project):
    slowed = "echo cost $((1000 + $2 + {} * 40000 / $3))".format
    program(project, "solver", slowed(50))
    commit(project)
    for time, truth in ((2500, 0.02), (1, 50)):
        program(project, "solver", slowed(time))
        worth = re.search(r"mine 12 \S+ \S+ (\S+)", gate(project, int(truth < 1)))[1]
        assert float(worth) == pytest.approx(truth, rel=0.15)


@pytest.mark.slow
def test_the_speed_of_a_starved_program_that_runs_to_its_budget_is_not_seen(project):
    suite(project, VALUE, budget="time = 0.05", seeds=3)
    program(project, "solver", f"sleep 0.1; {GOOD}")
    commit(project)
    said = gate(project, 0)
    assert "Time:" not in said
    for remark in ("speed of mine on floor is not compared", "solution late", "were starved"):
        assert remark in said


@pytest.mark.slow
def test_a_shallow_clone_is_told_how_to_fetch_the_base_and_then_works(project):
    text = Path("bench.toml").read_text().replace("./solver {instance} {seed}", "XX")
    wrapped = "sh -c \\u0027./solver {instance} {seed} | cat\\u0027"
    project.write("bench.toml", text.replace("XX", wrapped))
    commit(project)
    git(project, "branch", "base")
    program(project, "solver", WORSE)
    commit(project)
    git(project, "clone", "-q", "--depth=1", project.folder.as_uri(), "shallow")
    project.folder /= "shallow"
    said = project.harness("gate", "origin/base", *GATE[2:], status=2).stderr
    git(project, *re.search("`git (.*)`", said)[1].split())
    assert "1 worse" in project.harness("gate", "origin/base", *GATE[2:], status=1).stdout


def test_a_baseline_works(project):
    baseline = ("gate", "base.jsonl", *GATE[2:])
    suite(project, seeds=4)
    project.harness(*baseline, "--refresh")
    program(project, "solver", WORSE)
    assert "1 worse" in project.harness(*baseline, status=1).stdout


def test_a_label_names_the_benchmarks(project):
    found = suite_benchmarks("bench.toml", allow_commands=True)
    assert list(found) == ["floor_mine_track_value", "floor_mine_time_search"]
    assert found["floor_mine_track_value"]() == 152
    found["floor_mine_time_search"]()


def test_new_begins_from_an_existing_program_and_overwrites_nothing(project):
    given = ("new", "floor", "--kind=program", "--instances=data", "--sense=min")
    given += ("--run", "./solver {instance} {seed}", "--value", r"cost '?(\d+)")
    assert "exists already" in project.harness(*given, status=2).stderr
    assert not Path("asv.conf.json").exists()
    Path("bench.toml").unlink()
    project.harness(*given)
    assert first_run().value == 100
    assert Path(json.loads(Path("asv.conf.json").read_text())["benchmark_dir"], "build.py").exists()


def test_a_plugin_for_programs_alone_passes_its_check_and_is_tracked(project):
    source = """
        from harness import Problem

        class Floor(Problem):
            name = "floor"

            def read(self, path):
                return int(path.read_text())

            def standard_file(self, instance):
                return "in", str(instance{})

            def evaluate(self, instance, solution):
                return solution["n"]
    """
    project.write("mine.py", source.format(""))
    project.harness("check", "--plugin", "mine.py")
    project.harness("check", "--plugin", "mine.py", "--instance", "data/a.in")
    program(project, "solver", """echo '{"n": 4}'""")
    text = """
        problem = "floor"
        solvers = ['command[run="./solver"]']
        instances = [{file = "data/a.in"}]
    """
    found = suite_benchmarks(project.write("s.toml", text), plugins="mine.py", allow_commands=True)
    assert next(iter(found.values()))() == 5
    project.write("mine.py", source.format(" + 1"))
    project.harness("check", "--plugin", "mine.py", "--instance", "data/a.in", status=1)
