"""Error rates of the whole series of looks, on simulated differences."""

import math
from collections import Counter
from itertools import islice

import numpy as np
import pytest

from harness.analysis.sequential import Look, looks, weigh

MARGIN, LOOK = 0.1, Look(0, 0, 0.01, 0.05)


def trial(rng, truth, spread, between=0.0, copies=1, families=12):
    """Its verdict, and whether every interval on the way held the truth."""
    offsets = np.repeat(rng.normal(truth, between, families), copies)[:, None]
    names = [n // copies for n in range(len(offsets))]
    table, covered = offsets + spread(rng, (len(offsets), 200)), True
    for look in islice(looks(len(offsets), 0.05), 12):
        if look.seeds > table.shape[1]:
            break
        evidence = weigh(table[: look.instances, : look.seeds], names[: look.instances], look)
        covered &= abs(evidence.difference - truth) <= evidence.width
        if (verdict := evidence.verdict(MARGIN)) != "undecided":
            return verdict, covered
    return "undecided", covered


def normal(rng, shape):
    return rng.normal(0, 0.5, shape)


def rare(rng, shape):
    """Mostly ties, and now and then one side is stuck."""
    return rng.choice([-5, 0, 5], shape, p=[0.01, 0.98, 0.01])


@pytest.mark.parametrize(
    "setting",
    [
        {"spread": normal},
        {"spread": rare},
        {"spread": normal, "between": 1.0, "copies": 5},
        {"spread": normal, "between": 0.15, "families": 6},
    ],
    ids=["normal", "rare", "families", "both"],
)
def test_equal_solvers_are_seldom_told_apart(setting):
    rng = np.random.default_rng(0)
    results = [trial(rng, 0.0, **setting) for _ in range(400)]
    assert sum(verdict in ("better", "worse") for verdict, _ in results) <= 20
    assert sum(covered for _, covered in results) >= 380


def test_twice_the_margin_is_found_and_not_called_equivalent():
    rng = np.random.default_rng(1)
    verdicts = Counter(trial(rng, -2 * MARGIN, normal)[0] for _ in range(200))
    assert verdicts["better"] >= 190
    assert verdicts["equivalent"] + verdicts["worse"] == 0


def test_the_levels_spend_their_share_and_no_more():
    series = list(islice(looks(30, 0.05), 15))
    pairs = np.array([look.instances * look.seeds for look in series])
    steps = np.random.default_rng(2).normal(size=(200_000, 15)) * np.sqrt(np.diff(pairs, prepend=0))
    p = np.vectorize(math.erfc)(abs(steps.cumsum(axis=1)) / np.sqrt(2 * pairs))
    crossed = (p < [look.level for look in series]).any(axis=1).mean()
    assert crossed == pytest.approx(0.05 * (1 - (16 / pairs[-1]) ** 0.3), abs=0.002)


def test_ties_are_equivalent_only_once_there_are_many_and_one_family_is_never_enough():
    assert weigh(np.zeros((6, 4)), range(6), LOOK).verdict(MARGIN) == "undecided"
    assert weigh(np.zeros((6, 10)), range(6), LOOK).verdict(MARGIN) == "equivalent"
    assert weigh(np.ones((6, 50)), [0] * 6, LOOK).verdict(MARGIN) == "undecided"


def test_it_knows_when_seeds_help_and_when_only_families_do():
    rng = np.random.default_rng(3)
    noisy = weigh(rng.normal(0.3, 2, (20, 8)), range(20), LOOK)
    split = weigh(np.repeat([[-1.0], [1.2]], 10, 0) + rng.normal(0, 0.01, (20, 8)), range(20), LOOK)
    assert noisy.verdict(MARGIN) == split.verdict(MARGIN) == "undecided"
    assert 1 < noisy.growth_needed(MARGIN) < 100
    assert split.growth_needed(MARGIN) == math.inf
    assert split.families_needed(MARGIN) > 500
