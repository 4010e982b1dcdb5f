"""Carries out `harness tune`.

It searches for a solver's best setting on half of the instances, and tests that setting on the
other half, with other seeds.
"""

import math
import random
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np

from harness.analysis.inference import ALPHA
from harness.analysis.significance import by_family, signed_rank
from harness.analysis.worth import Worth
from harness.compare.driver import drive
from harness.compare.duels import Duel
from harness.compare.matches import Match
from harness.compare.racing import Standing, race
from harness.compare.run_cache import (
    RunCache,
    as_pilot,
    families_of,
    gaps_on,
    reference_or_best,
)
from harness.compare.settings import Change, Setting, Space
from harness.core.errors import InputError, import_extra
from harness.core.solving import Budget
from harness.discovery.registry import Registry
from harness.running.planning import Subject
from harness.running.resources import Resources
from harness.running.suite_runs import SuiteOrder
from harness.search import Array
from harness.store.database import open_store
from harness.workers.observer import Observer

_TUNED_CHOICES, _FINALISTS = 3, 6


@dataclass(frozen=True)
class Split:
    """How the default and the tuned setting did on the training or the held-out instances.

    Gaps are means over the instances, in percent. A failed run counts as 100 points behind the
    other setting's. `wins` and `losses` count the instances on which the tuned one is better and
    worse, and `p` is that of Wilcoxon's signed-rank test over the `families`.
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
    """The result of tuning a solver: the best setting found, and how it did on unseen instances.

    - `default` and `tuned` are the specs before and after tuning.
    - `parameters` has a dictionary for each thing that could be tuned, with its `name`, `range`,
      `default` and `tuned` value. One that was changed also has the `loss` in points of held-out
      gap if that change alone is undone, Wilcoxon's `p` for that loss, and whether it `matters`.
    - `trials` counts the settings that the search proposed, and `choices` the solvers of a sweep.
    - `training` and `held_out` compare the two settings on each half of the instances. Each has its
      `instances`, `seeds` and number of `families`, the mean `default_gap` and `tuned_gap`, the
      tuned setting's `wins` and `losses` by instance, and Wilcoxon's `p`. Only `held_out` is a fair
      measure, since the setting was chosen on `training`.
    - `worth` has the `verdict` and the `worth` of the tuned setting against the default, from a
      trial on the held-out instances.

    For example:

        tuning = harness.tune("taillard", "anneal", trials=20, time=0.02)
        print(tuning.tuned if tuning.improved else tuning.default)
    """

    default: str
    tuned: str
    parameters: list[dict[str, Any]]
    trials: int
    training: Split
    held_out: Split
    choices: int = 1
    worth: Worth = field(default_factory=Worth)

    @property
    def improved(self) -> bool:
        """Whether the tuned setting is better by Wilcoxon's test over the held-out families."""
        test = self.held_out
        return test.p < ALPHA and test.tuned_gap < test.default_gap and test.wins > test.losses


class _Course:
    """A fixed set of instances and seeds on which settings are run and compared.

    Where an instance has no reference, gaps are to the default setting's best run.
    """

    def __init__(
        self,
        run_cache: RunCache,
        space: Space,
        budget: Budget,
        subjects: list[Subject],
        seeds: range,
    ) -> None:
        self._run_cache, self._space, self._budget = run_cache, space, budget
        self._subjects, self._seeds = subjects, seeds
        # Shuffled, so that a race's first blocks are not all small instances.
        self._order = random.Random(0).sample(range(len(subjects)), len(subjects))
        self._blocks = [(as_pilot(subjects[n]), seed) for seed in seeds for n in self._order]
        (runs,) = run_cache.runs([space.contender(Setting(0))], self._blocks, budget)
        for run in (run for run in runs if run.status == "error"):
            raise InputError(
                f"{run.solver} fails on {run.instance.removesuffix(' (pilot)')}: {run.message}"
            )
        step = len(subjects)
        self._yardsticks = [
            reference_or_best(s, runs[n % step :: step]) for n, (s, _) in enumerate(self._blocks)
        ]

    def gaps(self, settings: Sequence[Setting], used: int | None = None) -> Array:
        """A row of gaps for each setting, on the first `used` blocks or on all."""
        blocks = self._blocks[:used]
        # The default takes part, so that a failed run always counts as worse than its runs too.
        contenders = [*map(self._space.contender, [Setting(0), *settings])]
        columns = zip(*self._run_cache.runs(contenders, blocks, self._budget), strict=True)
        return np.transpose([*map(gaps_on, columns, (s for s, _ in blocks), self._yardsticks)])[1:]

    def race(self, settings: Sequence[Setting], keep: float = 1.0) -> list[Standing]:
        def gaps(alive: Sequence[int], used: int) -> Array:
            return self.gaps([settings[each] for each in alive], used)

        return race(len(settings), len(self._blocks), gaps, keep)

    def worth(self, default: Setting, tuned: Setting, most_pairs: int) -> Worth:
        """A trial on this course's instances and seeds, and further seeds while it is undecided."""
        solver, opponent = map(self._space.contender, (tuned, default))
        subjects = [subject for subject, _ in self._blocks[: len(self._subjects)]]
        match = Match(self._run_cache, solver, opponent, self._budget, subjects, self._seeds[0])
        duel = Duel(match.anew(may_fail=True))
        duel.most, duel.probes = max(most_pairs, len(self._blocks)), False
        drive([duel])
        duel.conclude(is_first=True)
        return duel.worth

    def split(self, default: Setting, tuned: Setting) -> Split:
        old, new = self.gaps([default, tuned]).reshape(2, len(self._seeds), -1).mean(axis=1)
        gains = dict(zip(self._order, (old - new).tolist(), strict=True))
        tested = list(map(fmean, by_family(gains, dict(enumerate(families_of(self._subjects))))))
        names = list(dict.fromkeys(subject.case.name for subject in self._subjects))
        figures = (fmean(old), fmean(new), int((old > new).sum()), int((old < new).sum()))
        return Split(names, [*self._seeds], *figures, signed_rank(tested), len(tested))


