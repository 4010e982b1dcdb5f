"""From one suite to a paper: its table of facts, labels, tables, figures, page and pack."""

import csv
import html
import io
import os
import re
import shlex
import shutil
import subprocess
import sys
from operator import itemgetter
from types import SimpleNamespace

import pytest

import harness
from harness.analysis.tradeoffs import Cloud, threshold_curve
from harness.reports.page import report
from harness.reports.pictures import canvas
from harness.reports.pictures.comparisons import plain_numbers
from support import Workspace

PLUGIN = """
from dataclasses import dataclass
from harness import InstanceGenerator, Problem, Solver, param
from helper import BASE

@dataclass(frozen=True)
class Item:
    number: int

class Level(Problem):
    '''Get the level down.'''
    name = "level"

    def evaluate(self, instance, solution):
        return solution["x"]

class Items(InstanceGenerator):
    name = "items"
    problems = ("level",)

    def names(self):
        return list("abcd")

    def build(self, name):
        return Item(ord(name))

class Add(Solver):
    '''It adds a number. That is `x < <b>y`.'''
    name = "add"
    extra: int = param(0, "What it adds.")
    a_setting_with_a_very_long_name: str = param("", "Nothing.")

    def solve(self, search):
        assert self.extra != 99
        search.step()
        return {"x": BASE + abs(self.extra - 3) * 10 + search.seed % 3}
"""
SUITE = """
solvers = ["add[extra={12,8,1,5,3}]"]
seeds = 12
iterations = 7
table = "../facts.csv"
labels = { Ours = "add[ extra=3 ]" }
sources = { us = "A study of ours" }
published = { file = "theirs.csv", algorithms = { Old = "Ann (1990)", Vague = "Bob (2000)" } }
[[instances]]
generator = "items"
"""
FACTS = """
instance,reference,standing,source,class,iterations
a,1000,proven,us,small,5
c,1000,published,Ann,large,9
b,1000,ours,us,small,
d,1000,ours,us,large,9
"""
THEIRS = """
instance,Old best,Old mean,Old sd,Old hits,Vague gap
a,1000,1010,4.5,7/10,0.5%
b,1020,1030,1,0/10,1.5
"""
PLUGGED = ("study/own.toml", "--plugin", "code/toys.py")


def write_study(workspace, base=1000):
    files = {"code/toys.py": PLUGIN, "code/helper.py": f"BASE = {base}", "study/own.toml": SUITE}
    files |= {"facts.csv": FACTS.replace("1000", str(base)), "study/theirs.csv": THEIRS}
    for name, text in files.items():
        workspace.write(name, text)
    return workspace


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    workspace = write_study(Workspace(tmp_path_factory.mktemp("paper")))
    workspace.harness("run", *PLUGGED, "--full-budget")
    return workspace


def exported(study, *options):
    return study.harness("export", *PLUGGED, *options).stdout


def test_the_table_gives_references_and_budgets_and_they_make_one_board(study):
    runs = list(csv.DictReader(io.StringIO(exported(study))))
    facts = sorted({(r["instance"], r["budget_iterations"], r["standing"]) for r in runs})
    assert list(map(" ".join, facts)) == ["a 5 proven", "b 7 ours", "c 9 published", "d 9 ours"]
    assert {(r["solver"], r["label"]) for r in runs} > {("add[extra=3]", "Ours")}
    out = study.harness("leaderboard", *PLUGGED).stdout
    assert re.findall(r"own: level \((.*)\)\n", out) == ["4 instances, 5 to 9 iterations a run"]


