"""One problem's part of a trial: look after look at two solvers, until there is a verdict."""

import math
from dataclasses import dataclass, field, replace
from statistics import fmean, geometric_mean
from typing import Any

import numpy as np

from harness.analysis.sequential import Evidence, Look, Verdict, looks, weigh
from harness.core.components import Solver
from harness.core.solving import Budget
from harness.experiments.arena import Arena, Block, families_of, gaps_of, yardstick
from harness.experiments.pilot import FIRST_SEED, Choice, checked_runs
from harness.store.records import Run

_HOST_SECONDS = 0.003
_SEEDS_BEFORE_GIVING_UP = 8


@dataclass(frozen=True)
class Trial:
    """A solver against another on one problem. Differences are points of gap; negative is better.

    `low` and `high` hold together with those of all looks and problems at 95%. They are None with
    fewer than three families, as is `difference` before the first look. `runs` is of both.
    `by_instance` has each mean difference. `per_iteration` is the difference with its interval at
    equal numbers of iterations, and `speed` the ratio of the iterations a second.

    If it is undecided, `more_seconds` of the same command should settle it; or else no seeds will,
    and it takes about `families_needed`, or the instances are `saturated`: all runs end alike.
    """

    problem: str
    verdict: Verdict
    difference: float | None
    low: float | None
    high: float | None
    runs: int
    suite: str
    solver: str
    margin: float
    against: str | None = None
    budget: Budget | None = None
    seeds: int = 0
    families: int = 0
    by_instance: dict[str, float] = field(default_factory=dict)
    per_iteration: tuple[float, float, float] | None = None
    speed: float | None = None
    more_seconds: float | None = None
    families_needed: int | None = None
    saturated: bool = False
    reasons: list[str] = field(default_factory=list)
    command: str = ""


def _rate(run: Run) -> float:
    return run.iterations / max(run.seconds, 1e-9)


def _at_equal_iterations(pair: tuple[Run, Run], block: Block) -> float:
    """One that was stopped at the optimum would have made more iterations, and stayed there."""
    made = [max(run.iterations, _rate(run) * (run.budget.time or 0)) for run in pair]
    limit = min(made) if pair[0].budget.time else math.inf
    reference, sense = yardstick(block[0], pair), block[0].case.problem.sense
    ours, theirs = (
        reference.gap(
            next((v for n, _, v in run.trace[::-1] if n <= limit), run.trace[0][2]), sense
        )
        for run in pair
    )
    return ours - theirs


class Duel:
    """`result` is that of the last look, which `advance` replaces."""

    def __init__(
        self, arena: Arena, solver: Solver, choice: Choice, blank: Trial, alpha: float
    ) -> None:
        self._arena, self._solver, self._choice, self._blank = arena, solver, choice, blank
        self._looks, self._families = (
            looks(len(choice.subjects), alpha),
            families_of(choice.subjects),
        )
        self._next = next(self._looks)
        self.result, self.is_open = blank, True

    def advance(self) -> None:
        look, choice = self._next, self._choice
        blocks = [
            (s, seed) for s in choice.subjects[: look.instances] for seed in range(look.seeds)
        ]
        runs = checked_runs(self._arena, [self._solver, choice.opponent], blocks, choice.budget)
        self._next = next(self._looks)
        self.result = self._judged(look, blocks, runs)
        is_futile = self.result.more_seconds is None and look.seeds >= _SEEDS_BEFORE_GIVING_UP
        has_seeds = self._next.seeds < FIRST_SEED / 2
        self.is_open = self.result.verdict == "undecided" and not is_futile and has_seeds

    def _judged(self, look: Look, blocks: list[Block], runs: list[list[Run]]) -> Trial:
        shape, margin = (look.instances, look.seeds), self._blank.margin
        gaps, pairs = gaps_of(runs, blocks).reshape(2, *shape), list(zip(*runs, strict=True))
        families, differences = self._families[: look.instances], gaps[0] - gaps[1]
        evidence = weigh(differences, families, look)
        values = np.reshape([[run.value for run in own] for own in runs], gaps.shape)
        saturated = look.seeds > 1 and not np.ptp(values, axis=(0, 2)).any()
        verdict = "undecided" if saturated else evidence.verdict(margin)
        names = (subject.case.name for subject in self._choice.subjects)
        figures: dict[str, Any] = {
            "verdict": verdict,
            **dict(zip(("difference", "low", "high"), _ends(evidence), strict=True)),
            "runs": 2 * len(blocks),
            "seeds": look.seeds,
            "families": evidence.families,
            "by_instance": dict(zip(names, differences.mean(axis=1).tolist(), strict=False)),
            "saturated": saturated,
        }
        counted = [pair for pair in pairs if min(run.iterations for run in pair) > 0]
        if 2 * len(counted) > len(pairs) and math.isfinite(evidence.width):
            level = np.reshape(list(map(_at_equal_iterations, pairs, blocks)), shape)
            figures["per_iteration"] = _ends(weigh(level, families, look))
            figures["speed"] = geometric_mean(_rate(one) / _rate(other) for one, other in counted)
        if verdict == "undecided" and not saturated:
            growth, spare = evidence.growth_needed(margin), len(self._families) - look.instances
            if spare and math.isinf(growth):
                growth = len(self._families) / look.instances
            if math.isinf(growth):
                figures["families_needed"] = evidence.families_needed(margin)
            else:
                each = fmean(run.seconds for own in runs for run in own) + _HOST_SECONDS
                figures["more_seconds"] = (
                    (growth - 1) * 2 * len(blocks) * each / self._arena.workers
                )
        return replace(self._blank, **figures)


def _ends(evidence: Evidence) -> tuple[float, float | None, float | None]:
    middle, width = evidence.difference, evidence.width
    return (
        (middle, middle - width, middle + width) if math.isfinite(width) else (middle, None, None)
    )
