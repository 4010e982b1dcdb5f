"""The examples in the docs work."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def test_the_plugin_examples_run(workspace):
    hook = "@hookimpl\ndef harness_solvers():\n    return [Shuffle]\n"
    workspace.install(
        "mine", "\n".join(["from harness import Solver", *blocks("plugins.md", "python"), hook])
    )
    solvers = ("-s", "shuffle", "-s", "tabu[tabu=no-return[tenure=20]]")
    shuffled, searched = workspace.runs(
        "run", "-i", "tai20a", "--seeds", 1, "--iterations", 500, *solvers
    )
    assert searched["value"] < shuffled["value"]


def test_the_python_example_runs(workspace):
    (script,) = blocks("running.md", "python")
    assert "permutation" in workspace.python(workspace.write("example.py", script)).stdout


def test_the_suite_example_loads(workspace):
    suite = blocks("suites.md", "toml")[0]
    workspace.write("plants/east.txt", "")
    shown = workspace.harness("show", workspace.write("plants.toml", suite)).stdout
    assert all(name in shown for name in ("east", "north", "A18"))


@pytest.mark.parametrize(
    ("bundle", "problem"),
    [
        ("hertz", "cell-criteria"),
        ("bozorgi", "facility-layout"),
        ("spiliopoulos", "cell-partition"),
        ("papaioannou", "cell-sequencing"),
    ],
)
def test_each_file_example_is_detected_and_solved(workspace, bundle, problem):
    path = workspace.write("plant.toml", blocks(f"bundles/{bundle}.md", "toml")[0])
    out = workspace.harness("solve", path, "-s", bundle, "--iterations", 9).stdout
    assert f"plant ({problem})" in out


def test_links_lead_to_files():
    for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]:
        for link in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text(encoding="utf-8")):
            assert (page.parent / link).exists(), f"{page.name}: {link}"
