"""Worker processes that can be killed one at a time.

A pool library would count compiling toward a job's time limit, and would import the caller's
script again in each worker. These workers are plain subprocesses that report their search clock.
"""

import contextlib
import math
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Generator, Iterable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from harness.running.execution import Job
from harness.running.observer import Observer
from harness.running.records import Outcome
from harness.solving import Budget

T = TypeVar("T")

_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def patience(budget: Budget) -> float:
    """The seconds of search after which a run that ignores its budget is killed."""
    return math.inf if budget.time is None else 1.5 * budget.time + 3


@dataclass(frozen=True)
class Task(Generic[T]):
    """A job with its pickled instance. `tag` comes back with the outcome."""

    tag: T
    label: str
    job: Job
    instance: bytes


class _Worker(Generic[T]):
    def __init__(self, number: int, events: "queue.SimpleQueue[Any]") -> None:
        self.number = number
        self.task: Task[T] | None = None
        self.deadline = math.inf
        self._instance = b""
        self._left = math.inf
        search_path = os.pathsep.join(entry or os.curdir for entry in sys.path)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "harness.running.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**_ONE_THREAD, **os.environ, "PYTHONPATH": search_path},
            start_new_session=True,  # Ctrl-C is for the host, which then stops its workers
        )
        threading.Thread(target=self._listen, args=(events,), daemon=True).start()

    def _listen(self, events: "queue.SimpleQueue[Any]") -> None:
        assert self._process.stdout
        with contextlib.suppress(Exception), self._process.stdout as pipe:
            while True:
                events.put((self, pickle.load(pipe)))
        events.put((self, None))

    def give(self, task: Task[T]) -> None:
        assert self._process.stdin
        self.task, self.deadline, self._left = task, math.inf, patience(task.job.budget)
        fresh = None if task.instance is self._instance else task.instance
        self._instance = task.instance
        with contextlib.suppress(OSError):  # if it has died, `_listen` says so
            pickle.dump((pickle.dumps(task.job), fresh), self._process.stdin)
            self._process.stdin.flush()

    def clock(self, running: bool) -> None:
        if running:
            self.deadline = time.monotonic() + self._left
        else:
            self._left, self.deadline = self.deadline - time.monotonic(), math.inf

    def kill(self) -> int:
        """End the process, with any that it started, and give its exit status."""
        assert self._process.stdin
        with contextlib.suppress(OSError):
            if hasattr(os, "killpg"):
                os.killpg(self._process.pid, signal.SIGKILL)
            else:
                self._process.kill()
        with contextlib.suppress(OSError):
            self._process.stdin.close()
        return self._process.wait()


def _death(status: int) -> Outcome:
    how = (
        f"exit status {status}" if status >= 0 else f"signal {-status}, {signal.strsignal(-status)}"
    )
    return Outcome("error", f"the worker process died ({how})")


def run_tasks(
    tasks: Iterable[Task[T]], jobs: int, observer: Observer
) -> Generator[tuple[T, Outcome], None, None]:
    """Each task's tag and outcome, as they finish. Closing the iterator kills the workers."""
    waiting = iter(tasks)
    events: queue.SimpleQueue[Any] = queue.SimpleQueue()
    busy: list[_Worker[T]] = []

    def assign(number: int, worker: _Worker[T] | None = None) -> None:
        task = next(waiting, None)
        observer.working(number, task.label if task else None, worker is not None)
        if task:
            busy.append(worker or _Worker(number, events))
            busy[-1].give(task)
        elif worker:
            worker.kill()

    try:
        for number in range(jobs):
            assign(number)
        while busy:
            late = min(busy, key=lambda worker: worker.deadline)
            try:
                wait = min(max(late.deadline - time.monotonic(), 0), 1)
                worker, event = events.get(timeout=wait)
            except queue.Empty:
                if late.deadline > time.monotonic():
                    continue
                worker, event = late, TimeoutError()
            if worker not in busy:
                continue
            task = worker.task
            if isinstance(event, bool):
                worker.clock(event)
                observer.working(worker.number, task.label, event)
                continue
            busy.remove(worker)
            if isinstance(event, Outcome):
                assign(worker.number, worker)
            else:
                status, limit = worker.kill(), patience(task.job.budget)
                overrun = f"killed after {limit:g} s of search on a budget of {task.job.budget}"
                event = Outcome("timeout", overrun, seconds=limit) if event else _death(status)
                assign(worker.number)
            yield task.tag, event
    finally:
        for worker in busy:
            worker.kill()
