"""Generic solvers and parts, which work on any problem."""

from harness import Aspiration, Solver, TabuList, hookimpl
from harness_baselines.aspiration import Best
from harness_baselines.command import Command
from harness_baselines.highs import dual_prices
from harness_baselines.linear import LinearModel
from harness_baselines.solvers import Anneal, Descent, Random, Tabu
from harness_baselines.tabu_lists import Recency

__all__ = [
    "Anneal",
    "Best",
    "Command",
    "Descent",
    "LinearModel",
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
def harness_solvers() -> list[type[Solver]]:
    return [Tabu, Anneal, Descent, Random, Command]
