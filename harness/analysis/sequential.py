"""A paired comparison that may be looked at again and again as it grows, and stay honest.

The unit is the family of instances. The error rate is spent over an endless series of looks, by Lan
and DeMets' method, so all intervals of one comparison hold together.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, TypeAlias

import numpy as np

from harness.search import Array

Verdict: TypeAlias = Literal["better", "worse", "equivalent", "undecided"]

_GROWTH = 1.3
_FIRST_PAIRS, _PAIRS_FOR_EQUIVALENCE = 24, 60
_SPENDING_FROM, _SPENDING_POWER = 16, 0.3
_FAMILY_SHARE = 0.25  # in simulations, more lets 3 to 6 families err too often
_FEWEST_FAMILIES = 3
_GRID = np.linspace(-1, 1, 201)


@dataclass(frozen=True)
class Look:
    """The first `instances` with the first `seeds`, with its own error rate and that of all."""

    instances: int
    seeds: int
    level: float
    alpha: float


def _sizes(instances: int) -> Iterator[tuple[int, int]]:
    """Instances are added first, since they tell more than seeds."""
    used, seeds = _FIRST_PAIRS, math.ceil(_FIRST_PAIRS / instances)
    while used < instances:
        yield used, 1
        used = math.ceil(_GROWTH * used)
    while True:
        yield instances, seeds
        seeds = math.ceil(_GROWTH * seeds)


def _spent(pairs: int) -> float:
    return 1 - (_SPENDING_FROM / pairs) ** _SPENDING_POWER


@lru_cache(maxsize=4096)
def _boundary(pairs: tuple[int, ...], alpha: float) -> tuple[float, Array]:
    """The last look's critical z, and the chances of a null statistic that has never crossed."""
    from scipy.special import ndtr

    centres, chances, spread, share = np.zeros(1), np.ones(1), 1.0, _spent(pairs[-1])
    if len(pairs) > 1:
        before, chances = _boundary(pairs[:-1], alpha)
        kept = math.sqrt(pairs[-2] / pairs[-1])
        centres = kept * before * (_GRID[1:] + _GRID[:-1]) / 2
        spread, share = math.sqrt(1 - kept**2), share - _spent(pairs[-2])
    low, high = 0.0, 10.0
    while high - low > 1e-4:
        middle = (low + high) / 2
        crosses = 2 * chances @ ndtr((centres - middle) / spread) > alpha * share
        low, high = (middle, high) if crosses else (low, middle)
    return high, np.diff(ndtr((high * _GRID[:, None] - centres) / spread) @ chances)


def looks(instances: int, alpha: float) -> Iterator[Look]:
    pairs: tuple[int, ...] = ()
    for used, seeds in _sizes(instances):
        pairs += (used * seeds,)
        yield Look(used, seeds, math.erfc(_boundary(pairs, alpha)[0] / math.sqrt(2)), alpha)


@dataclass(frozen=True)
class Evidence:
    """The mean over the families of a difference, and half the width of its interval.

    `lasting` is the part of that width which is due to the families and which no seeds remove.
    """

    difference: float
    width: float
    lasting: float
    families: int
    pairs: int

    def verdict(self, margin: float) -> Verdict:
        """A difference within the margin is no difference. A rare one needs many pairs to show."""
        if abs(self.difference) + self.width <= margin:
            return "equivalent" if self.pairs >= _PAIRS_FOR_EQUIVALENCE else "undecided"
        if abs(self.difference) > self.width:
            return "better" if self.difference < 0 else "worse"
        return "undecided"

    def _width_needed(self, margin: float) -> float:
        return max(abs(self.difference), margin - abs(self.difference), 1e-9)

    def growth_needed(self, margin: float) -> float:
        """By what factor the seeds must grow for a verdict, if the difference is as it seems."""
        room = self._width_needed(margin) ** 2 - self.lasting**2
        if room <= 0:
            return math.inf
        return max(
            (self.width**2 - self.lasting**2) / room, _PAIRS_FOR_EQUIVALENCE / self.pairs, _GROWTH
        )

    def families_needed(self, margin: float) -> int:
        """The same for families. Student's factor shrinks too, so this is on the safe side."""
        growth = (self.width / self._width_needed(margin)) ** 2
        return math.ceil(self.families * growth) if self.families > 4 else 10


def weigh(differences: Array, families: Sequence[object], look: Look) -> Evidence:
    """`differences` has a row for each instance, whose family is given, and a column for each seed.

    The variance of the families' means has two parts. The seeds' noise is new at each look, and
    takes the look's level. The families' own differences are the same each time, and are paid for
    once. The interval is never narrower than random signs on the pairs would make it, which guards
    against a few families that agree by chance.
    """
    from scipy.special import ndtri, stdtrit

    numbers = {family: number for number, family in enumerate(dict.fromkeys(families))}
    family = np.array([numbers[each] for each in families])
    count, seeds, shares = len(numbers), differences.shape[1], 1 / np.bincount(family)[family]
    means = np.bincount(family, shares * differences.mean(axis=1))
    if count < _FEWEST_FAMILIES:
        return Evidence(float(means.mean()), math.inf, math.inf, count, differences.size)
    variance = noise = means.var(ddof=1) / count
    if seeds > 1:
        noise = shares**2 @ differences.var(axis=1, ddof=1) / seeds / count**2
    freedom = differences.size - len(differences) or count - 1
    student = stdtrit(count - 1, 1 - look.alpha * _FAMILY_SHARE / 2)
    lasting = student * max(variance - noise, 0) ** 0.5
    width = math.hypot(lasting, stdtrit(freedom, 1 - look.level / 2) * noise**0.5)
    signs = np.linalg.norm(shares[:, None] * differences) / (count * seeds)
    width = max(width, student * variance**0.5, ndtri(1 - look.level / 2) * signs)
    return Evidence(float(means.mean()), float(width), float(lasting), count, differences.size)
