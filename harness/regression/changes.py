"""One test of paired losses: its estimate, its interval, and what it could have seen."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

Verdict: TypeAlias = Literal["worse", "better", "same", "not judged"]

TYPICAL = 0.2
"""The share that is trimmed from each end, where the typical run is asked for."""


@dataclass(frozen=True)
class Change:
    """How one aspect of a solver changed, in percent. Positive is worse.

    `basis` says what `effect` measures. `p` and `interval` are corrected for all that was compared.
    `detectable` is the smallest loss that would have been significant, and is infinite if none.
    `same` means that no loss was found and that one of the threshold's size is ruled out.
    `unchanged` says more: every run gave the very same value.
    """

    effect: float
    p: float
    verdict: Verdict
    interval: tuple[float, float] = (-math.inf, math.inf)
    detectable: float = math.inf
    basis: str = "mean"
    unchanged: bool = False

    def from_logs(self) -> "Change":
        """The same in percent, if it was judged on logarithms of ratios."""
        effect, low, high, detectable = (
            100 * math.expm1(x) if x < 100 else math.inf
            for x in (self.effect, *self.interval, self.detectable)
        )
        return replace(self, effect=effect, interval=(low, high), detectable=detectable)


@dataclass(frozen=True)
class Standard:
    """A change counts if it reaches `threshold` and is significant at `alpha` / `tests`."""

    threshold: float
    alpha: float
    tests: int

    def among(self, count: int) -> "Standard":
        """The same for one of so many tests that share it, by Bonferroni's correction."""
        return replace(self, tests=self.tests * count)


def trimmed(losses: Sequence[float], share: float) -> tuple[float, float, int]:
    """The trimmed mean, with Tukey and McLaughlin's standard error and its degrees of freedom."""
    ordered, cut = np.sort(losses), int(share * len(losses))
    kept = ordered[cut : len(ordered) - cut]
    if len(kept) < 2:
        return float(kept.mean()), math.inf, 1
    squares = len(ordered) * np.clip(ordered, kept[0], kept[-1]).var()
    return float(kept.mean()), math.sqrt(squares / len(kept) / (len(kept) - 1)), len(kept) - 1


def judge(
    losses: Sequence[float], standard: Standard, basis: str, share: float = 0, drift: float = 0
) -> Change:
    """A one-sided t-test in each direction, whose p-value has no floor, unlike that of ranks.

    `drift` is the standard deviation of an error that all the pairs share.
    """
    from scipy.special import ndtri, stdtr, stdtrit

    effect, error, freedom = trimmed(losses, share)
    level, least = min(standard.alpha / standard.tests, 0.5), standard.threshold
    if math.isinf(error):
        return Change(effect, 1.0, "not judged", basis=basis)
    quantile = -float(stdtrit(freedom, level))
    margin = math.hypot(quantile * error, float(ndtri(level)) * drift)
    t = quantile * abs(effect) / margin if margin else math.inf if effect else 0.0
    p = min(1.0, standard.tests * float(stdtr(freedom, -t)))
    verdict: Verdict = "same" if margin + max(effect, 0) <= least else "not judged"
    if abs(effect) > margin and abs(effect) >= least:
        verdict = "worse" if effect > 0 else "better"
    return Change(effect, p, verdict, (effect - margin, effect + margin), margin, basis)
