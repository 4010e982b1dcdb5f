"""Tests of whether solvers differ. Each sample has one entry for each family of instances."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from string import ascii_letters
from typing import Any

import numpy as np

from harness.search import Array

ALPHA = 0.05

_ENUMERATED, _EXACT = 12, 50
_RESAMPLES = 2000
_DECIMALS = 10  # so that gaps that are equal but for floating-point error tie


def signed_rank(differences: Sequence[float]) -> float:
    """The two-sided p-value of Wilcoxon's test. Zeros are dropped, and ties share their rank.

    It is exact up to 12 differences, and without ties up to 50. Beyond that it is the normal
    approximation, corrected for ties and for continuity.
    """
    sample = np.round(differences, _DECIMALS - 1)
    sample = sample[sample != 0]
    if len(sample) < 2:
        return 1.0
    ranks = _ranks(abs(sample))
    lean = abs(np.sign(sample) @ ranks)
    if len(sample) > (_EXACT if len(set(ranks)) == len(ranks) else _ENUMERATED):
        return math.erfc(max(lean - 1, 0) / math.sqrt(2 * ranks @ ranks))
    chances = np.ones(1)  # of each sum of twice the positive ranks
    for step in (2 * ranks).astype(int):
        chances = (np.pad(chances, (0, step)) + np.pad(chances, (step, 0))) / 2
    return float(chances[abs(np.arange(len(chances)) - ranks.sum()) >= lean].sum())


def _ranks(values: Array) -> Array:
    """From 1, and equal values share their mean rank."""
    _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (counts.cumsum() - (counts - 1) / 2)[places]


def _friedman(ranks: Array) -> float:
    """The p-value of Friedman's test, corrected for ties. A row has one solver's ranks."""
    from scipy.special import chdtrc

    centred, freedom = ranks - ranks.mean(), len(ranks) - 1
    spread = (centred**2).sum()
    return (
        float(chdtrc(freedom, freedom * (centred.sum(axis=1) ** 2).sum() / spread))
        if spread
        else 1.0
    )


def leaning(differences: Sequence[float]) -> float:
    """The sum of the signed ranks, whose sign says which way Wilcoxon's test points."""
    sample = np.array([each for each in differences if each])
    return float(np.sign(sample) @ _ranks(abs(sample)))


def holm(p_values: Sequence[float]) -> list[float]:
    """The p-values adjusted so that the chance of any false finding among them is kept."""
    adjusted, largest = [1.0] * len(p_values), 0.0
    for place, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        adjusted[index] = largest = max(
            largest, min(1.0, p_values[index] * (len(p_values) - place))
        )
    return adjusted


def by_family(figures: Mapping[Any, float], families: Mapping[Any, Any]) -> list[list[float]]:
    """The figures of some instances, in one list for each family."""
    found: dict[Any, list[float]] = {}
    for name, figure in figures.items():
        found.setdefault(families.get(name, name), []).append(figure)
    return list(found.values())


def interval(families: Sequence[Sequence[float]]) -> tuple[float, float] | None:
    """A 95% percentile bootstrap interval of the mean of all figures, which draws whole families.

    The same figures give the same one.
    """
    if len(families) < 2:
        return None
    if (lowest := min(map(min, families))) == max(map(max, families)):
        return lowest, lowest
    totals, sizes = np.array(sorted((sum(own), len(own)) for own in families)).T
    drawn = np.random.RandomState(0).randint(len(totals), size=(_RESAMPLES, len(totals)))
    low, high = np.percentile(totals[drawn].sum(axis=1) / sizes[drawn].sum(axis=1), [2.5, 97.5])
    return float(low), float(high)


@dataclass(frozen=True)
class Significance:
    """Which solvers can be told apart, with the families as the unit.

    `friedman` is None for two solvers. `pairs` has Wilcoxon's p for each two, after Holm's
    correction, and is empty unless Friedman's test finds a difference. No two in one of
    `groups` differ, and any two that do not differ share one.
    """

    instances: int
    mean_ranks: dict[str, float]
    friedman: float | None
    pairs: dict[tuple[str, str], float]
    groups: list[list[str]]
    families: int

    @property
    def fewest_instances(self) -> int:
        """With fewer families, not even a solver that wins on all could be told from another."""
        return math.floor(math.log2(2 * math.comb(len(self.mean_ranks), 2) / ALPHA)) + 1

    def letters(self, solver: str) -> str:
        """A letter for each group that a solver is in."""
        own = [place for place, group in enumerate(self.groups) if solver in group]
        return "".join(ascii_letters[place] if place < 52 else f"+{place}" for place in own)


def significance(gaps: Mapping[str, Sequence[float]], instances: int = 0) -> Significance:
    """From each solver's mean gaps on the same families. The order of the solvers is kept."""
    names, table = list(gaps), np.round(list(gaps.values()), _DECIMALS)
    ranks = np.transpose([_ranks(column) for column in table.T])
    friedman = _friedman(ranks) if len(names) > 2 else None
    tested = list(combinations(range(len(names)), 2)) if (friedman or 0) < ALPHA else []
    adjusted = holm([signed_rank(table[first] - table[second]) for first, second in tested])
    groups = _groups(
        len(names), [pair for pair, p in zip(tested, adjusted, strict=True) if p < ALPHA]
    )
    return Significance(
        instances=instances or table.shape[1],
        families=table.shape[1],
        mean_ranks=dict(zip(names, ranks.mean(axis=1).tolist(), strict=True)),
        friedman=friedman,
        pairs={(names[a], names[b]): p for (a, b), p in zip(tested, adjusted, strict=True)},
        groups=[[names[member] for member in group] for group in groups],
    )


def _groups(count: int, different: Sequence[tuple[int, int]]) -> list[list[int]]:
    """The largest sets that hold no pair that differs: split each at each such pair."""
    groups = {frozenset(range(count))}
    for pair in different:
        broken = {group for group in groups if group.issuperset(pair)}
        groups -= broken
        halves = {group - {member} for group in broken for member in pair}
        groups |= {half for half in halves if not any(half < other for other in groups)}
    return sorted(map(sorted, groups))
