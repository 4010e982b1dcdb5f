"""Starts an outside program, reads its output as it comes, and kills it at the end."""

import os
import queue
import subprocess
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import IO, Self

from harness.core.processes import descendants
from harness.search.recorder import clocks_paused

LONGEST_OUTPUT = 64 * 2**20
_LAST_BYTES = 8192
_WAITING_LINES = 16


def _terminal() -> tuple[IO[bytes], int]:
    """The two ends of a terminal that passes bytes on as they are."""
    import tty

    ours, theirs = os.openpty()
    tty.setraw(theirs)
    return os.fdopen(ours, "rb"), theirs


class Program:
    """A context that starts a program with no shell, and at its end kills all that it started.

    `source` is a file for its stdin. `stdout` and `stderr` keep the last 64 MB that it has printed.
    `line` gives the lines that `wanted` accepts, which is also told whether a line is from stdout.
    With `is_live`, stdout is a terminal, so that the program does not hold lines back in a buffer.
    """

    def __init__(
        self,
        arguments: Sequence[str],
        source: Path | None = None,
        folder: str = "",
        variables: Mapping[str, str] | None = None,
        wanted: Callable[[bytes, bool], object] | None = None,
        is_live: bool = False,
    ) -> None:
        self._elders, self._wanted, terminal = descendants(), wanted, None
        with clocks_paused(), ExitStack() as files:  # forking a worker is not the program's time
            stdout = subprocess.PIPE
            if is_live and os.name != "nt":
                terminal, stdout = _terminal()
                files.callback(os.close, stdout)
                variables = {**(variables or os.environ), "TERM": "dumb"}
            self._process = subprocess.Popen(
                arguments,
                stdin=files.enter_context(source.open("rb")) if source else subprocess.DEVNULL,
                stdout=stdout,
                stderr=subprocess.PIPE,
                cwd=folder or None,
                env=variables,
            )
        self.id = self._process.pid
        self.stdout, self.stderr = bytearray(), bytearray()
        # Bounded, so that a program that floods its output waits for us.
        self._lines: queue.Queue[tuple[bytes, float]] = queue.Queue(_WAITING_LINES)
        self._arrival = time.perf_counter()
        pipes = [
            (terminal or self._process.stdout, self.stdout),
            (self._process.stderr, self.stderr),
        ]
        self._readers = [
            threading.Thread(target=self._read, args=each, daemon=True) for each in pipes if each[0]
        ]
        self._open = len(self._readers)
        for reader in self._readers:
            reader.start()

    def _read(self, pipe: IO[bytes], kept: bytearray) -> None:
        begun = 0  # where the unfinished line begins
        with pipe, suppress(OSError):  # a terminal ends with an error
            while chunk := pipe.read1():  # type: ignore[attr-defined]
                kept += chunk
                if b"\n" in chunk:
                    end = kept.rindex(b"\n") + 1
                    self._offer(kept, begun, end)
                    begun = end
                surplus = max(len(kept) - LONGEST_OUTPUT, 0)
                del kept[:surplus]
                begun = max(begun - surplus, 0)
        self._offer(kept, begun, len(kept))
        self._lines.put((b"", time.perf_counter()))

    def _offer(self, kept: bytearray, start: int, end: int) -> None:
        if not self._wanted:
            return
        for line in bytes(kept[start:end]).splitlines(keepends=True):
            if self._wanted(line, kept is self.stdout):
                self._lines.put((line, time.perf_counter()))

    def line(self, wait: float) -> bytes | None:
        """The next wanted line: empty at the end of the output, and None if none came in time."""
        try:
            line, self._arrival = self._lines.get(timeout=wait)
        except queue.Empty:
            if self._process.poll() is not None:  # a child that it left may hold the pipe open
                self._kill()
            return None
        self._open -= not line
        return line if line or not self._open else None

    @property
    def age(self) -> float:
        """The seconds since the line that `line` last returned was printed."""
        return time.perf_counter() - self._arrival

    def status(self, wait: float) -> int | None:
        with suppress(subprocess.TimeoutExpired):
            return self._process.wait(wait)
        return None

    def last_words(self, with_stdout: bool = True) -> str:
        """The end of what it has printed, for the message of a failure."""
        output = (self.stdout[-_LAST_BYTES:] if with_stdout else b"") + self.stderr[-_LAST_BYTES:]
        return output[-_LAST_BYTES:].decode(errors="replace").strip()

    def _kill(self) -> None:
        """Kill the program and all it started. On Linux, orphans become a worker's children."""
        import psutil

        while family := descendants() - self._elders:
            self._elders |= family
            for member in family:
                with suppress(psutil.Error):
                    member.kill()
            self._process.wait()
            psutil.wait_procs(family, timeout=1)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._kill()
        for _ in range(100):
            if not any(reader.is_alive() for reader in self._readers):
                break
            while not self._lines.empty():
                self._lines.get()
            for reader in self._readers:
                reader.join(0.005)