def _halves(subjects: Sequence[Subject], seed: int) -> tuple[list[Subject], list[Subject]]:
    """Split the instances into a training half and a held-out half. A family stays together.

    One of each two neighbouring families is held out, so that both halves span a suite's sizes.
    """
    families = families_of(subjects)
    firsts, rng = sorted(set(families)), random.Random(seed)
    if len(firsts) < 2:
        what = "instances" if len(subjects) < 2 else "instances that do not share their data"
        raise InputError(f"tuning needs at least two {what}, since half of them are held out.")
    held = {firsts[place + rng.randrange(2)] for place in range(0, len(firsts) - 1, 2)}
    pairs = list(zip(subjects, families, strict=True))
    return [s for s, family in pairs if family not in held], [s for s, f in pairs if f in held]


def _suggest(trial: Any, space: Space, choices: list[int]) -> Setting:
    """Ask Optuna for a setting. Each choice of the sweep has parameters of its own."""
    choice = trial.suggest_categorical("choice", choices) if len(choices) > 1 else choices[0]
    drawn = [(d, d.suggest(trial, f"{choice}:{d.path}")) for d in space.dimensions(choice)]
    return Setting(choice, {each.path: value for each, value in drawn if value != each.default})


def _search(
    course: _Course,
    space: Space,
    choices: list[int],
    trials: int,
    seed: int,
    tick: Callable[[], None],
) -> list[Setting]:
    """Search the settings with Optuna, and return each one that took the lead, in order.

    A new setting races the leader, so that a poor one is dropped after a few runs.
    """
    optuna = import_extra("optuna", "tune")
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    for choice in choices:
        known = (d for d in space.dimensions(choice) if d.holds(d.default))
        study.enqueue_trial({"choice": choice} | {f"{choice}:{d.path}": d.default for d in known})
    leaders = [Setting(choices[0])]
    for _ in range(trials):
        trial, estimate = study.ask(), math.inf
        pair = [leaders[-1], _suggest(trial, space, choices)]
        with suppress(InputError):  # the values contradict each other
            winner = course.race(pair)[0]
            old, new = course.gaps(pair, None if winner.contender else winner.blocks).mean(axis=1)
            estimate = course.gaps(pair[:1]).mean() + new - old
            leaders += [pair[1]] * bool(new < old)
        study.tell(trial, estimate)
        tick()
    return leaders


def _ablated(test: _Course, tuned: Setting, change: Change) -> dict[str, Any]:
    """A row of `Tuning.parameters`, with the loss in gap if this one change is undone."""
    row = {key: value for key, value in vars(change).items() if key != "undone"}
    with suppress(InputError):  # the default contradicts another tuned value
        if change.undone:
            split = test.split(change.undone, tuned)
            loss = split.default_gap - split.tuned_gap
            return row | {"loss": loss, "p": split.p, "matters": loss > 0 and split.p < ALPHA}
    return row


def tune(
    registry: Registry,
    order: SuiteOrder,
    wanted: Sequence[str],
    trials: int,
    seed: int,
    db: Path,
    resources: Resources,
    on_progress: Callable[[int, int], None] = lambda *_: None,
) -> Tuning:
    """Tune the order's one solver or sweep. The held-out seeds follow those of the training."""
    import_extra("optuna", "tune")
    if trials < 1:
        raise InputError("tune takes at least one trial.")
    _, plan = order.plan(registry, Observer())
    entrants = {problem: own for problem, own in plan.entrants.items() if own}
    space, count = Space(registry, order.solvers[0], list(entrants), wanted), len(plan.seeds)
    budget = entrants[space.problems[0]][0].budget
    training, held_out = _halves(
        [s for s in plan.subjects if s.case.problem in space.problems], seed
    )
    resources.warn_if_crowded(plan.is_timed)
    steps = iter(range(trials + 4))

    def tick() -> None:
        on_progress(next(steps), trials + 3)

    with resources.executor() as executor, open_store(db, True, registry) as store:
        run_cache = RunCache(registry, store, executor, Observer(), plan.stop_at_optimum)
        tick()
        course = _Course(run_cache, space, budget, training, range(count))
        ranked = [
            each.contender for each in course.race([*map(Setting, range(space.choices))], 0.6)
        ]
        tick()
        leaders = _search(course, space, ranked[:_TUNED_CHOICES], trials, seed, tick)
        tuned = leaders[-1]
        if space.choices > 1:  # the luckiest of many leads, so the best few race on new seeds
            finalists = [*map(Setting, ranked[:_FINALISTS]), *leaders[1:][-_FINALISTS // 2 :]]
            final = _Course(run_cache, space, budget, training, range(2 * count, 5 * count))
            tuned = finalists[final.race(finalists)[0].contender]
        tick()
        test = _Course(run_cache, space, budget, held_out, range(count, 2 * count))
        splits = [each.split(Setting(0), tuned) for each in (course, test)]
        rows = [_ablated(test, tuned, change) for change in space.changes(tuned)]
        # The trial may cost as much as all before it.
        worth = (
            Worth() if tuned == Setting(0) else test.worth(Setting(0), tuned, len(run_cache) // 2)
        )
    names = (space.spec(Setting(0)), space.spec(tuned))
    return Tuning(*names, rows, trials, splits[0], splits[1], space.choices, worth)