def test_a_budget_on_the_command_line_is_for_all_instances(workspace):
    write_study(workspace).harness("run", *PLUGGED, "-s", "add", "--seeds", 1)
    out = workspace.harness("run", *PLUGGED, "-s", "add", "--seeds", 1, "--iterations", 9).stdout
    assert re.findall(r"own: level \((.*)\)\n", out) == ["4 instances, 9 iterations a run"]
    assert workspace.harness("leaderboard", *PLUGGED).stdout.count("own: level (") == 2


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("a,1000", "e,1000", "line 2: unknown instance 'e'"),
        ("b,1000", "a,1000", "line 4: the instance 'a' has two rows"),
        ("a,1000", "a,soon", "line 2: expected a number"),
        ("proven,us", "sure,us", "line 2: a reference needs a source, and a standing"),
        ("small,5", "small,0", "line 2: iterations must be from 1"),
        ("small,5", "small,5.5", "line 2: iterations must be a whole number"),
        ("class,", "klass,", "line 1: unknown column 'klass'"),
        ("iterations", "time", "some instances have a time and some iterations"),
    ],
)
def test_a_damaged_table_is_refused_with_its_line(workspace, old, new, cause):
    write_study(workspace).write("facts.csv", FACTS.replace(old, new))
    assert cause in workspace.harness("run", *PLUGGED, status=2).stderr


def test_the_results_have_chosen_solvers_published_columns_classes_and_averages(study):
    chosen = ("-s", "Worst=add[extra=12]", "-s", "Ours")
    text = exported(study, "--table", "results", "--format", "markdown", *chosen)
    shown = re.findall(r"\| (Worst|Ours|Old|Vague|add.*?) (?=\|)", text)
    assert shown == ["Worst", "Ours", "Old", "Vague"]
    labels = re.findall(r"^\| ([a-d]|Average.*?) \|", text, re.MULTILINE)
    assert labels[:7] == ["a", "b", "Average: small", "c", "d", "Average: large", "Average"]
    assert "| Average |  | 9.000% | 9.100% |" in text
    assert "| 1000 | 1010.0 | 4.5 | 7/10 | 0.500 |" in text
    assert "| 1.000% | 2.000% |  | 35% | 1.000 |" in text
    assert "| (1.000%) | (2.000%) |" in text
    stderr = study.harness("export", *PLUGGED, "-s", "add[extra=4]", status=2).stderr
    assert "unknown stored solver" in stderr
    assert "several" in study.harness("export", *PLUGGED, "-sX=add[extra={1,3}]", status=2).stderr


def test_long_values_become_gaps_and_no_table_is_wider_than_a_page(workspace):
    write_study(workspace, base=123456789).harness("run", *PLUGGED, "--seeds", 2)
    text = exported(workspace, "--table", "results", "--format", "latex")
    rows = [line for line in text.splitlines() if line.startswith("a &")]
    assert len(rows) > 1
    assert all(row.count("123456789") == 1 and row.count("&") <= 12 for row in rows)
    assert "in percent of the best-known value" in text


def test_a_swept_number_is_in_its_order(study):
    out = study.harness("leaderboard", *PLUGGED, "--effects").stdout
    assert re.findall(r" (\d+) +[+-]\d", out) == ["1", "3", "5", "8", "12"]


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    """Twelve solvers with long specs, of which two fail. It gives the page and its figures."""
    workspace = write_study(Workspace(tmp_path_factory.mktemp("page")))
    long = "a_setting_with_a_very_long_name"
    solvers = [f"add[extra={{1,3,5,8,99}},{long}={{{long},x{long}}}]", "add[extra={3,20}]"]
    workspace.harness("run", *PLUGGED, *(f"-s{each}" for each in solvers), status=1)
    figures, rendered = [], canvas.rendered

    def noting(picture, format):
        figures.append(picture)
        return rendered(picture, format)

    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(workspace.folder)
        patch.setattr(sys, "path", sys.path.copy())  # other tests have a helper.py of their own
        patch.setattr(canvas, "rendered", noting)
        harness.report(PLUGGED[0], plugins=PLUGGED[2])
    return workspace.folder / "report.html", figures


def test_the_table_of_results_says_which_references_are_not_published(study):
    table = study.harness("export", *PLUGGED, "--table=results", "--format=markdown").stdout
    assert "On b, d, the best-known value is the suite's own" in table


