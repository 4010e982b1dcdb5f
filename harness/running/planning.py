"""Builds a plan, the list of runs to make, from a suite and the user's choices.

Bad input is refused here, before any run starts.
"""

import pickle
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness.core.components import Component, Problem, Solver, nested
from harness.core.composing import changes_nothing
from harness.core.errors import HarnessWarning, InputError, NotInstalled, Unsupported
from harness.core.parameters import parameters_of
from harness.core.solving import Budget
from harness.discovery.registry import Registry
from harness.store.fingerprint import Manifest, manifest_of
from harness.store.records import Outcome, RunKey
from harness.suites.cases import Case, chosen_names
from harness.suites.content_hash import content_hash
from harness.suites.instances import fetch_files, load_instance
from harness.workers.observer import Observer
from harness.workers.parcels import pack, pickle_with_code

MAX_SEED = 2**32 - 1


@dataclass(frozen=True)
class Subject:
    """A case with its loaded instance, which is pickled once for all its runs."""

    case: Case
    instance: bytes
    instance_hash: str

    def load(self) -> Any:
        return pickle.loads(self.instance)


@dataclass(frozen=True)
class Entrant:
    """A solver made ready to run on one problem.

    It has the manifest and the full parameters of the two, and in `packed` their pickle. `own` are
    the classes among their components that the harness does not ship.
    """

    solver: Solver
    manifest: Manifest
    parameters: dict[str, Any]
    budget: Budget
    packed: bytes
    own: frozenset[type]


@dataclass(frozen=True)
class Plan:
    """The runs to make: each subject with each entrant for its problem, on each seed.

    `shard` is (i, n) for the ith of n parts of those runs. `watched` runs are inspected.
    `budget_on` gives a run's budget where the instances have their own.
    """

    subjects: list[Subject]
    entrants: dict[Problem, list[Entrant]]
    seeds: range
    stop_at_optimum: bool
    shard: tuple[int, int] = (1, 1)
    redo_starved: bool = False
    watched: bool = False
    budget_on: Callable[[Solver, Case], Budget] | None = None

    def budget(self, subject: Subject, entrant: Entrant) -> Budget:
        """The budget of a run: the entrant's, unless the instances have their own."""
        return self.budget_on(entrant.solver, subject.case) if self.budget_on else entrant.budget

    @property
    def budgets(self) -> set[Budget]:
        return {self.budget(s, by) for s in self.subjects for by in self.entrants[s.case.problem]}

    @property
    def is_timed(self) -> bool:
        """Whether a busy machine would take from the budget of its runs."""
        return any(budget.time and budget.clock == "wall" for budget in self.budgets)

    def repeats(self, key: RunKey, stored: Outcome) -> bool:
        """Whether a run is to be made again, although it is stored."""
        return self.redo_starved and stored.starved

    def __iter__(self) -> Iterator[tuple[RunKey, Subject, Entrant]]:
        """This shard's runs. Shards alternate over seeds and solvers, so each gets every solver."""
        (shard, shards), turn = self.shard, 0
        for subject in self.subjects:
            case = subject.case
            names = (str(case.problem), case.name, subject.instance_hash)
            entrants = [(str(entrant.solver), entrant) for entrant in self.entrants[case.problem]]
            for seed in self.seeds:
                for solver, entrant in entrants[(shard - 1 - turn) % shards :: shards]:
                    budget = self.budget(subject, entrant)
                    yield RunKey(*names, solver, "", budget, seed), subject, entrant
                turn += 1


def select(cases: Sequence[Case], patterns: Sequence[str]) -> list[Case]:
    chosen = chosen_names({case.name for case in cases}, patterns)
    return [case for case in cases if case.name in chosen]


def all_parameters(component: Component) -> dict[str, Any]:
    """A component's name and every parameter, defaults included, as JSON can hold them."""

    def plain(value: Any) -> Any:
        if isinstance(value, tuple):
            return list(map(plain, value))
        return all_parameters(value) if isinstance(value, Component) else value

    values = {
        p.name: plain(getattr(component, p.name)) for p in parameters_of(component) if not p.reading
    }
    return {"name": component.name, **values}


def choose_solvers(
    registry: Registry, problems: Sequence[Problem], sweeps: Sequence[str], quiet: bool = False
) -> dict[Problem, list[Solver]]:
    """For each problem, the solvers among `sweeps` that can run on it.

    A solver that is named outright must run on at least one problem, and differ there from plain
    `auto`. `quiet` leaves out the warning for a solver that runs on only some.
    """
    solvers: dict[Problem, list[Solver]] = {problem: [] for problem in problems}
    missing: dict[str, NotInstalled] = {}
    for sweep in sweeps:
        for spec in (specs := registry.solver_specs(sweep)):
            refusals, idle = [], []
            for problem, chosen in solvers.items():
                try:
                    if (solver := registry.create(Solver, spec, problem)) not in chosen:
                        chosen.append(solver)
                    idle.append(changes_nothing(solver, problem))
                except NotInstalled as reason:
                    missing[spec] = reason
                except Unsupported as reason:
                    if "*" not in sweep:
                        refusals.append(f"{spec} does not run on {problem}: {reason}.")
            if len(specs) == 1 and idle and all(idle):
                raise InputError(f"{spec} changes nothing: the champion has those parts already.")
            if len(refusals) == len(solvers):
                raise Unsupported("\n".join(refusals))
            for refusal in () if quiet else refusals:
                warnings.warn(refusal, HarnessWarning, stacklevel=2)
    if missing and not any(solvers.values()):
        raise Unsupported("\n".join(map(str, missing.values())))
    for spec, absent in missing.items():
        warnings.warn(f"{spec} is skipped. {absent}", HarnessWarning, stacklevel=2)
    return solvers


def make_plan(
    registry: Registry,
    cases: Sequence[Case],
    solvers_of: dict[Problem, list[Solver]],
    seeds: range,
    budget_of: Callable[[Solver, Problem], Budget],
    stop_at_optimum: bool,
    observer: Observer,
) -> Plan:
    if not (seeds and seeds[0] >= 0 and seeds[-1] <= MAX_SEED):
        raise InputError(f"a run needs at least one seed, and seeds go from 0 to {MAX_SEED}.")
    entrants = {
        problem: [make_entrant(registry, problem, s, budget_of(s, problem)) for s in solvers]
        for problem, solvers in solvers_of.items()
    }
    subjects = load_subjects([case for case in cases if entrants[case.problem]], observer)
    return Plan(subjects, entrants, seeds, stop_at_optimum)


def make_entrant(registry: Registry, problem: Problem, solver: Solver, budget: Budget) -> Entrant:
    parameters = {"problem": all_parameters(problem), "solver": all_parameters(solver)}
    parts = (*nested(problem), *nested(solver))
    strangers = (type(part) for part in parts if not registry.is_shipped(part))
    own = frozenset(cls for cls in strangers if not cls.__module__.startswith("harness."))
    packed = pack(problem, solver)
    return Entrant(solver, manifest_of(problem, solver), parameters, budget, packed, own)


def load_subjects(cases: Sequence[Case], observer: Observer) -> list[Subject]:
    files, subjects = fetch_files(cases, observer), []
    for case in cases:
        instance = load_instance(case, files)
        if isinstance(case.origin, Path):
            observer.read(case.name, case.problem, instance)
        subjects.append(Subject(case, pickle_with_code(instance), content_hash(instance)))
    return subjects
