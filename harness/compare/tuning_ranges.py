"""Finds the parameters of a solver that can be tuned, and the range to search for each."""

import math
import typing
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeVar

from harness.core import specs
from harness.core.components import Component, remade
from harness.core.errors import InputError
from harness.core.parameters import Parameter, parameters_of

C = TypeVar("C", bound=Component)

_SPAN = 10


@dataclass(frozen=True)
class Dimension:
    """One tunable parameter, with its `choices` or its range from `low` to `high`.

    `path` names it within the solver, as in `tabu.tenure`.
    """

    path: str
    parameter: Parameter
    default: Any
    choices: tuple[Any, ...] = ()
    low: float = 0
    high: float = 0

    def __str__(self) -> str:
        if self.choices:
            return ", ".join(map(specs.write, self.choices))
        return f"{self.low:g} to {self.high:g}"

    def holds(self, value: Any) -> bool:
        return (
            value in self.choices
            if self.choices
            else value is not None and self.low <= value <= self.high
        )

    @property
    def is_wide(self) -> bool:
        """Whether its range is best searched on a log scale."""
        return self.low > 0 and self.high > _SPAN * self.low

    def suggest(self, trial: Any, name: str) -> Any:
        """A value for an Optuna trial."""
        if self.choices:
            return trial.suggest_categorical(name, self.choices)
        log = self.is_wide
        if self.parameter.item is int:
            return trial.suggest_int(name, math.ceil(self.low), int(self.high), log=log)
        value = trial.suggest_float(name, self.low, self.high, log=log)
        rounded = float(f"{value:.3g}")  # for a spec that can be typed
        return rounded if value != self.default and self.holds(rounded) else value


def _dimension(path: str, parameter: Parameter, value: Any) -> Dimension:
    """A parameter with its declared tuning range, or else its limits near the present value.

    Near means within a factor of ten.
    """
    found = Dimension(path, parameter, value)
    if parameter.item is bool or typing.get_origin(parameter.item) is Literal:
        return replace(found, choices=typing.get_args(parameter.item) or (False, True))
    if parameter.tune:
        return replace(found, low=parameter.tune[0], high=parameter.tune[1])
    low, high = parameter.at_least, parameter.at_most
    if value is not None and value > 0:
        lowest = math.nextafter(parameter.above, math.inf) if parameter.above else low
        low = max(value / _SPAN, lowest or 0) if low != 0 or not high or high > _SPAN * value else 0
        high = min(value * _SPAN, math.inf if high is None else high)
    return found if low is None or high is None else replace(found, low=low, high=high)


def _named(parts: Sequence[Component], prefix: str) -> dict[str, Component]:
    """The parts by their paths. Parts that share a name are numbered: tabu1, tabu2."""
    names = [part.name for part in parts]
    numbers = (
        names[:n].count(name) + 1 if names.count(name) > 1 else "" for n, name in enumerate(names)
    )
    return {
        f"{prefix}{part.name}{number}.": part for part, number in zip(parts, numbers, strict=True)
    }


def _walk(component: Component, spec: str, prefix: str) -> Iterator[tuple[Dimension, bool]]:
    """Each parameter to any depth, and whether the spec sets it."""
    settings = specs.parse(spec)[1] if spec else {}
    for parameter in parameters_of(component):
        name, value = parameter.name, getattr(component, parameter.name)
        if parameter.component_kind and value:
            texts = specs.split(settings[name], "+") if name in settings else []
            parts = (
                _named(value, f"{prefix}{name}.") if parameter.many else {f"{prefix}{name}.": value}
            )
            for place, (path, part) in enumerate(parts.items()):
                yield from _walk(part, texts[place] if texts else "", path)
        elif not (parameter.component_kind or parameter.many or parameter.item is str):
            yield _dimension(prefix + name, parameter, value), name in settings


def paths_of(solver: Component) -> list[str]:
    return [dimension.path for dimension, _ in _walk(solver, "", "")]


def dimensions(solver: Component, spec: str, wanted: Sequence[str]) -> list[Dimension]:
    """The parameters to tune: those named in `wanted`, or else all that the spec leaves open.

    Each of `wanted` is NAME or NAME=LOW:HIGH. A name that this solver lacks is ignored.
    """
    found = list(_walk(solver, spec, ""))
    if not wanted:
        return [
            each for each, fixed in found if not fixed and (each.choices or each.low < each.high)
        ]
    by_path = {dimension.path: dimension for dimension, _ in found}
    named = ((text, by_path.get(text.partition("=")[0])) for text in wanted)
    return [_narrowed(dimension, text) for text, dimension in named if dimension]


def _narrowed(dimension: Dimension, text: str) -> Dimension:
    path, _, limits = text.partition("=")
    if limits:
        if dimension.choices or limits.count(":") != 1:
            raise InputError(f"cannot read '{text}': write NAME, or for a number NAME=LOW:HIGH.")
        low, high = (dimension.parameter.check(each, "tune") for each in limits.split(":"))
        dimension = replace(dimension, low=low, high=high)
    if not (dimension.choices or dimension.low < dimension.high):
        raise InputError(f"{path} needs a range: write {path}=LOW:HIGH, with LOW below HIGH.")
    return dimension


def with_values(component: C, values: Mapping[str, Any], prefix: str = "") -> C:
    """The component with these values, by path, in place of its own."""
    given = {}
    for parameter in parameters_of(component):
        path, value = prefix + parameter.name, getattr(component, parameter.name)
        if parameter.component_kind and value and parameter.many:
            value = tuple(
                with_values(part, values, own) for own, part in _named(value, f"{path}.").items()
            )
        elif parameter.component_kind and value:
            value = with_values(value, values, f"{path}.")
        given[parameter.name] = values.get(path, value)
    return remade(component, given)
