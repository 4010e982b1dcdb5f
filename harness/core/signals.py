"""The signals by which a batch system, a container or a closed terminal ends a command."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager

ENDINGS = [
    getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)
]


@contextmanager
def ending_as_on_interrupt() -> Iterator[None]:
    """Treat them as Ctrl-C, but exit with 128 plus their number. One that is ignored stays so."""
    received: list[int] = []

    def interrupt(number: int, _: object) -> None:
        received.append(number)
        if len(received) == 1:  # a batch system signals each process, and a shell passes it on
            raise KeyboardInterrupt

    for each in ENDINGS:
        if signal.getsignal(each) == signal.SIG_DFL:
            signal.signal(each, interrupt)
    try:
        yield
    finally:
        if received:
            sys.exit(128 + received[0])
