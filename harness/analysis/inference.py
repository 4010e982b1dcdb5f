"""Provides the intervals and four verdicts that trials, tuning, leaderboards and the gate use."""

import math
from collections.abc import Sequence
from typing import Literal, TypeAlias

import numpy as np

ALPHA = 0.05

Verdict: TypeAlias = Literal["better", "worse", "equivalent", "undecided"]
Interval: TypeAlias = tuple[float, float]


def student(freedom: float, alpha: float) -> float:
    """The number of standard errors that a two-sided interval reaches to each side."""
    from scipy.special import stdtrit

    return -float(stdtrit(freedom, alpha / 2))


def mean_interval(groups: Sequence[Sequence[float]], alpha: float = ALPHA) -> Interval | None:
    """Student's interval for the mean of all figures, where only the groups are independent."""
    if (count := len(groups)) < 2:
        return None
    totals, sizes = np.array([(sum(own), len(own)) for own in groups]).T
    mean = float(totals.sum() / sizes.sum())
    error = math.sqrt(((totals - mean * sizes) ** 2).sum() * count / (count - 1)) / sizes.sum()
    half = round(student(count - 1, alpha) * float(error), 12)
    return mean - half, mean + half


def looks_share(look: int) -> int:
    """What to divide alpha by at the nth look of an experiment that doubles its runs each time.

    The parts 1/2, 1/6, 1/12 and so on add up to 1, so alpha holds whenever the experiment stops.
    """
    return look * (look + 1)


def verdict_of(gain: Interval | None, is_level: bool) -> Verdict:
    """The verdict for a gain's interval. `is_level` says that any difference is negligible."""
    if is_level:
        return "equivalent"
    if gain is None or gain[0] <= 0 <= gain[1]:
        return "undecided"
    return "better" if gain[0] > 0 else "worse"
