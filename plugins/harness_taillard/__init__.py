"""This bundle has the quadratic assignment problem, and Taillard's robust taboo search."""

from harness import (
    Aspiration,
    Champion,
    InstanceGenerator,
    Move,
    Problem,
    Solver,
    Strategy,
    TabuList,
    hookimpl,
)
from harness_cells import find_charts, read_chart
from harness_taillard.aspiration import Overdue
from harness_taillard.champion import QapChampion
from harness_taillard.champion.beam import Beam
from harness_taillard.champion.flattening import Flattened
from harness_taillard.fixing import FreePart, check_fixed, fixed_pairs
from harness_taillard.generator import TaillardInstances
from harness_taillard.instance import QapInstance, check_units, is_qaplib
from harness_taillard.moves import Swap
from harness_taillard.problem import Qap
from harness_taillard.solution_files import place_of_each, read_sln
from harness_taillard.solver import Taillard
from harness_taillard.tabu_lists import Robust, RobustCubic

__all__ = [
    "FreePart",
    "Overdue",
    "Qap",
    "QapInstance",
    "Robust",
    "RobustCubic",
    "Swap",
    "Taillard",
    "check_fixed",
    "check_units",
    "find_charts",
    "fixed_pairs",
    "is_qaplib",
    "place_of_each",
    "read_chart",
    "read_sln",
]


@hookimpl
def harness_problems() -> list[type[Problem]]:
    return [Qap]


@hookimpl
def harness_instances() -> list[type[InstanceGenerator]]:
    return [TaillardInstances]


@hookimpl
def harness_moves() -> list[type[Move]]:
    return [Swap]


@hookimpl
def harness_tabu_lists() -> list[type[TabuList]]:
    return [Robust, RobustCubic]


@hookimpl
def harness_aspirations() -> list[type[Aspiration]]:
    return [Overdue]


@hookimpl
def harness_solvers() -> list[type[Solver]]:
    return [Taillard]


@hookimpl
def harness_strategies() -> list[type[Strategy]]:
    return [Beam, Flattened]


@hookimpl
def harness_champions() -> list[type[Champion]]:
    return [QapChampion]