@pytest.mark.slow
def test_the_page_says_who_won_and_what_its_words_mean(study):
    study.harness("report", *PLUGGED, "--figures", "figures")
    text = (study.folder / "report.html").read_text(encoding="utf-8")
    assert text.count("Ours wins.") == 2
    assert "It wins 0% of the comparisons between two runs. That is significant at 5%." in text
    assert all(each in text for each in ("Get the level down.", "It adds a number.", "<dt>Ties"))
    assert "<code>x &lt; &lt;b&gt;y</code>" in text
    assert "extra=<wbr>12" in text
    assert list((study.folder / "figures").glob("*add-sensitivity.pdf"))


@pytest.mark.slow
def test_every_axis_has_two_numbers_and_no_figure_outgrows_the_page(page):
    path, figures = page
    assert "ranks first, but it is not a clear winner" in path.read_text(encoding="utf-8")
    assert len(figures) >= 5
    for picture in figures:
        assert picture.get_figwidth() <= 10
        scales = (axis for axes in picture.axes for axis in (axes.xaxis, axes.yaxis))
        for axis in (axis for axis in scales if len(axis.get_majorticklocs())):
            assert len(canvas.numbers_on(axis)) >= 2, axis.get_label_text()


@pytest.mark.slow
def test_the_reports_command_repeats_the_runs_into_an_empty_database(workspace):
    given = ("taillard", "-i", "tai1[02]a", "-s", "tabu[tabu=robust[low=0.5]]", "-s", "descent")
    first = workspace.runs("run", *given, "--seeds", 2, "--iterations", 9, "--db", "first.db")
    workspace.harness("report", "taillard", "--db", "first.db")
    text = (workspace.folder / "report.html").read_text(encoding="utf-8")
    assert "This figure is left out: its tests need 6 independent instances" in text
    line = html.unescape(re.search("<pre class=commands>harness (.*?)</pre>", text)[1])
    again = workspace.runs(*shlex.split(line))
    facts = itemgetter("instance", "solver", "seed", "value", "iterations")
    assert sorted(map(facts, again)) == sorted(map(facts, first))


def test_a_narrow_log_axis_gets_two_numbers():
    with canvas.styled():
        axes = (picture := canvas.figure(3, 2)).subplots()
        axes.set(xscale="log", xlim=(0.02, 0.09), xlabel="Seconds")
        axes.xaxis.set_minor_formatter(lambda *_: "")
        assert not canvas.numbers_on(axes.xaxis)
        canvas.rendered(picture, "svg")
    assert len(canvas.numbers_on(axes.xaxis)) >= 2
    assert axes.get_xlabel() == "Seconds, log scale"


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
def test_no_open_table_is_cut_off_in_a_browser_at_1280_pixels(page, tmp_path):
    script = """<script>document.title = [...document.querySelectorAll('body > .scroll')]
        .map(each => each.scrollWidth - each.clientWidth).join()</script>"""
    text = re.sub("<meta http-equiv.*>", "", page[0].read_text(encoding="utf-8"))
    (tmp_path / "page.html").write_text(text + script, encoding="utf-8")
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-sync --dump-dom"
    flags += " --disable-background-networking --disable-component-update --window-size=1280,900"
    flags += " --no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    places = (f"--user-data-dir={tmp_path / 'profile'}", (tmp_path / "page.html").as_uri())
    done = subprocess.run(["chromium", *flags.split(), *places], capture_output=True, text=True)
    assert re.search("<title>(.*?)<", done.stdout)[1] == "0,0"


def test_no_solvers_threshold_curve_is_beyond_that_of_all():
    senses = {"x": "min", "y": "min"}
    points = [("one", 10, 9), ("one", 20, 1), ("two", 12, 5), ("two", 30, 4)]
    clouds = [Cloud.of([(s, {"x": x, "y": y}) for s, x, y in points], senses)]
    assert threshold_curve(clouds, 1) == [(0, 9), (20, 5), (100, 1)]
    assert threshold_curve(clouds, 1, "two") == [(20, 5), (200, 4)]
    assert threshold_curve(clouds, 1, "absent") == []


