"""Judges whether a solver takes more time to search, more time to set up, or more memory."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from harness.compare.gate.changes import TYPICAL, Change, Standard, judge, trimmed
from harness.compare.gate.pairs import Group, OldAndNew, Pairing, ran_to_its_budget
from harness.store.environment import same_processor
from harness.store.rows import Row

WALL_CLOCK = "wall clock"

_FEWEST_PEERS = 8
_QN = 2.2191
_LEAST_TOLD = math.log(1.05)
"""Two builds of the same code can differ by less, from where it lies in memory."""


@dataclass(frozen=True)
class Cost:
    """A resource that runs spend, such as time or memory. `of` reads it from a run.

    `grain` is added on both sides of a ratio, since less than that is not measured reliably.
    """

    of: Callable[[Row], float | None]
    grain: float
    per_iteration: bool = False
    is_time: bool = True

    def loss(self, pair: OldAndNew) -> float | None:
        """The logarithm of new over old. None unless both are known, from the same kind of CPU."""
        old, new = map(self.of, pair)
        if old is None or new is None or not same_processor(pair.old.cpu, pair.new.cpu):
            return None
        if self.per_iteration and not pair.old.budget.own_rule:
            if pair.old.counts_all and pair.new.counts_all:
                new *= max(pair.old.iterations, 1) / max(pair.new.iterations, 1)
            elif any(map(ran_to_its_budget, pair)):
                return None
        return math.log((new + self.grain) / (old + self.grain))

    def losses(self, pairs: Sequence[OldAndNew], by_pace: bool) -> list[float]:
        """The known losses of these pairs. `by_pace` corrects them for the machine's own speed."""
        known = ((loss, pair) for pair in pairs if (loss := self.loss(pair)) is not None)
        return [
            loss - (math.log(new.pace / old.pace) if by_pace and old.pace and new.pace else 0)
            for loss, (old, new) in known
        ]


COSTS = {
    "speed": Cost(lambda run: run.seconds or None, 1e-4, per_iteration=True),
    "setup": Cost(lambda run: run.setup_seconds, 5e-4),
    # Compiling leaves holes in a worker's heap, and its later runs touch a few MB more of it.
    "memory": Cost(lambda run: run.peak_bytes, 20e6, is_time=False),
}


def _drift(samples: Sequence[Sequence[float]]) -> float:
    """The spread among pairings that have not changed: Rousseeuw and Croux's Qn of the effects.

    Runs that were not made in turns meet the machine at different speeds, and more runs do not
    average that out. Qn finds this spread even if half of the pairings did get slower.
    """
    effects = [trimmed(losses, TYPICAL)[0] for losses in samples]
    if len(effects) < _FEWEST_PEERS:
        return 0.0
    return _QN * float(np.quantile([abs(a - b) for a, b in combinations(effects, 2)], 0.25))


def _judged(cost: Cost, pairs: Sequence[OldAndNew], standard: Standard, drift: float) -> Change:
    """Judge a cost, corrected for the machine's pace. The raw figures must show the change too.

    A slow machine may not slow a solver that waits, and the correction would then invent a change.
    """
    found = judge(cost.losses(pairs, cost.is_time), standard, "typical run", TYPICAL, drift)
    plain = trimmed(cost.losses(pairs, False), TYPICAL)[0] * math.copysign(1, found.effect)
    if found.outcome in ("worse", "better") and plain < standard.threshold / 2:
        return replace(found, outcome="undecided")
    return replace(found, slight=found.slight and min(plain, abs(found.effect)) >= _LEAST_TOLD)


def judge_cost(
    cost: Cost, groups: Mapping[Pairing, Group], standards: Mapping[Pairing, Standard], turns: bool
) -> dict[Pairing, Change]:
    """Judge the change in one cost, by the typical run, for each pairing that has the figure.

    If the two sides took `turns`, both met the same load, and a loss by the wall clock counts too.
    """
    samples = {key: own for key, g in groups.items() if (own := cost.losses(g.timed, cost.is_time))}
    drift = 0.0 if turns else _drift(list(samples.values()))

    def change(key: Pairing) -> Change:
        group, standard = groups[key], standards[key].among(len(samples))
        found = _judged(cost, group.timed, standard, drift)
        if turns and cost.per_iteration and found.outcome != "worse":
            waited = _judged(cost, group.pairs, standard, drift)
            return replace(waited, basis=WALL_CLOCK) if waited.outcome == "worse" else found
        return found

    return {key: change(key).from_logs() for key in samples}


def stretch(group: Group, standard: Standard) -> float | None:
    """The loss by the wall clock in percent, if that alone would be a regression."""
    speed = COSTS["speed"]
    if group.timed == group.pairs or not speed.losses(group.pairs, False):
        return None
    found = _judged(speed, group.pairs, standard, 0.0).from_logs()
    return found.effect if found.outcome == "worse" else None
