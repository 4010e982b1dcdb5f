"""The generic solvers: each runs on any problem, with any of its moves."""

import math

from harness import (
    Aspiration,
    InputError,
    Move,
    Problem,
    Search,
    Solution,
    Solver,
    Strategy,
    TabuList,
    Unsupported,
    param,
)
from harness.search import AllTabu, Walk, anneal
from harness_baselines.aspiration import Best
from harness_baselines.loops import descend, wander
from harness_baselines.strategies import Bare
from harness_baselines.tabu_lists import Recency


class WalkingSolver(Solver):
    """A solver that walks by some of the problem's moves from a random start."""

    move: tuple[Move, ...] | None = param(None, "The moves; none means the problem's own choice.")

    def check_problem(self, problem: Problem) -> None:
        super().check_problem(problem)
        if not (self.move or problem.default_moves()):
            raise Unsupported(f"{self.name} needs a move, and {problem.name} has no default one")

    def solve(self, search: Search) -> Solution:
        walk = search.walk(self.move)
        self.explore(walk)
        return search.best_of(walk)

    def explore(self, walk: Walk) -> None:
        raise NotImplementedError


class Tabu(WalkingSolver):
    """Tabu search with any moves, tabu list, aspiration and long-term strategy.

    Each iteration makes the best move that is not tabu or that an aspiration criterion allows.
    """

    name = "tabu"

    tabu: TabuList = param(Recency(), "The tabu list.")
    aspiration: tuple[Aspiration, ...] | None = param((Best(),), "Aspiration criteria.")
    all_tabu: AllTabu = param(
        "best", "When every move is tabu: make the best, make a random one, or let time pass."
    )
    strategy: Strategy = param(Bare(), "What it does when the search stops gaining.")

    def solve(self, search: Search) -> Solution:
        if isinstance(self.strategy, Bare):
            return super().solve(search)
        walk = search.walk(self.move)
        self.strategy.run(search, self.tabu.search(walk, self.aspiration, self.all_tabu))
        return search.best_of(walk)

    def explore(self, walk: Walk) -> None:
        self.tabu.search(walk, self.aspiration, self.all_tabu).run()


class Anneal(WalkingSolver):
    """Simulated annealing that cools over the whole budget.

    The temperature is steered so that the share of worsening proposals that is accepted falls
    geometrically from `hot` to `cold`. Where deltas span orders of magnitude, it cools many times
    instead. An iteration makes as many proposals as there are moves.
    """

    name = "anneal"

    hot: float = param(0.03, "The accepted share at the start.", above=0, at_most=0.99)
    cold: float = param(0.002, "The accepted share at the end.", above=0, at_most=0.99)

    def validate(self) -> None:
        if self.cold > self.hot:
            raise InputError(f"anneal: cold ({self.cold:g}) must be at most hot ({self.hot:g}).")

    def explore(self, walk: Walk) -> None:
        anneal(walk, self.hot, self.cold, reheats=True)


class Descent(WalkingSolver):
    """Steepest descent, restarted at each local optimum.

    A restart is a series of random moves, and counts as one iteration.
    """

    name = "descent"

    restart: float = param(
        1.0,
        "Random moves per restart, times the number of elements; 0 ends the run instead.",
        at_least=0,
        at_most=1e6,
    )

    def explore(self, walk: Walk) -> None:
        descend(walk, math.ceil(self.restart * len(walk.state.slots)))


class Random(WalkingSolver):
    """A random walk that keeps the best solution on its way: the floor for any other solver."""

    name = "random"

    def explore(self, walk: Walk) -> None:
        wander(walk)
