"""Pairs, the placing of runs among an opponent's, and the worth that follows from it."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from harness import Budget
from harness.analysis.pairs import Pair, Progress, pair_of, progress_of
from harness.analysis.worth import Yardstick, place, place_pairs, weigh


def run(*points, sense="min", spent=100):
    """From (iteration, value) pairs, on a budget of 100 iterations."""
    return progress_of([(n, 0.0, v) for n, v in points], sense, Budget(iterations=100), spent, 1)


@pytest.mark.parametrize(
    ("ours", "theirs", "expected"),
    [
        (run((0, 9), (20, 4), (90, 3)), run((0, 8), (50, 5)), (5, 1, 1)),  # passes 5 at 20
        (run((0, 9), (10, 5)), run((0, 8), (40, 5)), (4, 1, 0)),  # the same value, sooner
        (run((0, 9), (5, 5), (80, 4)), run((0, 8), (50, 5)), (10, 1, 1)),  # drawing level counts
        (run((0, 9), (30, 5)), run((0, 8), (30, 5)), (1, 0.5, 0)),
        (run((0, 1), (25, 7), sense="max"), run((0, 6), sense="max"), (4, 1, 1)),
        (run((0, 9)), Progress(), (math.inf, 1, 1)),
    ],
)
def test_a_pair_has_the_factor_by_which_its_winner_could_be_slowed(ours, theirs, expected):
    ratio, win, lead = expected
    assert pair_of(ours, theirs)[:3] == expected
    assert pair_of(theirs, ours)[:3] == (1 / ratio, 1 - win, -lead)


traces = st.lists(st.tuples(st.integers(1, 100), st.integers(0, 9)), max_size=5).map(
    lambda points: [
        (1, 10),
        *zip(sorted({n for n, _ in points}), sorted({v for _, v in points})[::-1], strict=False),
    ]
)


@given(traces, traces)
def test_slowing_the_winner_by_less_than_the_factor_keeps_the_win_and_by_more_loses_it(one, other):
    def wins_when_slowed(factor):
        moment, value = [
            (n * factor, v)
            for n, v in [(math.inf, math.inf), *one]
            if n * factor <= 100 or v == math.inf
        ][-1]
        return (value, moment) < other[-1][::-1]

    if (ratio := pair_of(run(*one), run(*other)).ratio) > 1:
        assert (wins_when_slowed(ratio * 0.999), wins_when_slowed(ratio * 1.001)) == (True, False)


def test_on_one_path_a_small_edge_in_speed_is_a_tie():
    def timed(pace):
        trace = [(n, n * pace, 9 - n) for n in range(1, 4)]
        return progress_of(trace, "min", Budget(1), 10, 1)

    assert [pair_of(timed(0.1), timed(pace)).win for pace in (0.11, 0.15)] == [0.5, 1]


def pairs(ratios):
    return place_pairs([Pair(x, (1 + np.sign(x - 1)) / 2, int(np.sign(x - 1))) for x in ratios])


def test_too_few_pairs_give_no_verdict():
    few, enough = weigh(pairs([2] * 5)), weigh(pairs([2] * 6))
    assert (few.verdict, few.worth, few.worth_low, few.worth_high) == ("undecided", 2, None, None)
    assert (enough.verdict, enough.worth_low, enough.worth_high) == ("better", 2, 2)


def test_nineteen_wins_of_twenty_are_no_chance():
    assert weigh(pairs([2] * 19 + [0.5])).verdict == "better"


def test_the_share_of_wins_overrules_traces_that_read_as_equivalent():
    assert weigh(pairs([1.1, 1 / 1.1] * 200)).verdict == "equivalent"
    assert weigh(pairs(([1.1] * 6 + [1 / 1.1]) * 60)).verdict == "better"
    assert weigh(pairs([3, 1 / 3] * 200)).verdict == "undecided"


def sampled(rng, count, draws=1.0):
    """Runs that end at the best of so many random numbers, and show it only then."""
    return [run((100, value)) for value in rng.exponential(1 / draws, count).tolist()]


def test_the_share_of_wins_is_that_of_mann_and_whitney():
    rng = np.random.default_rng(0)
    ours, theirs = rng.integers(9, size=30).tolist(), rng.integers(9, size=70).tolist()
    placing = place([([run((1, v)) for v in ours], [run((1, v)) for v in theirs])])
    assert placing.wins == pytest.approx(stats.mannwhitneyu(theirs, ours).statistic / 30 / 70)


def test_twins_get_a_false_verdict_one_time_in_twenty_and_a_pool_narrows_the_interval():
    rng = np.random.default_rng(0)
    placings = [place((sampled(rng, 8), sampled(rng, 40)) for _ in range(3)) for _ in range(400)]
    assert 8 <= sum(weigh(each).verdict in ("better", "worse") for each in placings) <= 28
    paired = place((sampled(rng, 1), sampled(rng, 1)) for _ in range(24))
    assert placings[0].error < 0.7 * paired.error


def test_a_yardstick_measures_the_worth_of_a_solver_whose_traces_show_nothing():
    rng, held = np.random.default_rng(0), 0
    for _ in range(60):
        opponent = sampled(rng, 300)
        yardstick = Yardstick(place([(opponent, sampled(rng, 150, 1 / 4))]), 4)
        worth = weigh(place([(sampled(rng, 300, 2), opponent)]), yardstick=yardstick)
        held += 1.2 < worth.worth_low < 2 < (worth.worth_high or 9)
    assert held >= 55


def test_a_faster_machine_is_not_taken_for_a_better_solver():
    rng = np.random.default_rng(0)
    opponent = sampled(rng, 5000)
    yardstick = Yardstick(place([(opponent, sampled(rng, 2000, 1 / 4))]), 4)
    placing = place([(sampled(rng, 5000, 1.35), opponent)])
    verdicts = [weigh(placing, yardstick=yardstick, drift=drift).verdict for drift in (1, 1.35)]
    assert verdicts == ["better", "undecided"]
