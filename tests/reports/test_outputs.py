"""The leaderboard, the report and the exports of one small study with hostile names."""

import csv
import io
import json
import re
import shutil
import subprocess
from html.parser import HTMLParser

import pandas as pd
import pytest
from markdown_it import MarkdownIt

import harness
from harness.reports.exports.citations import fields_of
from harness.reports.exports.iohprofiler import rows
from harness.store.database import open_store
from support import Workspace

NAMES = ["=1+1", "[bold]x[/]", "<img src=//a>", r"50% $a_b$ \end{x} ~^&#", "a|b *c*", "Größe 機械"]
PLUGIN = """
from harness import Solver, param

class Guess(Solver):
    name = "guess"
    citation = "A. One and B. Two, On {guessing} at 100%, Notes 3 (2020), 1-2"
    tries: int = param(1, "Random solutions.")

    def solve(self, search):
        assert self.tries or search.seed
        problem, instance, best = search.problem, search.instance, None
        for _ in range(max(self.tries, 1)):
            search.step()
            solution = problem.solution(instance, problem.random_slots(instance, search.rng))
            value = problem.evaluate(instance, solution)
            if best is None or value > best[0]:
                best = value, solution
                search.report(value)
        return best[1]
"""


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("study"))
    tables = []
    for number, name in enumerate(NAMES):
        lines = [f"{m} {m} {(m + number) % 7 + 1 if number else 8}" for m in range(1, 8)]
        workspace.write(f"{number}.txt", "\n".join(["7 8", *lines]))
        source = json.dumps(NAMES[-number])
        reference = f'{{ value = 0.3, standing = "published", source = {source} }}'
        tables += ["[[instances]]", f"name = {json.dumps(name)}", f'file = "{number}.txt"']
        tables += [f"reference = {reference}"]
    head = 'problem = "cell-efficacy[magazine=4]"\nseeds = 2\niterations = 200\n'
    workspace.write("odd.toml", head + "\n".join(tables))
    workspace.write("guess.py", PLUGIN)
    workspace.harness("run", "odd.toml", "--plugin=guess.py", "-sguess[tries={0,1,200}]", status=1)
    return workspace


@pytest.fixture
def inside(study, monkeypatch):
    monkeypatch.chdir(study.folder)


@pytest.mark.parametrize("columns", [80, 140])
def test_the_terminal_views_fit_and_keep_names_as_text(study, columns):
    study.env["COLUMNS"] = str(columns)
    out = study.harness("leaderboard", "--by-instance").stdout
    assert max(map(len, out.splitlines())) <= columns
    assert all(name in out for name in NAMES)
    assert re.search(r"1 +guess\[tries=200\] .* none", out)
    assert bool(re.search("[▁-▇]{8}", out)) == (columns > 80)
    assert "The ranking is about these 6 instances" in " ".join(out.split())
    assert "guess[tries=0]: 6 runs failed" in out
    assert ("Iter/s" in out) == (columns == 140)


def test_head_to_head_takes_any_spelling_of_a_spec(study):
    versus = ("leaderboard", "--plugin=guess.py", "--versus", "guess[tries=1]")
    out = study.harness(*versus, "guess[ tries=200 ]").stdout
    assert "guess[tries=200] is better (Wilcoxon over the instances, p = 0.031)" in out
    assert "unknown stored solver 'tabu'" in study.harness(*versus, "tabu", status=2).stderr


def test_records_suit_pandas_and_csv_has_no_formula(inside):
    frame = pd.DataFrame(harness.records())
    assert frame.shape[0] == 36
    assert frame.groupby("solver")["gap"].count().to_dict() == {
        "guess": 12,
        "guess[tries=0]": 6,
        "guess[tries=200]": 12,
    }
    table = list(csv.DictReader(io.StringIO(harness.export(format="csv"))))
    assert {row["instance"] for row in table} == {"'=1+1", *NAMES[1:]}
    assert [
        json.loads(line) for line in harness.export(format="jsonl").splitlines()
    ] == harness.records()
    traces = pd.DataFrame(harness.records(table="traces"))
    assert traces.groupby(["instance", "solver", "seed"])["value"].max().sum() == pytest.approx(
        frame["value"].sum()
    )
    assert [row["rank"] for row in harness.records(table="leaderboard")] == [1, 2, 3]
    assert len(harness.records(table="instances", instances="=*")) == 3


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.texts, self.addresses, self.tags = [], [], set()
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data)


