"""Describes the settings that `tune` may try: the choices of a sweep, and their parameters."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from harness.compare.run_cache import SolverByProblem
from harness.compare.tuning_ranges import Dimension, dimensions, paths_of, with_values
from harness.core import specs
from harness.core.components import Problem, Solver
from harness.core.errors import InputError, Unsupported, unknown
from harness.discovery.registry import Registry


@dataclass(frozen=True)
class Setting:
    """One candidate in tuning: a choice of the sweep, with values for its parameters.

    `choice` is an index. `values` has, by path, only the values that differ from the choice's own.
    """

    choice: int
    values: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Change:
    """One parameter or choice that could be tuned, with its default and its tuned value.

    `undone` is the tuned setting with just this one put back to its default.
    """

    name: str
    range: str
    default: Any
    tuned: Any
    undone: Setting | None


class Space:
    """All the settings that a spec or a sweep leaves open.

    Choice 0 is the default: the choice that is nearest to the solver's own defaults.
    """

    def __init__(
        self, registry: Registry, sweep: str, problems: Sequence[Problem], wanted: Sequence[str]
    ) -> None:
        found: dict[str, dict[Problem, Solver]] = {}
        for spec in registry.solver_specs(sweep):
            for problem in problems:
                with suppress(Unsupported):
                    solver = registry.create(Solver, spec, problem)
                    found.setdefault(spec, {})[problem] = solver
        self.problems = max((list(own) for own in found.values()), key=len)
        self._specs = [spec for spec, own in found.items() if list(own) == self.problems]
        self._specs.sort(key=lambda spec: str(found[spec][self.problems[0]]).count("="))
        self._solvers = [found[spec] for spec in self._specs]
        self._open_specs = [
            self._opened(*pair) for pair in zip(self._solvers, self._specs, strict=True)
        ]
        self._wanted, self.choices = wanted, len(self._specs)
        paths = {path for own in self._solvers for path in paths_of(own[self.problems[0]])}
        for name in {text.partition("=")[0] for text in wanted} - paths:
            raise unknown("parameter", name, paths)
        if not any([self.dimensions(each) for each in range(self.choices)]) and self.choices == 1:  # noqa: C419
            raise InputError(
                f"{sweep} has no open parameter with a range. Give --param NAME=LOW:HIGH."
            )

    def _opened(self, solvers: dict[Problem, Solver], spec: str) -> str:
        """Replace `auto` in `solvers` by its champion's parts, so that those can be tuned.

        It returns the spec whose values stay fixed, which is empty for a champion.
        """
        resolved = {problem: solver.resolved(problem) for problem, solver in solvers.items()}
        if resolved == solvers:
            return spec
        if len(set(resolved.values())) > 1:
            raise InputError(
                f"{spec} has other parts on each problem. Pick one problem's instances with -i."
            )
        solvers |= resolved
        return ""

    def dimensions(self, choice: int) -> list[Dimension]:
        return dimensions(
            self._solvers[choice][self.problems[0]], self._open_specs[choice], self._wanted
        )

    def contender(self, setting: Setting) -> SolverByProblem:
        """The setting's solver for each problem. Contradictory values raise `InputError`."""
        return {p: with_values(s, setting.values) for p, s in self._solvers[setting.choice].items()}

    def spec(self, setting: Setting) -> str:
        return str(self.contender(setting)[self.problems[0]])

    def changes(self, tuned: Setting) -> list[Change]:
        """A `Change` for each key that the sweep varies, and for each tunable parameter."""
        parsed = [{"solver": name} | own for name, own in map(specs.parse, self._specs)]
        own, found = parsed[tuned.choice], []
        for key, chosen in own.items():
            if len(offered := {each[key] for each in parsed if key in each}) > 1:
                default, undone = parsed[0].get(key, chosen), None
                if default != chosen and (back := own | {key: default}) in parsed:
                    kept = {p: v for p, v in tuned.values.items() if p.partition(".")[0] != key}
                    undone = Setting(parsed.index(back), {} if key == "solver" else kept)
                found.append(Change(key, f"{len(offered)} choices", default, chosen, undone))
        for each in self.dimensions(tuned.choice):
            others = {path: value for path, value in tuned.values.items() if path != each.path}
            undone = Setting(tuned.choice, others) if each.path in tuned.values else None
            value = tuned.values.get(each.path, each.default)
            found.append(Change(each.path, str(each), each.default, value, undone))
        return found
