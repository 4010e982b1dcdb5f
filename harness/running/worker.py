"""A worker process: it reads jobs from its standard input and writes back what became of them.

In: (pickled job, pickled instance or None for the last one). Out: True or False as the search
clock starts and pauses, then the `Outcome`.
"""

import os
import pickle
import queue
import sys
import threading
import warnings
from functools import partial
from typing import Any, BinaryIO

from harness.running.execution import describe_error, execute
from harness.running.records import Outcome
from harness.search.recorder import exclude_imports


def _listen(source: BinaryIO, inbox: "queue.SimpleQueue[Any]") -> None:
    """Exit, even in the middle of a run, once the host closes the pipe or dies."""
    try:
        while True:
            inbox.put(pickle.load(source))
    finally:
        os._exit(0)


def main() -> None:
    # The pipes move to private descriptors, so that a plugin's prints cannot disturb them.
    source, sink = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    warnings.formatwarning = lambda message, *_, **__: f"warning: {message}\n"
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(source, inbox), daemon=True).start()

    def send(message: bool | Outcome) -> None:
        try:
            pickle.dump(message, sink)
            sink.flush()
        except OSError:
            os._exit(0)

    exclude_imports()
    instance = b""
    while True:
        job, fresh = inbox.get()
        instance = fresh or instance
        try:
            send(execute(pickle.loads(job), partial(pickle.loads, instance), send))
        except Exception as error:  # the job's plugin does not import here
            send(Outcome("error", describe_error(error)))


if __name__ == "__main__":
    main()
