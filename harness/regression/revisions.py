"""Installing the working tree and a git revision side by side."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from harness.core.errors import InputError


def _call(*command: str | Path, failure: str) -> str:
    try:
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    except OSError as error:
        raise InputError(f"{failure}: {command[0]}: {error.strerror}") from None
    if done.returncode:
        raise InputError("\n".join([f"{failure}:", *done.stderr.strip().splitlines()[-10:]]))
    return done.stdout.strip()


def _install(label: str, source: Path, site: Path) -> tuple[str, Path]:
    options = ("--quiet", "--no-deps", "--target", site)
    _call(
        sys.executable, "-m", "pip", "install", *options, source, failure=f"cannot install {label}"
    )
    return label, site


def install_both(revision: str, folder: Path) -> list[tuple[str, Path]]:
    """The name of the revision and of the working tree, each with its own place in `folder`.

    The project in the current folder is installed without its dependencies. So a side's place must
    go on the path ahead of any installed copy.
    """
    inside = _call("git", "rev-parse", "--show-prefix", failure="this is not a git checkout")
    verify = ("git", "rev-parse", "--verify", "--end-of-options", f"{revision}^{{commit}}")
    commit = _call(*verify, failure=f"git knows no revision '{revision}'")
    top, checkout = _call("git", "rev-parse", "--show-toplevel", failure="git"), folder / "checkout"
    _call("git", "clone", "--quiet", "--shared", "--no-checkout", top, checkout, failure="git")
    _call("git", "-C", checkout, "checkout", "--quiet", commit, failure="git")
    labels, sources = (revision, "the working tree"), (checkout / inside, Path.cwd())
    with ThreadPoolExecutor() as threads:
        return list(threads.map(_install, labels, sources, (folder / "base", folder / "new")))
