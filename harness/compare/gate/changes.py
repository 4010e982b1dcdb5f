"""Tests whether paired losses show a change, and says how large a change the test could detect."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from harness.analysis.inference import Verdict, student, verdict_of

TYPICAL = 0.2
"""The share that is trimmed from each end, where the typical run is asked for."""


@dataclass(frozen=True)
class Change:
    """How one aspect of a solver changed, in percent. Positive is worse.

    `basis` says what `effect` measures. `p` and `interval` are corrected for all that was compared.
    `detectable` is the smallest loss that would have been significant, and is infinite if none.
    `outcome` is the verdict, in the words of a trial. `equivalent` means that no loss was found and
    that one of the threshold's size is ruled out. `unchanged` says more: every run gave the very
    same value. A `slight` change is significant, but smaller than the threshold.
    """

    effect: float
    p: float
    outcome: Verdict
    interval: tuple[float, float] = (-math.inf, math.inf)
    detectable: float = math.inf
    basis: str = "mean"
    unchanged: bool = False
    slight: bool = False

    def from_logs(self) -> "Change":
        """This change in percent, given that it was judged on the logarithms of ratios."""
        effect, low, high, detectable = (
            100 * math.expm1(x) if x < 100 else math.inf
            for x in (self.effect, *self.interval, self.detectable)
        )
        return replace(self, effect=effect, interval=(low, high), detectable=detectable)


@dataclass(frozen=True)
class Standard:
    """What a change must meet to count: the size `threshold`, and significance at alpha / tests."""

    threshold: float
    alpha: float
    tests: int

    def among(self, count: int) -> "Standard":
        """The standard for each of `count` tests that share this one (Bonferroni)."""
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
    """Judge paired losses by a one-sided t-test in each direction.

    Unlike a rank test's, its p-value has no floor. `share` is trimmed from each end of the losses.
    `drift` is the standard deviation of an error that all the pairs share.
    """
    from scipy.special import ndtri, stdtr

    effect, error, freedom = trimmed(losses, share)
    level, least = min(standard.alpha / standard.tests, 0.5), standard.threshold
    if math.isinf(error):
        return Change(effect, 1.0, "undecided", basis=basis)
    quantile = student(freedom, 2 * level)
    margin = math.hypot(quantile * error, float(ndtri(level)) * drift)
    t = quantile * abs(effect) / margin if margin else math.inf if effect else 0.0
    p = min(1.0, standard.tests * float(stdtr(freedom, -t)))
    gain = (-effect - margin, margin - effect) if abs(effect) >= least else None
    is_large = abs(effect) > margin and gain is not None
    verdict = verdict_of(gain, is_level=not is_large and margin + max(effect, 0) <= least)
    interval, is_slight = (effect - margin, effect + margin), margin < abs(effect) < least
    return Change(effect, p, verdict, interval, margin, basis, slight=is_slight)
