"""Generic solvers and parts, which work on any problem."""

from harness import Aspiration, Solver, Strategy, TabuList, hookimpl
from harness_baselines.aspiration import Best
from harness_baselines.command import Command
from harness_baselines.highs import dual_prices
from harness_baselines.linear import LinearModel
from harness_baselines.populations import Memetic, Relinking
from harness_baselines.solvers import Anneal, Descent, Random, Tabu
from harness_baselines.strategies import BackJump, Bare, Frequency, Iterated, Restart
from harness_baselines.tabu_lists import Recency

__all__ = [
    "Anneal",
    "Best",
    "Command",
    "Descent",
    "Iterated",
    "LinearModel",
    "Memetic",
    "Random",
    "Recency",
    "Tabu",
    "dual_prices",
]


@hookimpl
def harness_tabu_lists() -> list[type[TabuList]]:
    return [Recency]


@hookimpl
def harness_aspirations() -> list[type[Aspiration]]:
    return [Best]


@hookimpl
def harness_strategies() -> list[type[Strategy]]:
    return [Bare, Restart, Iterated, Frequency, BackJump, Relinking, Memetic]


@hookimpl
def harness_solvers() -> list[type[Solver]]:
    return [Tabu, Anneal, Descent, Random, Command]
