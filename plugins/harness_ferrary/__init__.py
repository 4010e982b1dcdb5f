"""Cell formation by grouping efficacy, the problem of Ferrary et al."""

from harness import InstanceGenerator, Move, Problem, hookimpl
from harness_ferrary.generator import PlantedInstances
from harness_ferrary.instance import Incidence
from harness_ferrary.moves import Exchange, Transfer
from harness_ferrary.problem import CellEfficacy

__all__ = ["CellEfficacy", "Exchange", "Incidence", "Transfer"]


@hookimpl
def harness_problems() -> list[type[Problem]]:
    return [CellEfficacy]


@hookimpl
def harness_instances() -> list[type[InstanceGenerator]]:
    return [PlantedInstances]


@hookimpl
def harness_moves() -> list[type[Move]]:
    return [Transfer, Exchange]
