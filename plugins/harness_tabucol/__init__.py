"""Graph colouring, and Hertz and de Werra's TabuCol."""

from harness import Champion, InstanceGenerator, Move, Problem, Solver, TabuList, hookimpl
from harness_tabucol.champion import ColouringChampion
from harness_tabucol.generator import ColouringGraphs
from harness_tabucol.graph import Graph
from harness_tabucol.moves import Recolour
from harness_tabucol.problem import GraphColouring
from harness_tabucol.solver import TabuCol
from harness_tabucol.tabu_lists import Galinier

__all__ = ["ColouringGraphs", "Galinier", "Graph", "GraphColouring", "Recolour", "TabuCol"]


@hookimpl
def harness_problems() -> list[type[Problem]]:
    return [GraphColouring]


@hookimpl
def harness_instances() -> list[type[InstanceGenerator]]:
    return [ColouringGraphs]


@hookimpl
def harness_moves() -> list[type[Move]]:
    return [Recolour]


@hookimpl
def harness_tabu_lists() -> list[type[TabuList]]:
    return [Galinier]


@hookimpl
def harness_solvers() -> list[type[Solver]]:
    return [TabuCol]


@hookimpl
def harness_champions() -> list[type[Champion]]:
    return [ColouringChampion]
