"""The hooks through which a bundle adds its components. Each returns a list."""

from collections.abc import Iterable
from pathlib import Path

import pluggy

from harness.core.components import (
    Aspiration,
    Champion,
    InstanceGenerator,
    Move,
    Problem,
    Solver,
    Strategy,
    TabuList,
)

hookspec = pluggy.HookspecMarker("harness")
hookimpl = pluggy.HookimplMarker("harness")


class Hooks:
    @hookspec
    def harness_problems(self) -> Iterable[type[Problem]]:
        """Subclasses of `Problem`."""
        return ()

    @hookspec
    def harness_instances(self) -> Iterable[type[InstanceGenerator]]:
        """Subclasses of `InstanceGenerator`."""
        return ()

    @hookspec
    def harness_moves(self) -> Iterable[type[Move]]:
        """Subclasses of `Move`."""
        return ()

    @hookspec
    def harness_tabu_lists(self) -> Iterable[type[TabuList]]:
        """Subclasses of `TabuList`."""
        return ()

    @hookspec
    def harness_aspirations(self) -> Iterable[type[Aspiration]]:
        """Subclasses of `Aspiration`."""
        return ()

    @hookspec
    def harness_strategies(self) -> Iterable[type[Strategy]]:
        """Subclasses of `Strategy`."""
        return ()

    @hookspec
    def harness_solvers(self) -> Iterable[type[Solver]]:
        """Subclasses of `Solver`."""
        return ()

    @hookspec
    def harness_champions(self) -> Iterable[type[Champion]]:
        """Subclasses of `Champion`."""
        return ()

    @hookspec
    def harness_suites(self) -> Iterable[Path]:
        """Paths of suite files. A suite is named after its file."""
        return ()


COMPONENT_HOOKS = {
    "harness_problems": Problem,
    "harness_instances": InstanceGenerator,
    "harness_moves": Move,
    "harness_tabu_lists": TabuList,
    "harness_aspirations": Aspiration,
    "harness_strategies": Strategy,
    "harness_solvers": Solver,
    "harness_champions": Champion,
}
