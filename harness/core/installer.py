"""How packages get into the environment that this program runs in: by pip, uv or pipx."""

import json
import os
import shlex
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path


def install_command(package: str, editable: bool = False) -> str:
    """The line for a user's shell. A bare `pip` there may belong to another environment."""
    what, metadata = ["-e"] * editable + [package], Path(sys.prefix, "pipx_metadata.json")
    if metadata.exists():
        main = json.loads(metadata.read_bytes())["main_package"]
        words = ["pipx", "inject", main["package"] + main.get("suffix", ""), *what]
    elif find_spec("pip"):
        words = [sys.executable, "-m", "pip", "install", *what]
    else:
        words = ["uv", "pip", "install", *what, "--python", sys.executable]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
