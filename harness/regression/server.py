"""The process behind one side of the gate: it plans a suite, and makes each run it is asked for.

    python server.py SUITE [SOLVER...]

It is started by its path under the code of either side. A release that has this file uses its own,
so the protocol may only gain fields. In: lines of an entry's number and a seed. Out: a line of JSON
with the plan, and then one for each run. Each has the `inputs` that were read for it. The variable
HARNESS_GATE holds further options, as JSON.
"""

import hashlib
import json
import os
import queue
import sys
import threading
from collections.abc import Iterator
from contextlib import closing, nullcontext, redirect_stdout, suppress
from functools import partial
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, TextIO

try:
    from harness.core.components import nested
    from harness.core.errors import InputError, NotInstalled
    from harness.core.outputs import noting_inputs
    from harness.discovery.registry import Registry
    from harness.running.runner import judged
    from harness.running.suite_runs import SuiteOrder
    from harness.store.environment import processor
    from harness.workers.execution import Job
    from harness.workers.observer import Observer
    from harness.workers.parcels import Parcel
    from harness.workers.pool import Pool, Task
except ImportError:  # the first release has no server, and its modules lie elsewhere
    if not TYPE_CHECKING:
        from harness.components import nested
        from harness.errors import InputError
        from harness.registry import Registry
        from harness.running.environment import processor
        from harness.running.execution import Job
        from harness.running.observer import Observer
        from harness.running.orders import SuiteOrder
        from harness.running.parcels import Parcel
        from harness.running.pool import Pool, Task
        from harness.running.runner import judged

        NotInstalled = ()
        noting_inputs = partial(nullcontext, set())

_FIGURES = "status value iterations seconds cpu_seconds setup_seconds peak_bytes pace message"
_FIGURES += " trace stopped_at"


def _not_installed(registry: Registry, problem: Any) -> Iterator[str]:
    for entry in registry.of_kind("solver"):
        try:
            entry.target().check_problem(problem)
        except NotInstalled:
            yield entry.name
        except InputError:
            pass


def _files(subject: Any, entrant: Any) -> Iterator[str]:
    """The programs and the Python source that an entry runs."""
    yield from entrant.manifest.files
    generator = getattr(subject.case.origin, "generator", None)
    parts = (generator, *nested(subject.case.problem), *nested(entrant.solver))
    for name in {*entrant.manifest.modules, *(type(part).__module__ for part in parts)}:
        with suppress(ImportError, ValueError):
            if (spec := find_spec(name)) and os.path.isfile(spec.origin or ""):  # noqa: PTH113
                yield str(spec.origin)


def _listen(requests: "queue.SimpleQueue[str]") -> None:
    """Exit, even in the middle of a run, once the gate is gone. The worker then ends too."""
    for line in os.fdopen(os.dup(0)):  # Python cannot exit while a thread reads `sys.stdin`
        requests.put(line)
    os._exit(0)


def serve(name: str, solvers: list[str], out: TextIO, inputs: set[str]) -> None:
    def send(message: dict[str, Any]) -> None:
        print(json.dumps(message | {"inputs": list(inputs)}), file=out, flush=True)
        inputs.clear()

    requests: queue.SimpleQueue[str] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests,), daemon=True).start()
    options = json.loads(os.environ.pop("HARNESS_GATE", "{}"))
    registry = Registry.installed(options.get("plugins", ()))
    order = SuiteOrder(name, solvers, allow_commands=options.get("allow_commands", False))
    suite, plan = order.plan(registry, Observer())
    left_out = [(p, s[1:]) for p, own in suite.solvers_on.items() for s in own if s[0] == "-"]
    left_out += [(str(p), each) for p in plan.entrants for each in _not_installed(registry, p)]
    entries = [
        (subject, entrant)
        for subject in plan.subjects
        for entrant in plan.entrants[subject.case.problem]
        if (str(subject.case.problem), entrant.solver.name) not in left_out
    ]
    # In an older release, no instance has a budget of its own.
    budget_of = getattr(plan, "budget", lambda _, entrant: entrant.budget)
    common = {"cpu": processor(), "suite": name, "seed": 0, "status": "ok", "value": 0}
    described = [
        {
            "problem": str(subject.case.problem),
            "instance": subject.case.name,
            "solver": str(entrant.solver),
            "instance_hash": subject.instance_hash,
            "sense": subject.case.problem.sense,
            "budget": vars(budget_of(subject, entrant)),
            "fingerprint": entrant.manifest.fingerprint,
        }
        | common
        for subject, entrant in entries
    ]
    cases = [(str(case.problem), case.name) for case in suite.cases]
    files = [list(_files(*entry)) for entry in entries]
    offer = {"seeds": len(plan.seeds), "entries": described, "files": files}
    send(offer | {"cases": cases, "left_out": left_out})
    with closing(Pool(1)) as pool:
        while True:
            number, seed = map(int, requests.get().split())
            subject, entrant = entries[number]
            job = Job(subject.case.problem, entrant.solver, seed, budget_of(subject, entrant))
            task = Task(None, "", Parcel.of(job, subject.instance, entrant.packed))
            ((_, outcome),) = pool.run([task], Observer())
            outcome = judged(outcome, subject.case)
            figures = {figure: getattr(outcome, figure, None) for figure in _FIGURES.split()}
            code = entrant.manifest.fingerprint + getattr(outcome, "sources", "")
            send(figures | {"fingerprint": hashlib.sha256(code.encode()).hexdigest()[:16]})


if __name__ == "__main__":
    try:
        with redirect_stdout(sys.stderr), noting_inputs() as read:
            serve(sys.argv[1], sys.argv[2:], sys.__stdout__ or sys.stdout, read)
    except InputError as error:
        sys.exit(str(error))
