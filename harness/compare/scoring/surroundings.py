"""Chooses what a candidate sees of its caller: a few variables, and none of the caller's folders.

Feedback goes to whoever wrote the candidate, so an error message must have no secret to quote.
"""

import os
import site
from contextlib import chdir
from fnmatch import fnmatchcase
from pathlib import Path
from typing import TYPE_CHECKING

from harness.core.files import cache_folder

if TYPE_CHECKING:
    from harness.core.components import Solver

_PASSED_ON = (
    *("PATH", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH", "SYSTEMROOT", "PATHEXT", "LANG", "LC_ALL"),
    *("LC_CTYPE", "PYTHONHOME", "PYTHONUTF8", "PYTHONDONTWRITEBYTECODE", "PYTHONPYCACHEPREFIX"),
    *("NUMBA_*", "*_NUM_THREADS", "SLURM_CPUS_ON_NODE", "SLURM_MEM_PER_NODE", "SLURM_JOB_ID"),
)
_HOMES = ("HOME", "USERPROFILE", "TMPDIR", "TEMP", "TMP")


def variables() -> dict[str, str]:
    """The caller's variables that runs need, and the folders that another home would hide."""
    names = (name for name in os.environ if any(fnmatchcase(name, each) for each in _PASSED_ON))
    folders = {"HARNESS_CACHE": cache_folder(), "PYTHONUSERBASE": Path(site.getuserbase())}
    if data := os.environ.get("HARNESS_DATA"):
        folders["HARNESS_DATA"] = Path(data).expanduser()
    passed_on = {name: os.environ[name] for name in names}
    return passed_on | {name: str(folder.absolute()) for name, folder in folders.items()}


def move_into(home: Path, variables: dict[str, str]) -> None:
    """Give this process only these variables, and a new folder as its home and working folder."""
    from harness.workers.execution import STRICT

    home.mkdir()
    os.chdir(home)
    os.environ.clear()
    os.environ.update(variables | dict.fromkeys(_HOMES, str(home)) | {STRICT: "1"})


def link_programs(opponent: "Solver", folder: Path) -> None:
    """Let an opponent find here the programs that it names by their paths below `folder`."""
    with chdir(folder):
        files = opponent.files()
    for path in files:
        if not (path.is_absolute() or ".." in path.parts or path.exists()):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.symlink_to(folder / path)
