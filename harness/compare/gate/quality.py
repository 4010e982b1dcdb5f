"""Judges whether a solver's values got worse: on average, typically, or in the worst runs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count, groupby

import numpy as np

from harness.analysis.inference import ALPHA
from harness.analysis.pairs import LEVEL_FACTOR, Progress, pair_of, progress_of
from harness.analysis.worth import LEVEL_WINS, Worth, place_pairs, reach, weigh
from harness.compare.gate.changes import TYPICAL, Change, Standard, judge
from harness.compare.gate.pairs import OldAndNew, cost_of, loss, percent_lost
from harness.compare.gate.rungs import Rung, worth_on
from harness.store.rows import Row

ONE_RUN, WORTH = "one run", "worth"
MOST_LOOKS = 8

_TESTS = 5
_FLAT_FENCE, _FLAT_RUNS = 10.0, 12


def _by_instance(pairs: Sequence[OldAndNew]) -> Iterator[list[OldAndNew]]:
    def place(pair: OldAndNew) -> tuple[str, str]:
        return pair.old.instance, str(pair.old.budget)

    return (list(own) for _, own in groupby(sorted(pairs, key=place), place))


def _tail_losses(pairs: Sequence[OldAndNew]) -> Iterator[float]:
    """The losses in the worst quarter of the runs on each instance. Better runs count as equal."""
    for own in _by_instance(pairs):
        costs = np.array([(cost_of(old), cost_of(new)) for old, new in own], float)
        yield from (
            percent_lost(*pair) for pair in np.maximum(costs, np.quantile(costs, 0.75)).tolist()
        )


def _fence(costs: list[float], level: float) -> float:
    """How far beyond the worst of these costs, in percent, a run must be to count as an outlier.

    With an exponential tail, one of as many further runs gets k ranges beyond with a chance under
    1 / C(n − 1 + k, k). A few distinct values show little of the tail, so there is a floor too.
    The range of integers is at least 1: a solver that nearly always finds 17 may well find 19.
    """
    size = len(costs)
    if size < 3:
        return math.inf
    ranges = next(k for k in count(1) if math.comb(size - 1 + k, k) * level >= 1 or k > 999)
    floor = _FLAT_FENCE / len(set(costs)) * max(1, _FLAT_RUNS / size)
    step = all(isinstance(cost, int) for cost in costs)
    return max(ranges * percent_lost(min(*costs, max(costs) - step), max(costs)), floor)


def _outlier(pairs: Sequence[OldAndNew], standard: Standard) -> Change | None:
    """The run that is farthest outside all that the base did on its instance, if any is."""
    instances, found = list(_by_instance(pairs)), []
    for own in instances:
        costs = [cost_of(old) for old, _ in own]
        fence = _fence(costs, standard.alpha / standard.tests / len(instances))
        worst = max(cost_of(new) for _, new in own)
        if (beyond := percent_lost(max(costs), worst)) > max(fence, standard.threshold):
            ends = (beyond, percent_lost(min(costs), worst))
            found.append(Change(beyond, standard.alpha, "worse", ends, fence, ONE_RUN))
    return max(found, key=lambda change: change.effect, default=None)


def judge_quality(pairs: Sequence[OldAndNew], standard: Standard) -> Change:
    """Judge the values by several tests, and return the result of the one that decides.

    A gain in one test does not make up for a loss in another.
    """
    losses = list(map(loss, pairs))
    if not any(losses):
        return Change(0.0, 1.0, "equivalent", (0.0, 0.0), 0.0, unchanged=True)
    standard = standard.among(_TESTS)
    tests = [
        judge(losses, standard, "mean"),
        judge(losses, standard, "typical run", TYPICAL),
        judge(list(_tail_losses(pairs)), standard, "worst quarter"),
    ]
    worse = (test for test in tests if test.outcome == "worse")
    if decisive := next(worse, None) or _outlier(pairs, standard):
        return decisive
    better = [test for test in tests if test.outcome == "better"]
    if better and all(test.effect < standard.threshold or not test.effect for test in tests):
        return better[0]
    return max(tests, key=lambda test: (test.outcome == "undecided", test.slight, test.interval[1]))


def _reach(alpha: float) -> float:
    """How many standard errors a share may lie to one side, at any of the gate's few looks."""
    return reach(alpha / MOST_LOOKS)


def _progress(run: Row) -> Progress:
    spent = run.iterations if run.counts_all else run.budget.iterations or run.iterations
    found = progress_of(
        run.trace or [], run.sense, run.budget, run.iterations and spent, run.seconds
    )
    return found if run.trace else Progress((0,), (1,), (-cost_of(run),), 1, is_blind=True)


class WorthTest:
    """Measures the worth of the new code against the base, as a trial does.

    Where the traces show nothing, it takes `rungs` of runs at other budgets to give a factor.
    """

    def __init__(self, pairs: Sequence[OldAndNew], rungs: Sequence[Rung] = ()) -> None:
        self._placing = place_pairs([pair_of(_progress(new), _progress(old)) for old, new in pairs])
        self._rungs = [Rung(1, pairs), *rungs]

    @property
    def is_blind(self) -> bool:
        return self._placing.is_blind

    def worth(self, alpha: float = ALPHA) -> Worth:
        if self.is_blind:
            return worth_on(self._rungs, _reach(alpha))
        return weigh(self._placing, (_reach(alpha),) * 2)

    def settle(self, change: Change, standard: Standard) -> Change:
        """Let the worth decide a `change` in which the values showed neither a loss nor a gain.

        A loss must be shown at the gate's own level. To rule one out takes the level of a trial,
        and a share of wins too, since a trace understates the lead of a solver that plans ahead.
        """
        if change.unchanged or change.outcome in ("worse", "better"):
            return change
        alpha = standard.alpha / standard.among(_TESTS).tests
        if (self.worth(alpha).worth_high or math.inf) < 1 / LEVEL_FACTOR:
            return replace(change, outcome="worse", basis=WORTH, p=standard.alpha, slight=False)
        worth = self.worth()
        least_wins = (worth.wins or 0) - (1 + _reach(ALPHA) * worth.pairs**0.5) / 2 / worth.pairs
        is_kept = (worth.worth_low or 0) >= 1 / LEVEL_FACTOR and least_wins >= 0.5 - LEVEL_WINS
        if is_kept and change.outcome == "undecided":
            return replace(change, outcome="equivalent", basis=WORTH)
        return change
