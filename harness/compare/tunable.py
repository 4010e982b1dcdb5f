"""Describes a solver's parameters and their ranges for an outside tuner, such as irace."""

from collections.abc import Mapping
from typing import Any

from harness.compare.tuning_ranges import Dimension, dimensions, with_values
from harness.core import specs
from harness.core.components import Problem, Solver
from harness.core.errors import InputError, Unsupported, unknown
from harness.discovery.registry import Registry


def _described(dimension: Dimension) -> dict[str, Any]:
    found = {"name": dimension.path, "default": dimension.default}
    if dimension.choices:
        return found | {"type": "choice", "choices": list(map(specs.write, dimension.choices))}
    ends = {"low": dimension.low, "high": dimension.high, "log": dimension.is_wide}
    return found | {"type": dimension.parameter.item.__name__, **ends}


class Tunable:
    """The parameters that `harness tune` would vary in a solver on one problem.

    `parameters` is a list of dictionaries, each with a `name`, a `default` and a `type`. One of the
    type `choice` also has `choices`. An `int` or a `float` also has `low`, `high` and `log`, which
    is true if its range is best searched on a log scale. `sense` is the problem's, `min` or `max`.

    For example:

        space = harness.tunable("anneal", "qap")
        print([parameter["name"] for parameter in space.parameters])
        space.spec({"hot": 0.1})  # 'anneal[hot=0.1]'
    """

    def __init__(self, registry: Registry, solver: str, problem: str) -> None:
        on = registry.create(Problem, problem)
        given = registry.create(Solver, solver, on)
        self._registry, self._solver = registry, given.resolved(on)
        found = dimensions(self._solver, solver if self._solver is given else "", ())
        self._dimensions = {dimension.path: dimension for dimension in found}
        self.parameters = list(map(_described, found))
        self.sense = on.sense

    def spec(self, values: Mapping[str, Any]) -> str:
        """The spec of the solver with these values, by parameter name. A value may be text.

        Values that are each valid, but contradict each other, raise `Unsupported`.
        """
        checked = {}
        for name, value in values.items():
            if name not in self._dimensions:
                raise unknown("parameter", name, self._dimensions)
            checked[name] = self._dimensions[name].parameter.check(value, self._solver.name)
        try:
            return self._registry.spec_of(with_values(self._solver, checked))
        except InputError as error:
            raise Unsupported(str(error)) from None