def test_a_pack_repeats_its_runs_elsewhere_and_holds_no_path(workspace, tmp_path_factory):
    write_study(workspace).harness("run", *PLUGGED, "-sadd[extra={1,99}]", "--seeds=2", status=1)
    workspace.harness("run", *PLUGGED, "-sadd[a_setting_with_a_very_long_name=secret]", "--seeds=1")
    workspace.harness("pack", *PLUGGED, "-sadd[extra={1,99}]", "-o", "pack")
    elsewhere = Workspace(tmp_path_factory.mktemp("referee") / "pack")
    shutil.move(workspace.folder / "pack", elsewhere.folder)
    content = b"".join(path.read_bytes() for path in elsewhere.folder.rglob("*.*"))
    assert bytes(workspace.folder) not in content
    assert b"secret" not in content
    assert b"numba==" in content
    shutil.rmtree(workspace.folder / "code")
    readme = (elsewhere.folder / "README.md").read_text(encoding="utf-8")
    again = elsewhere.runs(*shlex.split(re.search("harness (run .*)", readme)[1]), status=1)
    keys = ("instance", "solver", "seed", "value")
    with (elsewhere.folder / "results.csv").open(encoding="utf-8") as file:
        listed = {tuple(run[key] or "None" for key in keys) for run in csv.DictReader(file)}
    assert {tuple(str(run[key]) for key in keys) for run in again} == listed
    assert len(listed) == 16


def test_a_pack_needs_the_code_of_its_runs_and_refuses_a_path(workspace):
    write_study(workspace).harness("run", *PLUGGED, "-sadd", "--seeds=1")

    def refusal(*given):
        said = workspace.harness("pack", *given, "-o", "pack", status=2).stderr
        assert not (workspace.folder / "pack").exists()
        return said

    assert "--plugin" in refusal(PLUGGED[0])
    workspace.write("code/helper.py", f"BASE = 1000  # see {workspace.folder}/notes")
    assert "has changed since its runs" in refusal(*PLUGGED)
    workspace.harness("run", *PLUGGED, "-sadd", "--seeds=1")
    assert "helper.py would hold the path" in refusal(*PLUGGED)


@pytest.mark.slow
def test_a_pack_lists_local_instances_and_leaves_them_out(workspace):
    plant = workspace.write("data/plant.txt", "2 2\n1 1\n2 2\n")
    inner = f"problem = 'cell-efficacy'\n[[instances]]\nfiles = '{plant.parent}/*.txt'\n"
    workspace.write("inner/one.toml", inner)
    workspace.write("own.toml", "iterations = 9\n[[instances]]\nsuite = 'inner/one.toml'\n")
    workspace.harness("run", "own.toml", "-s", "exact")
    assert "leaves out 1 local file" in workspace.harness("pack", "own.toml", "-o", "p").stderr
    assert not list(workspace.folder.glob("p/**/plant.txt"))
    place = re.search(r"\| `(.*)` \|", (workspace.folder / "p/README.md").read_text())[1]
    workspace.write(f"p/{place}", plant.read_text())
    assert workspace.runs("run", "p/own.toml", "-s", "exact")[0]["value"] == 1


def test_a_log_axis_with_one_power_of_ten_gets_numbers_that_are_far_apart():
    with canvas.styled():
        axes = (picture := canvas.figure(3, 2)).subplots()
        axes.set(xscale="log", xlim=(0.002, 0.04))
        plain_numbers(axes.xaxis)
        canvas.rendered(picture, "svg")
    assert canvas.numbers_on(axes.xaxis) == ["0.003", "0.01", "0.03"]


def test_rivals_differ_in_colour_however_many_solvers_the_page_has():
    fields = [("auto", f"paper-{n}", "tabu") for n in range(9)]
    boards = [SimpleNamespace(ranks=[SimpleNamespace(solver=s) for s in each]) for each in fields]
    places = [report._places(boards, board) for board in boards]
    assert all(len({canvas.line_style(n)["color"] for n in own.values()}) == 3 for own in places)
    assert len({(own["auto"], own["tabu"]) for own in places}) == 1
