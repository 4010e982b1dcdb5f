"""What `harness new` writes to be committed: its requirements and its workflow."""

import json
import os
import subprocess
from importlib.metadata import PathDistribution
from textwrap import dedent

import pytest

import harness

# It stands in for asv, which would build an environment. It adds one result for each run.
ASV = """
    #!/bin/sh
    case $1 in
      run) touch .asv/results/$(ls .asv/results | wc -l | tr -d ' ').json ;;
      publish) rm -rf .asv/html; mkdir .asv/html; echo history > .asv/html/index.html ;;
    esac
"""


def shell(workspace, script, folder="."):
    variables = {
        "PATH": f"{workspace.folder / 'bin'}{os.pathsep}{os.environ['PATH']}",
        "GIT_CONFIG_GLOBAL": str(workspace.folder / "gitconfig"),
    }
    options = {"cwd": workspace.folder / folder, "env": os.environ | variables, "text": True}
    return subprocess.check_output(["bash", "-ec", script], **options)


@pytest.mark.skipif(os.name == "nt", reason="the workflow runs on Linux")
@pytest.mark.parametrize("has_pages", [False, True])
def test_the_workflow_adds_its_history_to_the_pages_that_there_are(workspace, has_pages):
    workspace.write("bin/asv", ASV).chmod(0o755)
    workspace.write("gitconfig", "[user]\nname = test\nemail = test@localhost\n")
    workflow = harness.new("mine", "program", parent=workspace.folder) / ".github/workflows/ci.yml"
    step = dedent(workflow.read_text().rpartition("run: |\n")[2])
    shell(workspace, "git init -q --bare -b main remote")
    push = "git add . && git commit -qm Begin && git push -q ../remote HEAD"
    shell(workspace, f"git init -q -b main && {push}", "mine")
    others = ["CNAME", "index.html", "results/paper.html"] if has_pages else []
    for name in others:
        workspace.write(f"pages/{name}", "the manual")
    if has_pages:
        shell(workspace, f"git init -q -b gh-pages && {push}", "pages")
    for job in ("first", "second"):
        shell(workspace, f"git clone -q remote {job}")
        shell(workspace, step, job)
    pages = shell(workspace, "git ls-tree -r --name-only gh-pages", "remote").split()
    assert {*pages} == {*others, "asv/index.html", "asv/results/0.json", "asv/results/1.json"}
    for name in others:
        assert shell(workspace, f"git show gh-pages:{name}", "remote") == "the manual"


@pytest.mark.parametrize("kind", ["solver", "program"])
@pytest.mark.parametrize("url", ["file:///home/PRIVATE/harness", "https://ann:PRIVATE@127.0.0.1/h"])
def test_nothing_that_git_commits_names_the_authors_folder_or_login(
    workspace, monkeypatch, kind, url
):
    workspace.write("info/METADATA", "Name: tabu-harness\nVersion: 1.0\n")
    workspace.write("info/direct_url.json", json.dumps({"url": url}))
    installed = PathDistribution(workspace.folder / "info")
    monkeypatch.setattr("harness.authoring.scaffold.distribution", lambda _: installed)
    monkeypatch.setattr("harness.authoring.scaffold._is_installed", lambda _: False)
    folder = harness.new("my-idea", kind, parent=workspace.folder)
    committed = shell(workspace, "git init -q && git add . && git diff --cached", folder)
    assert "PRIVATE" not in committed
    wanted = (folder / "requirements.txt").read_text().splitlines()[-1]
    if url.startswith("file:"):
        assert (folder / wanted.removeprefix("-r ")).read_text() == f"tabu-harness @ {url}\n"
    else:
        assert wanted == "tabu-harness @ https://127.0.0.1/h"
