"""The search over settings, and the test of the best on instances and seeds that it never saw."""

import math
import random
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Any

from harness.analysis.significance import ALPHA, by_family, signed_rank
from harness.core.components import Solver
from harness.core.errors import InputError, import_extra
from harness.discovery.registry import Registry
from harness.experiments.tuning_ranges import Dimension, dimensions, with_values
from harness.running.planning import Plan, Subject
from harness.running.resources import Resources
from harness.running.runner import carry_out
from harness.running.suite_runs import SuiteOrder
from harness.store.records import Run
from harness.suites.families import linked
from harness.suites.references import Reference
from harness.workers.observer import Observer
from harness.workers.parcels import pack
from harness.workers.pool import Executor

FAILED_GAP = 100.0


@dataclass(frozen=True)
class Split:
    """The default and the tuned setting on some instances and seeds.

    Gaps are means over the instances, in percent, and a failed run counts as 100. `wins` and
    `losses` count the instances on which the tuned one is better and worse, and `p` is that of
    Wilcoxon's signed-rank test over the `families`.
    """

    instances: list[str]
    seeds: list[int]
    default_gap: float
    tuned_gap: float
    wins: int
    losses: int
    p: float
    families: int = 0


@dataclass(frozen=True)
class Tuning:
    """`default` and `tuned` are specs. Each of `parameters` has a name, range, default and tuned.

    Only `held_out` is a fair measure: `training` is what the setting was chosen on.
    """

    default: str
    tuned: str
    parameters: list[dict[str, Any]]
    trials: int
    training: Split
    held_out: Split

    @property
    def improved(self) -> bool:
        """Whether the tuned setting is significantly better on the held-out instances."""
        test = self.held_out
        return test.p < ALPHA and test.tuned_gap < test.default_gap and test.wins > test.losses


class _Arena:
    """Some instances and seeds. With no reference, gaps are to the default setting's best run."""

    def __init__(self, plan: Plan, executor: Executor) -> None:
        self._plan, self._executor = plan, executor
        runs = self._runs({})
        if failed := next((run for run in runs if run.status == "error"), None):
            raise InputError(f"{failed.solver} fails on {failed.instance}: {failed.message}")
        self._yardsticks = {}
        for subject in plan.subjects:
            key, case = (str(subject.case.problem), subject.case.name), subject.case
            own = [
                r.value or 0 for r in runs if (r.problem, r.instance) == key and r.status == "ok"
            ]
            best = (min if case.problem.sense == "min" else max)(own, default=0)
            self._yardsticks[key] = (
                case.reference or Reference(best, "ours", ""),
                case.problem.sense,
            )
        self.default = self._gaps(runs)

    def _runs(self, values: Mapping[str, Any]) -> list[Run]:
        entrants = {}
        for problem, (entrant,) in self._plan.entrants.items():
            solver = with_values(entrant.solver, values)
            entrants[problem] = [replace(entrant, solver=solver, packed=pack(problem, solver))]
        plan = replace(self._plan, entrants=entrants)
        return list(carry_out(plan, None, self._executor, Observer()))

    def _gaps(self, runs: list[Run]) -> list[float]:
        gaps = defaultdict(list)
        for run in runs:
            reference, sense = self._yardsticks[run.problem, run.instance]
            gap = reference.gap(run.value or 0, sense) if run.status == "ok" else FAILED_GAP
            gaps[run.problem, run.instance].append(gap)
        return [fmean(gaps[key]) for key in self._yardsticks]

    def gaps(self, values: Mapping[str, Any]) -> list[float]:
        return self._gaps(self._runs(values)) if values else self.default

    def split(self, tuned: list[float]) -> Split:
        gains = [old - new for old, new in zip(self.default, tuned, strict=True)]
        names = list(dict.fromkeys(name for _, name in self._yardsticks))
        counts = (sum(gain > 0 for gain in gains), sum(gain < 0 for gain in gains))
        means = (fmean(self.default), fmean(tuned))
        families = dict(enumerate(_families(self._plan.subjects)))
        tested = list(map(fmean, by_family(dict(enumerate(gains)), families)))
        return Split(names, [*self._plan.seeds], *means, *counts, signed_rank(tested), len(tested))


def _families(subjects: Sequence[Subject]) -> list[int]:
    """An instance that is there twice, by its name or its content, is in one family too."""
    return linked([(s.case.family, s.case.name, s.instance_hash) for s in subjects])


def _halves(subjects: Sequence[Subject], seed: int) -> tuple[list[Subject], list[Subject]]:
    """One of each two neighbours is held out, so that both halves span a suite's sizes.

    A family stays on one side.
    """
    families = _families(subjects)
    firsts, rng = sorted(set(families)), random.Random(seed)
    if len(firsts) < 2:
        what = "instances" if len(subjects) < 2 else "instances that do not share their data"
        raise InputError(f"tuning needs at least two {what}, since half of them are held out.")
    held = {firsts[place + rng.randrange(2)] for place in range(0, len(firsts) - 1, 2)}
    pairs = list(zip(subjects, families, strict=True))
    return [s for s, family in pairs if family not in held], [s for s, f in pairs if f in held]


def _search(
    arena: _Arena, space: list[Dimension], trials: int, seed: int, on_trial: Callable[[int], None]
) -> tuple[dict[str, Any], list[float]]:
    """The values that differ from the defaults in the best setting, and its gaps."""
    optuna = import_extra("optuna", "tune")
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    study.enqueue_trial({each.path: each.default for each in space if each.holds(each.default)})
    best: tuple[dict[str, Any], list[float]] = ({}, arena.default)
    for done in range(1, trials + 1):
        trial = study.ask()
        values = {each.path: each.suggest(trial) for each in space}
        changed = {
            each.path: values[each.path] for each in space if values[each.path] != each.default
        }
        try:
            gaps = arena.gaps(changed)
        except InputError:  # the values contradict each other
            study.tell(trial, math.inf)
        else:
            study.tell(trial, fmean(gaps))
            best = (changed, gaps) if fmean(gaps) < fmean(best[1]) else best
        on_trial(done)
    return best


def tune(
    registry: Registry,
    order: SuiteOrder,
    wanted: Sequence[str],
    trials: int,
    seed: int,
    resources: Resources,
    on_progress: Callable[[int, int], None] = lambda *_: None,
) -> Tuning:
    """Tune the order's one solver. The held-out seeds follow those of the training."""
    import_extra("optuna", "tune")
    (spec,) = order.solvers
    if len(registry.solver_specs(spec)) > 1 or trials < 1:
        raise InputError("tune takes one solver and no sweep, and at least one trial.")
    _, plan = order.plan(registry, Observer())
    plan = replace(plan, entrants={key: each for key, each in plan.entrants.items() if each})
    solver: Solver = next(iter(plan.entrants.values()))[0].solver
    space, count = dimensions(solver, spec, wanted), len(plan.seeds)
    training, held_out = _halves(plan.subjects, seed)
    resources.warn_if_crowded(plan)
    with resources.executor() as executor:
        on_progress(0, trials + 1)
        arena = _Arena(replace(plan, subjects=training), executor)
        values, gaps = _search(arena, space, trials, seed, lambda n: on_progress(n, trials + 1))
        test = _Arena(replace(plan, subjects=held_out, seeds=range(count, 2 * count)), executor)
        splits = arena.split(gaps), test.split(test.gaps(values))
    parameters = [
        {
            "name": d.path,
            "range": str(d),
            "default": d.default,
            "tuned": values.get(d.path, d.default),
        }
        for d in space
    ]
    return Tuning(str(solver), str(with_values(solver, values)), parameters, trials, *splits)
