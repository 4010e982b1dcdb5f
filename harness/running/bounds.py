"""Gives each new version of a plugin's code one short run in which every index is checked.

Compiled code does not check its indices, so a read beyond an array gives a valid solution by an
arbitrary rule. The check runs in a worker of its own, while the others compile.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from harness.core.components import Problem
from harness.core.solving import Budget
from harness.running.planning import Entrant, Subject
from harness.search.compiled import is_jit_off
from harness.store.database import Store
from harness.store.records import Outcome, RunKey
from harness.workers.execution import Job
from harness.workers.parcels import Parcel
from harness.workers.pool import Task

_Code: TypeAlias = tuple[Problem, frozenset[type]]
_SHORT = Budget(time=0.05)


@dataclass
class Check:
    """The checked run of some plugin classes on one problem. `fault` is None until it has ended."""

    key: RunKey
    subject: Subject
    entrant: Entrant
    fault: str | None = None

    def task(self) -> Task["Check"]:
        job = Job(self.subject.case.problem, self.entrant.solver, self.key.seed, _SHORT)
        parcel = replace(
            Parcel.of(job, self.subject.instance, self.entrant.packed), checks_bounds=True
        )
        label = f"{self.key.instance} {self.key.solver}, checking indices"
        return Task(self, label, parcel, self.entrant.manifest)

    def end(self, outcome: Outcome) -> None:
        """Take in the run. Any other fault than an index is left for the real runs to show."""
        self.fault = ""
        if outcome.out_of_bounds:
            first, _, rest = (outcome.message or "").partition("\n")
            found = f"{first}, in a run on {self.key.instance} that checked each index"
            self.fault = f"{found}. --no-jit shows the line\n{rest}".strip()


@dataclass
class Checks:
    """The checks of one command. Solvers that differ only in their parameters share one."""

    _of: dict[_Code, Check] = field(default_factory=dict)

    def begin(
        self, store: Store, entries: Iterable[tuple[RunKey, Subject, Entrant]]
    ) -> Iterator[Task[Check]]:
        """The checks that these runs still need, each on the largest of their instances."""
        if is_jit_off():  # the interpreter checks every index anyway
            return
        self._of = {code: check for code, check in self._of.items() if check.fault is not None}
        largest: dict[_Code, Check] = {}
        for key, subject, entrant in entries:
            code = (subject.case.problem, entrant.own)
            if entrant.own and not entrant.solver.runs_programs and code not in self._of:
                known = largest.get(code)
                if not known or len(subject.instance) > len(known.subject.instance):
                    largest[code] = Check(key, subject, entrant)
        for code, check in largest.items():
            self._of[code] = check
            if store.has_run_well(check.key, check.entrant.manifest):
                check.fault = ""
            else:
                yield check.task()

    def fault(self, problem: Problem, entrant: Entrant) -> str | None:
        """Why an entrant's runs must not count: an empty text if they may, and None if unknown."""
        check = self._of.get((problem, entrant.own))
        return check.fault if check else ""
