"""No command replaces a file that it has read, a database, or another program's workbook."""

import os
import py_compile
import shutil
import sqlite3
import subprocess
from contextlib import chdir, closing
from pathlib import Path

import openpyxl
import pytest

import harness
from harness.cli import _harness
from support import Workspace, write_workbook

FILES = {
    "flows.csv": ",A,B,C\nA,0,5,1\nB,5,0,2\nC,1,2,0\n",
    "dist.csv": ",X,Y,Z\nX,0,1,2\nY,1,0,1\nZ,2,1,0\n",
    "two.dat": "2\n0 1 2 0\n0 3 4 0\n",
    "facts.csv": "instance,class\ntwo,small\n",
    "theirs.csv": "instance,TS best\ntwo,10\n",
    "start.json": "0",
    "inner.toml": 'problem = "qap"\n[[instances]]\nfiles = "*.dat"\n',
    "study.toml": """
        solvers = ["kept"]
        iterations = 1
        table = "facts.csv"
        published = { file = "theirs.csv", algorithms = { TS = "An invented one" } }
        [[instances]]
        suite = "inner.toml"
    """,
    "kept_helper.py": "FIRST = 0\n",
    "kept.py": """
        from pathlib import Path
        from harness import Solver
        from kept_helper import FIRST

        class Kept(Solver):
            name = "kept"
            problems = ("qap",)

            def solve(self, search):
                Path("has-run").touch()
                first = FIRST + int(Path("start.json").read_text())
                return {"permutation": list(range(first, len(search.instance.flows)))}
    """,
}
CODE = ["kept.py", "kept_helper.py"]
OF_SOLVE = ["flows.csv", "dist.csv", *CODE]
OF_STUDY = ["study.toml", "inner.toml", "facts.csv", "theirs.csv", "two.dat", "harness.db", *CODE]
ON_FLOWS = "flows.csv --problem qap --distances dist.csv --plugin kept.py -s kept --iterations 1"
GATE = "--suite study.toml --plugin kept.py --minutes 0"
# Each command that writes, the extension that its output must have, and its inputs.
WRITERS = [
    (f"solve {ON_FLOWS} -o", ".csv", OF_SOLVE),
    (f"inspect {ON_FLOWS} -o", ".svg", OF_SOLVE),
    ("export study.toml --plugin kept.py --format csv -o", "", OF_STUDY),
    ("export --plugin kept.py --format iohprofiler -o", "", OF_STUDY),
    ("report --plugin kept.py -o", "", OF_STUDY),
    ("report study.toml --plugin kept.py --figures", "", OF_STUDY),
    ("pack study.toml --plugin kept.py -o", "", OF_STUDY),
    ("run study.toml --plugin kept.py --jobs 1 --db", "", OF_STUDY[:5]),
    ("merge harness.db --db", "", ["harness.db"]),
    ("compare base.jsonl harness.db --junit", "", ["base.jsonl", "harness.db"]),
    ("compare harness.db base.jsonl --markdown", "", ["base.jsonl", "harness.db"]),
]


def command(line):
    try:
        _harness(line.split(), standalone_mode=False)
    except SystemExit as end:
        return end.code
    return 0


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("study"))
    for name, text in FILES.items():
        workspace.write(name, text)
    with chdir(workspace.folder):
        harness.run("study.toml", plugins="kept.py", jobs=1)
        assert command("gate base.jsonl --refresh --suite study.toml --plugin kept.py") == 0
    return workspace


@pytest.fixture(autouse=True)
def _in_study(study, monkeypatch):
    """It also undoes any damage, and starts no worker ahead of a command that is refused."""
    monkeypatch.chdir(study.folder)
    monkeypatch.setattr("harness.workers.starting.start_early", lambda *_, **__: None)
    Path("has-run").unlink(missing_ok=True)
    before = {path: path.read_bytes() for path in study.folder.iterdir() if path.is_file()}
    yield
    for path, content in before.items():
        path.write_bytes(content)


def check_is_kept(name, attempt):
    before = Path(name).read_bytes()
    with pytest.raises(harness.FileError) as refusal:
        attempt()
    assert Path(name).read_bytes() == before
    return refusal.value


