"""Defines `harness.score`, which keeps a server process ready and sends it one order at a time."""

import atexit
import linecache
import os
import pickle
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from harness.compare.scoring.orders import (
    NotDownloaded,
    Outdated,
    Score,
    ScoreOrder,
    Stage,
    rejection,
)
from harness.compare.scoring.surroundings import variables
from harness.core.errors import FileError, InputError
from harness.core.files import scratch_folder
from harness.core.processes import kill_descendants
from harness.workers.stacks import last_line
from harness.workers.starting import python_process

LOADING_SECONDS = 5


class _Server:
    def __init__(self) -> None:
        self.owner = os.getpid()
        arguments = ["-m", "harness.compare.scoring.server", str(self.owner)]
        self._process = python_process(arguments, {}, inherited=variables())
        atexit.register(self.close)

    @property
    def is_ready(self) -> bool:
        return self.owner == os.getpid() and self._process.poll() is None

    def answer(self, order: ScoreOrder, folder: Path) -> Score | Exception | None:
        """The answer to an order, or None if the process that worked on it has died."""
        assert self._process.stdin
        assert self._process.stdout
        modules, answer = [str(Path(entry).absolute()) for entry in sys.path], None
        with suppress(OSError, EOFError):
            self._process.stdin.write(pickle.dumps((order, folder, variables(), modules)))
            self._process.stdin.flush()
            while (message := pickle.load(self._process.stdout)) is not None:
                answer = message
        return answer

    def close(self) -> None:
        if self.is_ready:
            kill_descendants(self._process.pid)
            self._process.kill()
        if self.owner == os.getpid():
            with suppress(OSError), self._process:  # it closes the pipes, and waits
                atexit.unregister(self.close)


_idle: list[_Server] = []


def _ready_server() -> _Server:
    """An idle server, or a new one. Concurrent threads and forked children never share one."""
    with suppress(IndexError):
        while not (server := _idle.pop()).is_ready:
            server.close()
        return server
    return _Server()


def _why_it_died(file: Path, dump: str) -> str:
    if dump.startswith("Timeout"):
        cause = f"The file did not load within {LOADING_SECONDS} s. It should only define classes."
    else:
        cause = f"The file ended the process that loaded it. {dump.partition(chr(10))[0]}".strip()
    return cause + last_line(dump, [str(file)])


def score(
    file: str | Path,
    suite: str | Path | None = None,
    *,
    confirm: bool = False,
    check_only: bool = False,
    solver: str | None = None,
    against: str | None = None,
    minutes: float | None = None,
    margin: float | None = None,
    instances: str | Sequence[str] = (),
    time: float | Sequence[float] | None = None,
    iterations: int | Sequence[int] | None = None,
    clock: str = "cpu",
    fresh: bool = False,
    jobs: int | None = None,
    memory: float = 2.0,
    db: str | Path | None = None,
    plugins: str | Path | Sequence[str | Path] = (),
) -> Score:
    """Rate the part or solver in a file with one cautious number, and give feedback on it.

    `suite` may also be a problem, such as `"qap"`. With `confirm`, it makes a full trial on
    instances that no score uses. With `check_only`, it makes no trial. `memory` is the most that a
    run may take, in gigabytes. The runs are kept only if `db` is given. The other arguments are
    those of `trial`, but the budget is by default 0.02 CPU seconds, and instances are always fresh.

    A fault in the file is a result, and raises nothing. The first call starts a process that stays
    ready for the next ones. The file runs in a scratch folder, with few of the caller's variables.
    """
    if not Path(file).is_file():
        raise FileError(Path(file), "there is no such file")
    if confirm and check_only:
        raise InputError("give --confirm or --check-only, not both.")
    trial: dict[str, Any] = {
        "suite": suite,
        "solver": solver,
        "against": against,
        "minutes": minutes,
    }
    lists = {"instances": instances, "time": time, "iterations": iterations}
    trial |= {name: _listed(given) for name, given in lists.items()}
    trial |= {"margin": margin, "clock": clock, "fresh": fresh}
    until: Stage = "confirm" if confirm else "check" if check_only else "trial"
    others = [str(Path(each).absolute()) for each in _listed(plugins)]
    kept = Path(db).absolute() if db else None
    order = ScoreOrder(Path(file).resolve(), trial, others, until, kept, jobs, memory, Path.cwd())
    try:
        return _answer_to(order)
    except NotDownloaded as missing:
        from harness.suites.downloads import DownloadObserver
        from harness.suites.instances import fetch

        fetch(missing.args, DownloadObserver())
    return _answer_to(order)


def _listed(given: Any) -> list[Any]:
    is_one = isinstance(given, str) or not isinstance(given, Iterable)
    return [] if given is None else [given] if is_one else list(given)


def _answer_to(order: ScoreOrder) -> Score:
    with scratch_folder() as folder:
        (folder / "stacks").touch()
        server = _ready_server()
        try:
            answer = server.answer(order, folder)
        except BaseException:
            server.close()
            raise
        if isinstance(answer, Outdated):
            server.close()
            return _answer_to(order)
        if hasattr(os, "fork"):
            _idle.append(server)
        else:
            server.close()
        if answer is None:
            dump = (folder / "stacks").read_text(errors="replace")
            if not dump.startswith("loading"):
                raise RuntimeError("the process that scores has failed before it loaded the file")
            linecache.clearcache()
            return rejection("load", _why_it_died(order.file, dump.removeprefix("loading")))
    if isinstance(answer, Exception):
        raise answer
    return answer
