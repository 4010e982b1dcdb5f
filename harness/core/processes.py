"""This module ends all that a process has started, also after its own caller was killed.

    python processes.py PROGRAM ARGUMENT...
    python processes.py --shell COMMAND

runs a command, and kills it with all its descendants as soon as the standard input closes. It is
started by its path and imports nothing of the harness, since a build may be of another release.
"""

import ctypes
import os
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from typing import IO, Any

_SET_CHILD_SUBREAPER = 36


def adopt_orphans() -> None:
    """On Linux, make orphaned descendants children of this process, so that they can be found."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_SET_CHILD_SUBREAPER, *map(ctypes.c_ulong, (1, 0, 0, 0)))


def descendants() -> set[Any]:
    """All processes below this one. A quick test spares the scan, which would count as run time."""
    try:
        os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
    except ChildProcessError:
        return set()
    except AttributeError:  # Windows has no such quick test
        pass
    import psutil

    return set(psutil.Process().children(recursive=True))


def kill_descendants(pid: int | None = None) -> None:
    """Kill all below a process, by default this one, and any that those start meanwhile.

    Parents go first, or a shell would go on to its next command and might end in success. A listing
    leaves out all below a process that vanishes during it, so two listings must agree.
    """
    import psutil

    before = None
    with suppress(psutil.Error):
        while (found := psutil.Process(pid).children(recursive=True)) != before:
            before = found
            for each in found:
                with suppress(psutil.Error):
                    each.kill()


def end_with(lifeline: IO[bytes]) -> None:
    """End this process and its descendants once a pipe closes, as it does when its writer dies."""

    def wait() -> None:
        os.read(lifeline.fileno(), 1)
        kill_descendants()
        os._exit(1)

    threading.Thread(target=wait, daemon=True).start()


def _keep(command: list[str]) -> int:
    """Run a command. If it succeeds, a daemon that it has started may stay."""
    adopt_orphans()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    shell, status = command[0] == "--shell", 130
    with suppress(KeyboardInterrupt):
        words = command[1] if shell else command
        process = subprocess.Popen(words, shell=shell, stdin=subprocess.DEVNULL)
        end_with(sys.stdin.buffer)
        status = process.wait()
    if status:
        kill_descendants()
    return status


if __name__ == "__main__":
    sys.exit(_keep(sys.argv[1:]))
