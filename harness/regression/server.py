"""The process behind one side of the gate: it plans a suite, and makes each run it is asked for.

It gets the fields of a `RunOrder`, and then the number of an entry and a seed for each run, with
any share of the budget. Each answer is a dictionary, since the two sides may be two commits of the
harness itself.
"""

import json
import os
from collections.abc import Iterator
from contextlib import closing, suppress
from importlib.util import find_spec
from typing import Any

from harness.core.components import Problem, nested
from harness.core.errors import InputError, NotInstalled
from harness.core.outputs import noting_inputs
from harness.core.solving import scaled
from harness.discovery.registry import Registry
from harness.orders.running import RunOrder
from harness.running.planning import Planned
from harness.running.runner import judged
from harness.running.suite_runs import label_in, plan_suite
from harness.sources.digests import digest
from harness.workers.channel import Channel
from harness.workers.observer import Observer
from harness.workers.pool import Pool

_UNWANTED = ("solution", "sources", "environment")


def _not_installed(registry: Registry, problem: Problem) -> Iterator[str]:
    for entry in registry.of_kind("solver"):
        try:
            entry.target().check_problem(problem)
        except NotInstalled:
            yield entry.name
        except InputError:
            pass


def _files(run: Planned) -> Iterator[str]:
    """The programs and the Python source that a run uses."""
    yield from run.packed.manifest.files
    generator = getattr(run.case.origin, "generator", None)
    parts = (generator, *nested(run.case.problem), *nested(run.packed.solver))
    for name in {*run.packed.manifest.modules, *(type(part).__module__ for part in parts)}:
        with suppress(ImportError, ValueError):
            if (spec := find_spec(name)) and os.path.isfile(spec.origin or ""):  # noqa: PTH113
                yield str(spec.origin)


def _answers(requests: Iterator[Any]) -> Iterator[dict[str, Any]]:
    order = RunOrder(**next(requests), stop_at_optimum=False)
    suite, plan = plan_suite(order, Observer())
    left_out = {(p, s[1:]) for p, own in suite.solvers_on.items() for s in own if s[0] == "-"}
    left_out |= {(str(p), name) for p in plan.solvers for name in _not_installed(order.registry, p)}
    runs = [
        r for r in plan.at_first_seed() if (r.key.problem, r.packed.solver.name) not in left_out
    ]
    yield {
        "entries": [vars(run.key) | {"sense": run.case.problem.sense} for run in runs],
        "files": [list(_files(run)) for run in runs],
        "seeds": len(plan.seeds),
        "cases": {(str(case.problem), case.name) for case in suite.cases},
        "left_out": left_out,
        "labels": {r.key.solver: label_in(suite, r.case.problem, r.key.solver) for r in runs},
    }
    with closing(Pool(1)) as pool:
        for number, seed, *share in requests:
            budget = scaled(runs[number].budget, *share) if share else runs[number].budget
            task = runs[number]._replace(seed=seed, budget=budget).task()
            ((run, outcome),) = pool.run([task], Observer())
            code = digest((run.packed.manifest.fingerprint, outcome.sources))
            figures = vars(judged(outcome, run.case)) | {"seed": seed, "fingerprint": code}
            figures |= {"budget": budget, "criteria_json": json.dumps(outcome.criteria)}
            yield {name: x for name, x in figures.items() if name not in _UNWANTED}


if __name__ == "__main__":
    channel = Channel.to_parent()
    with noting_inputs() as inputs:
        try:
            for answer in _answers(channel.requests(lambda: os._exit(0))):
                channel.send((answer, inputs))
                inputs.clear()
        except InputError as error:
            channel.send((str(error), ()))
    os._exit(0)  # Python cannot end while a thread reads from the pipe
