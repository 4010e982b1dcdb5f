from itertools import permutations

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from harness.search import Groups, Permutations, Recombination

seeds, shares = st.integers(0, 10**6), st.floats(0, 1)


@given(seeds, st.integers(1, 30), shares)
def test_permutations_stay_permutations_and_keep_what_the_parents_share(seed, size, share):
    rng, ways = np.random.default_rng(seed), Permutations()
    mother = rng.permutation(size)
    father = np.concatenate([mother[: size // 3], rng.permutation(mother[size // 3 :])])
    between = ways.relink(mother, father, share, rng)
    for child in (ways.crossover(mother, father, rng), between):
        assert sorted(child) == list(range(size))
        assert (child == mother)[mother == father].all()
    assert ways.distance(between, father) <= (1 - share) * ways.distance(mother, father) + 0.5
    assert (ways.relink(mother, father, 0, rng) == mother).all()


@given(seeds)
def test_the_distance_of_groups_is_the_least_over_all_renumberings(seed):
    one, other = np.random.default_rng(seed).integers(4, size=(2, 12))
    least = min((np.array(names)[other] != one).sum() for names in permutations(range(4)))
    assert Groups().distance(one, other) == least


def test_children_of_one_grouping_under_two_numberings_are_that_grouping():
    rng = np.random.default_rng(0)
    one = rng.integers(6, size=40)
    assert (Groups().crossover(one, (one + 1) % 6, rng) == one).all()
    assert (Groups().relink(one, (one + 1) % 6, 0.5, rng) == one).all()


@given(seeds, shares, st.sampled_from([(0, 5), (3, 5), (4, 4), (2, 9)]))
def test_children_keep_the_limits_of_each_kind(seed, share, limits):
    rng, kinds = np.random.default_rng(seed), np.repeat([0, 1], [20, 10])

    def parent():
        while True:
            sizes = rng.integers(limits[0], limits[1] + 1, 5)
            if sizes.sum() == 20:
                first = rng.permutation(np.repeat(rng.permutation(6)[:5], sizes))
                return np.concatenate([first, rng.permutation(10) // 2])

    ways, parents = Groups(kinds, [limits, (2, 2)]), (parent(), parent())
    before = np.array(parents)
    for child in (ways.crossover(*parents, rng), ways.relink(*parents, share, rng)):
        assert all(limits[0] <= size <= limits[1] for size in np.bincount(child[:20]) if size)
        assert set(np.bincount(child[20:])) <= {0, 2}
    assert (before == parents).all()


def test_a_child_lies_between_its_parents_even_when_all_groups_are_full():
    rng = np.random.default_rng(1)
    for ways in (Groups(limits=[(10, 10)]), Groups(), Recombination()):
        mother, father = (rng.permutation(200) // 10 for _ in range(2))
        apart = ways.distance(mother, father)
        for child in (ways.crossover(mother, father, rng), ways.relink(mother, father, 0.3, rng)):
            assert all(
                0.1 * apart < ways.distance(child, p) < 0.9 * apart for p in (mother, father)
            )