@pytest.mark.parametrize(("line", "suffix", "inputs"), WRITERS, ids=[each[0] for each in WRITERS])
def test_each_command_refuses_each_of_its_inputs_before_any_run(tmp_path, line, suffix, inputs):
    for name in inputs:
        outputs = [Path(name)] if name.endswith(suffix) else []
        for way in (Path.symlink_to, Path.hardlink_to):
            way(link := tmp_path / f"{way.__name__}-{name}{suffix}", Path(name).resolve())
            outputs.append(Path(os.path.relpath(link)))
        for output in outputs:
            refusal = check_is_kept(name, lambda output=output: command(f"{line} {output}"))
            assert refusal.path.samefile(name)
    assert not Path("has-run").exists()


def test_a_suites_files_are_kept_even_without_its_plugin():
    for name in OF_STUDY[:5]:
        check_is_kept(name, lambda name=name: harness.export(output=name, format="jsonl"))


def test_a_file_that_only_a_worker_reads_is_kept():
    check_is_kept("start.json", lambda: command(f"solve {ON_FLOWS} -o start.json"))


@pytest.mark.parametrize("name", ["base.jsonl", "facts.csv", "start.json"])
def test_the_gate_keeps_its_baseline_and_what_its_sides_read(name, monkeypatch):
    monkeypatch.setattr("harness.workers.machine.available_cores", lambda: 1)
    check_is_kept(name, lambda: command(f"gate base.jsonl {GATE} --junit {name}"))
    assert Path("has-run").exists() == (name == "start.json")


def test_against_a_ref_the_gate_keeps_sources_and_writes_its_report_again(tmp_path, monkeypatch):
    monkeypatch.setattr("harness.workers.machine.available_cores", lambda: 1)
    monkeypatch.chdir(shutil.copytree(Path.cwd(), tmp_path / "repository"))
    author = "-c user.name=test -c user.email=test@localhost"
    for words in (
        "init -q",
        "add kept.py kept_helper.py start.json dist.csv",
        f"{author} commit -qm Begin",
    ):
        subprocess.run(["git", *words.split()], check=True)
    line = f"gate HEAD {GATE} --markdown"
    for name in ("dist.csv", "two.dat"):
        check_is_kept(name, lambda name=name: command(f"{line} {name}"))
    Path("gate.md").write_text("The last report")
    assert command(f"{line} gate.md") == 0
    assert Path("gate.md").read_text().startswith("###")


def test_a_baseline_is_refreshed_and_no_other_file_is():
    Path("base.jsonl").write_text(Path("base.jsonl").read_text().replace('"kept"', '"gone"'))
    assert command(f"gate base.jsonl --refresh {GATE}") == 0
    assert '"kept"' in Path("base.jsonl").read_text()
    harness.export(output="runs.jsonl")
    check_is_kept("runs.jsonl", lambda: command(f"gate runs.jsonl --refresh {GATE}"))


def test_any_database_and_any_other_programs_workbook_is_kept(tmp_path):
    with closing(sqlite3.connect(tmp_path / "other.csv")) as other:
        other.execute("CREATE TABLE orders (id)")
    write_workbook(tmp_path / "plan.xlsx", Solution=[["mine"]], Summary=[["too"]])
    for path, cause in ((tmp_path / "other.csv", "database"), (tmp_path / "plan.xlsx", "workbook")):
        assert (
            cause in check_is_kept(path, lambda p=path: command(f"solve {ON_FLOWS} -o {p}")).cause
        )
        check_is_kept(path, lambda path=path: harness.export(output=path, format="csv"))


def test_a_later_call_may_write_what_an_earlier_one_wrote_or_read(tmp_path):
    given = {"problem": "qap", "reading": {"distances": "dist.csv"}}
    outputs = [tmp_path / f"plan.{kind}" for kind in ("json", "csv", "xlsx")]

    def solve(output):
        return harness.solve("flows.csv", solver="kept", plugins="kept.py", output=output, **given)

    for _ in range(2):
        run = solve(outputs)
        assert {harness.verify("flows.csv", path, **given).value for path in outputs} == {run.value}
    check_is_kept("dist.csv", lambda: solve("dist.csv"))
    book = openpyxl.load_workbook(outputs[2])
    book["Solution"]["D1"] = "The planner's remark"
    book.save(outputs[2])
    check_is_kept(outputs[2], lambda: solve(outputs[2]))


def test_a_module_that_a_worker_loads_from_its_bytecode_is_kept(study):
    py_compile.compile(study.write("late.py", "LATE = 0"))
    late = FILES["kept.py"].replace('Path("has-run").touch()', '__import__("late")')
    study.write("lazy.py", late)
    Path("late.json").symlink_to("late.py")
    line = f"solve {ON_FLOWS.replace('kept.py', 'lazy.py')} -o late.json"
    check_is_kept("late.py", lambda: command(line))
