"""The program of a worker process: it reads tasks from its standard input, and runs each.

A task without an instance uses the previous one. The worker writes what it has `Loaded`, True or
False as the search clock starts and pauses, `PROGRESS` now and then while iterations go by, and at
last the `Outcome`.
"""

import faulthandler
import gc
import json
import os
import pickle
import signal
import sys
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from harness.core.components import nested
from harness.core.errors import RunFailed
from harness.core.processes import adopt_orphans, descendants
from harness.core.texts import storable
from harness.search.recorder import adopt_numba, exclude_imports
from harness.sources.digests import HOST, Sources, digest_now
from harness.sources.programs import CAN_FOLLOW, follow_programs
from harness.sources.record import Record
from harness.sources.recording import is_users, recorder, running, sources_of
from harness.store.records import Loaded, Outcome
from harness.workers.channel import Channel
from harness.workers.execution import STRICT, describe_error, execute
from harness.workers.gauges import MemoryMeter, pace
from harness.workers.leftovers import PluginState
from harness.workers.tasks import Task, record_of

PROGRESS = "progress"

_for_good = ExitStack()


def _leave() -> None:
    with suppress(OSError, AttributeError):
        os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(0)


def _arrange_with_linux(lifeline: int) -> None:
    """Have Linux kill this worker when the host dies, even while a plugin's loop holds the GIL."""
    import fcntl

    fcntl.fcntl(lifeline, fcntl.F_SETOWN, -os.getpid())
    fcntl.fcntl(lifeline, fcntl.F_SETSIG, signal.SIGKILL)
    fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
    adopt_orphans()
    with suppress(OSError):  # when memory runs out, a worker goes before the host
        Path("/proc/self/oom_score_adj").write_text("1000")


def _with_leftovers(outcome: Outcome, state: PluginState) -> Outcome:
    """The outcome with what the run left behind, and the CPU time of any program still running."""
    if os.name == "nt" or not (children := descendants()):
        return replace(outcome, leftover=state.change())
    import psutil

    seconds = outcome.cpu_seconds or 0.0
    for child in children:
        with suppress(psutil.Error):
            seconds += sum(child.cpu_times()[:4])
    return replace(outcome, cpu_seconds=seconds, leftover="a process that it started")


@cache
def start_recording() -> Sources:
    """Record from now on what this process and its forks load. It gives the harness's digest."""
    _for_good.enter_context(recorder())
    return {HOST: digest_now(HOST)}


def _as_json(record: Record) -> str:
    return json.dumps(start_recording() | sources_of(record), sort_keys=True)


def serve(lifeline: int, stacks: int, steps: Sequence[str] = ()) -> None:
    """Run tasks until the host ends. First call the functions that `steps` names.

    `lifeline` and `stacks` are the worker's ends of the host's pipes.
    """
    signal.signal(signal.SIGINT, lambda *_: None)  # unlike SIG_IGN, programs do not inherit this
    gc.set_threshold(20_000)  # importing and compiling make many objects and little garbage
    if sys.platform == "linux":
        _arrange_with_linux(lifeline)
    if os.name == "posix":
        faulthandler.enable(stacks)
        faulthandler.register(signal.SIGUSR1, stacks)
    channel = Channel.to_parent()
    send, tasks = channel.send, channel.requests(_leave)

    def on_clock(running: bool) -> None:
        meter.clock(running)
        send(running)

    def attempt(task: Task[Any], follows: bool) -> Outcome:
        job, loaded = task.job(), record_of(task.components)
        send(Loaded(_as_json(loaded)))
        state.watch([*nested(job.problem), *nested(job.solver)])
        meter.begin()
        before, record = pace(), Record(loaded.modules, dict(loaded.sources), follows=follows)
        with running(record):
            for path in job.solver.files():
                record.read(str(path))
            outcome = execute(job, partial(pickle.loads, instance), on_clock, progress)
        peak = None if job.solver.runs_programs else meter.peak  # it is not the program's
        mean_pace = (before + pace()) / 2
        outcome = replace(outcome, peak_bytes=peak, pace=mean_pace, sources=_as_json(record))
        if outcome.status == "error" and record.has_traced:
            # A traced program can gain no privileges, and a signal may interrupt its `open`.
            again = attempt(task, False)
            return again if again.status == "ok" else outcome
        return outcome

    start_recording()
    for name in steps:
        resolve_name(name)()
    state, meter, progress = PluginState(sys.modules), MemoryMeter(), partial(send, PROGRESS)
    exclude_imports(state.take_in_modules, is_users if STRICT in os.environ else lambda _: False)
    adopt_numba()
    follow_programs()
    instance = b""
    for task in tasks:
        instance = task.instance or instance
        try:
            send(_with_leftovers(attempt(task, task.is_kept and CAN_FOLLOW), state))
        except Exception as error:  # the job's plugin does not import here
            said = str(error) if isinstance(error, RunFailed) else describe_error(error)
            send(Outcome("error", storable(said), sources=_as_json(record_of(task.components))))
        # A full collection takes some 70 ms once the compiler is loaded, and would fall into the
        # time of a later run. What is frozen is never passed over again.
        gc.collect()
        gc.freeze()


if __name__ == "__main__":
    serve(int(sys.argv[1]), int(sys.argv[2]), sys.argv[3:])
