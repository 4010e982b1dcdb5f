"""Finds the best of several contenders by racing.

All run on a few blocks, each an instance with a seed. Only those that keep up go on to more.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from harness.search import Array

_FIRST_BLOCKS, _GROWTH = 6, 1.5
_CLEARLY = 1.5


@dataclass(frozen=True)
class Standing:
    """One contender's result in a race.

    It lasted for `blocks` blocks, on which its mean gap was `behind` points worse than the
    leader's.
    """

    contender: int
    behind: float
    blocks: int


def race(
    count: int, blocks: int, gaps: Callable[[Sequence[int], int], Array], keep: float = 1.0
) -> list[Standing]:
    """Race `count` contenders on up to `blocks` blocks, and return their standings, best first.

    `gaps(alive, n)` gives a row for each contender in `alive`, with its gaps on the first n blocks.
    A contender is dropped when it trails the leader by more than 1.5 standard errors of their
    paired differences, or is not among the best share `keep`. A tie goes to the earlier contender.
    """
    alive, used = list(range(count)), min(_FIRST_BLOCKS, blocks)
    dropped: list[Standing] = []
    while True:
        table = gaps(alive, used)
        order = np.argsort(table.mean(axis=1), kind="stable")
        lags = table[order] - table[order[0]]
        standings = [
            Standing(alive[place], float(lag.mean()), used)
            for place, lag in zip(order, lags, strict=True)
        ]
        stays = lags.mean(axis=1) <= _CLEARLY * lags.std(axis=1) / math.sqrt(max(used - 1, 1))
        stays[max(2, math.ceil(keep * len(alive))) :] = False
        if used == blocks or stays.sum() == 1:
            return standings + dropped
        dropped[:0] = (each for each, kept in zip(standings, stays, strict=True) if not kept)
        alive = sorted(each.contender for each, kept in zip(standings, stays, strict=True) if kept)
        used = min(math.ceil(_GROWTH * used), blocks)
