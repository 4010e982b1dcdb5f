"""Plays a candidate that has passed the checks against its opponent, and gives its score."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from harness.compare.driver import Deadline, drive
from harness.compare.duels import Duel
from harness.compare.matches import Match
from harness.compare.probing import probe
from harness.compare.scoring.fairness import StrictDuel
from harness.compare.scoring.orders import LEAST_VALID
from harness.core.solving import Budget

# The pairs of runs in all: for the screen, for a candidate that passes it, and for one that leads.
SCREEN, _USUAL, _PROMISING = 32, 96, 384
_HOPELESS_WINS, _PROBED_RUNS = 0.25, 8
_TWINS_SCORE = 0.8


def _leads(duel: Duel) -> bool:
    return ((duel.worth.wins or 0) - 0.5) * math.sqrt(duel.worth.pairs) > 0.5


class _Rating(StrictDuel):
    """A duel that stops after the screen if it is hopeless, and later unless it leads."""

    def _goes_on(self) -> bool:
        if len(self.match.ours) < max(self.looks):
            return (self.worth.wins or 0) > _HOPELESS_WINS
        return _leads(self)


@dataclass
class Earning:
    """A candidate's duels, at the first of the `budgets` at which its parts are called.

    One that is better there goes on to longer budgets, as far as `core_seconds` of search allow.
    The runs are counted out beforehand, so a busy machine takes nothing from the score.
    """

    begin: Callable[[Budget], Match]
    budgets: Sequence[Budget]
    core_seconds: float
    margin: float | None
    duels: list[Duel] = field(default_factory=list)
    uncalled: Sequence[str] = ()

    def play(self, deadline: Deadline) -> None:
        for budget in self.budgets:
            duel = _Rating(match := self.begin(budget), margin=self.margin)
            affordable = int(self.core_seconds / 2 / (budget.time or 1e-9))
            if self.duels and (affordable < _USUAL or not _leads(self.duels[-1])):
                return
            if not self.duels:
                match.extend(_PROBED_RUNS)
                duel.probing = probe(match)
                if uncalled := duel.probing.uncalled:
                    self.uncalled = uncalled
                    continue
            duel.looks = sorted({SCREEN * len(match.solver), _USUAL})
            duel.most = max(min(_USUAL if self.duels else _PROMISING, affordable), SCREEN // 2)
            duel.probes = False
            self.duels.append(duel)
            self.uncalled = ()
            drive([duel], deadline)
            self.core_seconds -= 2 * len(match.ours) * (budget.time or 0)
            if self.duels[0].worth.verdict != "better":
                return

    @property
    def score(self) -> float:
        """The low end of the first worth's interval, but no more than any later worth.

        Runs that are the opponent's own narrow the interval, which earns nothing.
        """
        first, *later = self.duels
        limits = [first.worth.worth_low, *(duel.worth.worth for duel in later if duel.worth.pairs)]
        if first.probing and first.probing.identical and first.worth.verdict != "better":
            limits.append(_TWINS_SCORE * (first.worth.worth or 0))
        return max(min(limit or 0 for limit in limits), LEAST_VALID)