def test_markdown_renders_names_as_they_are(inside):
    text = harness.export(format="markdown", table="instances")
    page = Page(MarkdownIt().enable("table").render(text))
    assert set(NAMES) <= set(page.texts)
    assert not page.addresses


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_and_bibtex_compile(inside, tmp_path):
    for table in ("leaderboard", "instances", "results"):
        harness.export(output=tmp_path / f"{table}.tex", table=table)
    harness.export(output=tmp_path / "sources.bib", plugins="guess.py")
    (tmp_path / "main.tex").write_text(
        r"\documentclass{article}\usepackage[T1]{fontenc}\usepackage{booktabs,graphicx}"
        r"\begin{document}\input{leaderboard}\input{instances}\input{results}\nocite{*}"
        r"\bibliographystyle{plain}\bibliography{sources}\end{document}"
    )
    latex = ["pdflatex", "-halt-on-error", "-draftmode", "main"]
    for command in (latex, ["bibtex", "main"], latex):
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, stdin=subprocess.DEVNULL)
        assert done.returncode == 0, done.stdout[-900:]
    assert "A.~One and B.~Two" in (tmp_path / "main.bbl").read_text()


def test_a_citation_gives_only_the_fields_that_it_states():
    assert fields_of("Brusco 2015, Comput. Ind. Eng. 90:292-304, Table 2") == {
        "author": "Brusco",
        "year": "2015",
        "journal": "Comput. Ind. Eng.",
        "volume": "90",
        "pages": "292-304",
    }
    assert fields_of("A. B. One, C. Two and D. Three, A title, in two parts (2012)") == {
        "author": "A. B. One and C. Two and D. Three",
        "title": "A title, in two parts",
        "year": "2012",
    }
    assert fields_of("the layout in use") == {"note": "the layout in use"}


def test_each_iohprofiler_run_has_one_first_row(inside, tmp_path):
    assert rows([(0, 0, 9), (0, 0, 8), (4, 0, 7)], 10) == {1: 8, 5: 7, 11: 7}
    assert rows([(5, 0, 9)], 5) == {1: 9, 6: 9}
    harness.export(format="iohprofiler", output=tmp_path)
    count = 0
    for index in tmp_path.rglob("*.json"):
        (scenario,) = json.loads(index.read_text())["scenarios"]
        lines = (index.parent / scenario["path"]).read_text().splitlines()
        assert [line.split()[0] for line in lines].count("1") == len(scenario["runs"])
        count += len(scenario["runs"])
    assert count == 30
    with pytest.raises(harness.InputError, match="would mix"):
        harness.export(format="iohprofiler", output=tmp_path)


@pytest.mark.slow
def test_the_report_is_whole_and_self_contained(study, inside):
    harness.report(figures="figures", formats=["pdf"])
    page = Page((study.folder / "report.html").read_text(encoding="utf-8"))
    assert all(address.startswith(("data:", "#")) for address in page.addresses)
    assert not page.tags & {"script", "iframe", "object"}
    assert set(NAMES) <= set(page.texts)
    assert sum("Tool schedule" in text for text in page.texts) == 6
    figures = list((study.folder / "figures").iterdir())
    assert len(figures) == 6, "too few instances for the critical difference"
    assert all(path.read_bytes().startswith(b"%PDF") for path in figures)


def test_the_page_keeps_names_as_text(inside, tmp_path, monkeypatch):
    monkeypatch.setattr("harness.reports.page.report._pictures", lambda *_: ())  # they are slow
    harness.report(output=tmp_path / "page.html")
    page = Page((tmp_path / "page.html").read_text(encoding="utf-8"))
    assert all(address.startswith(("data:", "#")) for address in page.addresses)
    assert set(NAMES) <= set(page.texts)


def test_an_empty_database_and_one_of_failures_give_sensible_views(study, workspace):
    with open_store(workspace.folder / "harness.db", create=True):
        assert "holds no runs" in workspace.harness("leaderboard").stdout
    workspace.harness("report")
    assert "No runs yet" in (workspace.folder / "report.html").read_text()
    assert workspace.harness("export").stdout == ""
    plugin = f"--plugin={study.folder}/guess.py"
    workspace.harness(
        "run", study.folder / "odd.toml", plugin, "-sguess[tries=0]", "--seeds=1", status=1
    )
    assert "failed" in workspace.harness("leaderboard", "--by-instance").stdout
    workspace.harness("report")
    assert "6 runs failed" in (workspace.folder / "report.html").read_text()
    assert "not overwritten" in workspace.harness("report", "-o", "harness.db", status=2).stderr
