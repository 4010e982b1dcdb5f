"""This module declares how a bundle adds its components and suites: in one list, or by hooks."""

import pluggy

from harness.core.components import (
    Aspiration,
    Champion,
    Component,
    InstanceGenerator,
    Move,
    Problem,
    Solver,
    Strategy,
    TabuList,
)
from harness.core.parts import Cooling, Crossover, Improver, Replacement, Rule, Start

hookimpl = pluggy.HookimplMarker("harness")

COMPONENT_LIST = "harness_components"
"""The attribute in which a bundle lists component classes of any kind, and paths of suites."""

COMPONENT_HOOKS: dict[str, type[Component]] = {
    "harness_problems": Problem,
    "harness_solvers": Solver,
    "harness_improvers": Improver,
    "harness_moves": Move,
    "harness_tabu_lists": TabuList,
    "harness_aspirations": Aspiration,
    "harness_strategies": Strategy,
    "harness_starts": Start,
    "harness_crossovers": Crossover,
    "harness_replacements": Replacement,
    "harness_coolings": Cooling,
    "harness_rules": Rule,
    "harness_champions": Champion,
    "harness_instances": InstanceGenerator,
}
"""For each hook that returns a list of classes, their base. `harness list` keeps this order."""

SUITE_HOOK = "harness_suites"
"""The hook that returns paths of suite files. A suite is named after its file."""
