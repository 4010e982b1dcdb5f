"""Fill in the manual's output and pictures from real runs: `python docs/pictures.py [PAGE ...]`.

Each page has an empty folder of its own. A block that opens with ```LANGUAGE title="NAME" is saved
there as a file. In a block that opens with ```console, each line that begins with `$ ` is run by
the shell, and the lines below it become its output. ```console status=1 lets a command exit with 1.
A picture that a page both makes and shows is copied beside the page.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from rich.console import Console
from rich.text import Text

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w+)([^\n]*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)

_PROGRESS = re.compile(r"\[\d+(/\d+|( of at most \d+)? s)\] |[\d,]+ runs? to do on ")
_GIT = {
    f"GIT_{role}_{key}": value
    for role in ("AUTHOR", "COMMITTER")
    for key, value in (("NAME", "Example"), ("EMAIL", "example@example.org"))
}


def commands_in(block: str) -> list[str]:
    return [line[2:] for line in block.splitlines() if line.startswith("$ ")]


def _printed(command: str, folder: Path, status: int = 0, **variables: str) -> str:
    """What a command prints, without the lines that only tell of its progress."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    variables |= {"PATH": path, "COLUMNS": "88", "PYTHONUNBUFFERED": "1", **_GIT}
    done = subprocess.run(
        command,
        shell=True,
        cwd=folder,
        env=os.environ | variables,
        encoding="utf-8",
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    )
    if done.returncode not in (0, status):
        raise RuntimeError(f"{command}\nexited with {done.returncode}:\n{done.stdout}")
    lines = done.stdout.replace(f"{folder}{os.sep}", "").replace(f"{ROOT}{os.sep}", "").splitlines()
    text = "\n".join(line.rstrip() for line in lines if not _PROGRESS.match(line)).strip("\n")
    return f"{text}\n" if text else ""


def with_output(page: Path, folder: Path) -> str:
    """A page's text, after running its commands in a folder."""
    shutil.copytree(ROOT / "examples", folder / "examples")

    def filled(block: re.Match[str]) -> str:
        language, options, text = block.groups()
        if title := re.search(r'title="(.+?)"', options):
            (folder / title[1]).parent.mkdir(exist_ok=True)
            (folder / title[1]).write_text(text, "utf-8")
        if language != "console":
            return block[0]
        status = int(options.partition("status=")[2] or 0)
        shown, inside = "", folder
        for command in commands_in(text):
            shown += f"$ {command}\n"
            if command.startswith("cd "):
                inside = inside / command[3:]
            else:
                shown += _printed(command, inside, status)
        return f"```console{options}\n{shown}```"

    return BLOCK.sub(filled, page.read_text("utf-8"))


def _draw_leaderboard(folder: Path) -> None:
    """The README's picture of a terminal."""
    command = "harness run taillard -i 'tai[2-6]?[ab]' -s '{auto,taillard,anneal,tabu}' --time 0.2"
    _printed(f"{command} --seeds 5", folder)
    table = _printed("harness leaderboard", folder, FORCE_COLOR="1", TERM="xterm-256color")
    with Path(os.devnull).open("w", encoding="utf-8") as nowhere:
        screen = Console(record=True, width=96, file=nowhere)
        screen.print(Text(f"$ {command} --seeds 5"), Text.from_ansi(table.rstrip()), sep="\n")
    picture = re.sub(r"@font-face \{.*?\}", "", screen.export_svg(title=""), flags=re.DOTALL)
    (ROOT / "docs" / "leaderboard.svg").write_text(picture, "utf-8")


def refresh(page: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        text = with_output(page, folder := Path(name).resolve())
        page.write_text(text, "utf-8")
        for shown in map(Path, re.findall(r"!\[.*?\]\((.+?)\)", text)):
            if shown.name == "leaderboard.svg":
                (folder / "harness.db").unlink(missing_ok=True)
                _draw_leaderboard(folder)
            elif (folder / shown.name).exists():
                shutil.copy(folder / shown.name, page.parent / shown)


if __name__ == "__main__":
    for each in [Path(name).resolve() for name in sys.argv[1:]] or PAGES:
        refresh(each)
