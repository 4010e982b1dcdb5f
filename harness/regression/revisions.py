"""Running one suite with the code of the working tree and with that of a git revision."""

import math
import os
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

from harness.errors import InputError

_ROUNDS = 3


def _call(
    *command: str | Path, failure: str, fine: tuple[int, ...] = (0,), site: Path | None = None
) -> str:
    paths = [str(path) for path in (site, os.environ.get("PYTHONPATH")) if path]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(paths)}
    try:
        done = subprocess.run(
            command, capture_output=True, text=True, errors="replace", env=environment
        )
    except OSError as error:
        raise InputError(f"{failure}: {command[0]}: {error.strerror}") from None
    if done.returncode not in fine:
        raise InputError("\n".join([f"{failure}:", *done.stderr.strip().splitlines()[-10:]]))
    return done.stdout.strip()


def run_both(
    revision: str,
    suite: str,
    seeds: int,
    options: list[str],
    folder: Path,
    say: Callable[[str], None],
) -> tuple[Path, Path]:
    """The databases, in `folder`, of the revision and of the working tree.

    The project in the current folder is installed twice, without its dependencies, and goes ahead
    of any installed copy. The two take turns, so that a slow spell of the machine hits both.
    """
    inside = _call("git", "rev-parse", "--show-prefix", failure="this is not a git checkout")
    verify = ("git", "rev-parse", "--verify", "--end-of-options", f"{revision}^{{commit}}")
    commit = _call(*verify, failure=f"git knows no revision '{revision}'")
    top, checkout = _call("git", "rev-parse", "--show-toplevel", failure="git"), folder / "checkout"
    _call("git", "clone", "--quiet", "--shared", "--no-checkout", top, checkout, failure="git")
    _call("git", "-C", checkout, "checkout", "--quiet", commit, failure="git")
    sides = {"base": (revision, checkout / inside), "new": ("the working tree", Path.cwd())}
    for side, (label, source) in sides.items():
        say(f"Installing {label}")
        install = (
            "-m",
            "pip",
            "install",
            "--quiet",
            "--no-deps",
            "--target",
            folder / side,
            source,
        )
        _call(sys.executable, *install, failure=f"cannot install {label}")
    for count in sorted({math.ceil(seeds * turn / _ROUNDS) for turn in range(1, _ROUNDS + 1)}):
        for side, (label, _) in sides.items():
            say(f"Running {suite} up to seed {count - 1} with {label}")
            run = (
                "-P",
                "-m",
                "harness",
                "run",
                suite,
                f"--seeds={count}",
                f"--db={folder / side}.db",
            )
            failure = f"cannot run {label}"
            _call(sys.executable, *run, *options, failure=failure, fine=(0, 1), site=folder / side)
    return folder / "base.db", folder / "new.db"
