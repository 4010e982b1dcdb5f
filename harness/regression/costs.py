"""Whether a solver takes more time, more time to set up, or more memory."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from harness.regression.changes import TYPICAL, Change, Standard, judge, trimmed
from harness.regression.pairs import Group, Pair, Pairing
from harness.store.environment import same_processor
from harness.store.rows import Sample

_FEWEST_PEERS = 8
_QN = 2.2191


@dataclass(frozen=True)
class Cost:
    """`grain` is added on both sides of a ratio, since less than that is not measured reliably."""

    of: Callable[[Sample], float | None]
    grain: float
    per_iteration: bool = False
    is_time: bool = True

    def loss(self, pair: Pair) -> float | None:
        """The logarithm of the ratio, if both runs have the figure, and from one kind of CPU."""
        old, new = map(self.of, pair)
        if old is None or new is None or not same_processor(pair.old.cpu, pair.new.cpu):
            return None
        if self.per_iteration and not pair.old.budget.own_rule:
            new *= max(pair.old.iterations, 1) / max(pair.new.iterations, 1)
        return math.log((new + self.grain) / (old + self.grain))

    def losses(self, pairs: Sequence[Pair], by_pace: bool) -> list[float]:
        """`by_pace` takes off how much slower the machine itself was, where that is known."""
        known = ((loss, pair) for pair in pairs if (loss := self.loss(pair)) is not None)
        return [
            loss - (math.log(new.pace / old.pace) if by_pace and old.pace and new.pace else 0)
            for loss, (old, new) in known
        ]


COSTS = {
    "speed": Cost(lambda run: run.seconds or None, 1e-4, per_iteration=True),
    "setup": Cost(lambda run: run.setup_seconds, 5e-4),
    "memory": Cost(lambda run: run.peak_bytes, 4e6, is_time=False),
}


def _drift(samples: Sequence[Sequence[float]]) -> float:
    """How much pairings differ that have not changed: Rousseeuw and Croux's Qn of their effects.

    Runs that were not made in turns meet other spells of the machine, and more runs do not average
    that out. Qn sees the spread within a group, even if half of the pairings did get slower.
    """
    effects = [trimmed(losses, TYPICAL)[0] for losses in samples]
    if len(effects) < _FEWEST_PEERS:
        return 0.0
    return _QN * float(np.quantile([abs(a - b) for a, b in combinations(effects, 2)], 0.25))


def judge_cost(
    cost: Cost, groups: Mapping[Pairing, Group], standards: Mapping[Pairing, Standard], turns: bool
) -> dict[Pairing, Change]:
    """The typical run of each pairing that has the figure. `turns`: the two sides alternated."""
    samples = {key: own for key, g in groups.items() if (own := cost.losses(g.pairs, cost.is_time))}
    drift = 0.0 if turns else _drift(list(samples.values()))

    def change(key: Pairing) -> Change:
        standard = standards[key].among(len(samples))
        found = judge(samples[key], standard, "typical run", TYPICAL, drift)
        if found.verdict in ("worse", "better"):
            # A spell may spare a solver that waits, so the plain clock must bear the verdict out.
            plain = trimmed(cost.losses(groups[key].pairs, False), TYPICAL)[0]
            if plain * math.copysign(1, found.effect) < standard.threshold / 2:
                return replace(found, verdict="not judged")
        return found

    return {key: change(key).from_logs() for key in samples}
