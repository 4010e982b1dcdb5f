"""Installing the working tree and a git revision side by side."""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from pathlib import Path

from harness.core.errors import InputError


def _call(*command: str | Path, failure: str) -> str:
    try:
        done = subprocess.run(command, capture_output=True)
    except OSError as error:
        raise InputError(f"{failure}: {command[0]}: {error.strerror}") from None
    if done.returncode:
        said = done.stderr.decode(errors="replace").strip().splitlines()[-10:]
        raise InputError("\n".join([f"{failure}:", *said]))
    return os.fsdecode(done.stdout).strip()  # git writes paths as they are, in no code page


def _installer(folder: Path) -> tuple[str | Path, ...]:
    """An environment that uv has made holds no pip."""
    if find_spec("pip"):
        return sys.executable, "-m", "pip", "install"
    if uv := shutil.which(os.environ.get("UV", "uv")):
        # uv would take a folder's wheel from its cache while only the source has changed.
        return uv, "pip", "install", "--python", sys.executable, "--reinstall"
    _call(sys.executable, "-m", "venv", folder, failure="this needs pip, or uv on the PATH")
    return folder / ("Scripts" if os.name == "nt" else "bin") / "python", "-m", "pip", "install"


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
    command = (*_installer(folder / "pip"), "--quiet", "--no-deps", "--target")

    def install(label: str, source: Path, site: Path) -> tuple[str, Path]:
        _call(*command, site, source, failure=f"cannot install {label}")
        return label, site

    with ThreadPoolExecutor() as threads:
        return list(threads.map(install, labels, sources, (folder / "base", folder / "new")))
