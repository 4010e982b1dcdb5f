"""This module puts a user's parts into a champion, as the spec `auto[tabu=robust]` asks."""

from typing import TYPE_CHECKING, Any, TypeVar

from harness.core import specs
from harness.core.components import (
    Aspiration,
    Champion,
    Component,
    Move,
    Problem,
    Solution,
    Solver,
    Strategy,
    TabuList,
    nested,
    remade,
)
from harness.core.errors import Unsupported
from harness.core.parameters import param, parameters_of
from harness.core.parts import Cooling, Crossover, Improver, Replacement, Rule, Start

if TYPE_CHECKING:
    from harness.core.solving import Search

C = TypeVar("C", bound=Component)


def with_parts(component: C, kind: type[Component], new: Any) -> tuple[C, int]:
    """Replace each part of a kind by `new`, to any depth. Return the result and the count.

    A new improver that has no strategy takes over the strategy of the improver that it replaces.
    """
    values, count, offered = {}, 0, new if isinstance(new, tuple) else (new,)

    def replaced(part: Component) -> Component:
        nonlocal count
        if kind is Improver and isinstance(part, Improver):
            count += 1
            keeps = part.strategy and not (new.strategy and new.strategy.has_rounds)
            return new.changed(strategy=part.strategy) if keeps else new
        part, inside = with_parts(part, kind, new)
        count += inside
        return part

    for parameter in parameters_of(component):
        value = getattr(component, parameter.name)
        is_unused = kind is Strategy and not (isinstance(value, Strategy) and value.has_rounds)
        is_place = parameter.component_kind == kind.kind and kind is not Improver and not is_unused
        if is_place and (fitting := tuple(e for e in offered if isinstance(e, parameter.item))):
            value, count = fitting if parameter.many else fitting[-1], count + 1
        elif parameter.component_kind and value:
            value = tuple(map(replaced, value)) if parameter.many else replaced(value)
        values[parameter.name] = value
    return (remade(component, values) if count else component), count


class Composed(Solver):
    """The base of `auto`: a solver that runs a champion, with some of its parts replaced.

    Each part that is given replaces all parts of its kind in the champion.
    """

    honours_constraints = True

    champion: Champion | None = param(None, "The champion to run; by default the problem's own.")
    improver: Improver | None = param(None, "Replaces the champion's improvers.")
    move: tuple[Move, ...] | None = param(None, "Replaces the champion's moves.")
    tabu: TabuList | None = param(None, "Replaces the champion's tabu lists.")
    aspiration: tuple[Aspiration, ...] | None = param(
        None, "Replaces the champion's aspiration criteria."
    )
    strategy: Strategy | None = param(None, "Replaces the champion's strategies.")
    start: Start | None = param(None, "Replaces the champion's starts.")
    crossover: Crossover | None = param(None, "Replaces the champion's crossovers.")
    replacement: Replacement | None = param(None, "Replaces the champion's replacement rules.")
    cooling: Cooling | None = param(None, "Replaces the champion's schedules of temperatures.")
    rule: tuple[Rule, ...] | None = param(None, "Each replaces the champion's rule in its role.")

    def champion_for(self, problem: Problem) -> Champion:
        """The champion to run on the problem if the parameter `champion` is not given."""
        raise NotImplementedError("this solver needs the method champion_for")

    def _own(self, problem: Problem) -> Champion:
        champion = self.champion or self.champion_for(problem)
        if champion.constrained and problem.side_constraints():
            champion = champion.changed(solver=champion.constrained)
        for each in parameters_of(Composed):
            if each.item is not Champion and (part := getattr(self, each.name)):
                changed, count = with_parts(champion, each.item, part)
                if not count:
                    raise Unsupported(_lacking(champion, problem, each.name, specs.write(part)))
                champion = changed
        return champion

    def check_problem(self, problem: Problem) -> None:
        """Raise `Unsupported` if the champion cannot take the given parts or the problem."""
        if problem.side_constraints() and not hasattr(self._own(problem), "solver"):
            raise Unsupported(f"the champion of {problem.name} cannot honour its constraints")
        for part in nested(self._own(problem)):
            part.check_problem(problem)

    def resolved(self, problem: Problem) -> Solver:
        """The champion's `solver` with the given parts in place, or this solver if it has none."""
        return getattr(self._own(problem), "solver", self)

    def solve(self, search: "Search") -> Solution:
        """Run the champion with the given parts in place."""
        return self._own(search.problem).solve(search)


def changes_nothing(solver: Solver, problem: Problem) -> bool:
    """Whether a solver is given parts that its champion has in the same places anyway."""
    if not isinstance(solver, Composed):
        return False
    plain = remade(solver, {"champion": solver.champion})
    return solver != plain and solver._own(problem) == plain._own(problem)


def _lacking(champion: Champion, problem: Problem, key: str, part: str) -> str:
    """Why a champion cannot take a part, and which solver can."""
    _, *parts = nested(champion)
    active = (each for each in parts if getattr(each, "has_rounds", True))
    own = ", ".join(dict.fromkeys(f"{each.kind} {each.name}" for each in active))
    nearest = f"tabu[{key}={part}]"
    if key in ("start", "crossover", "replacement"):
        nearest = f"tabu[strategy=memetic[{key}={part}]]"
    has = f"Its parts are: {own}" if own else "It is not made of parts"
    lack = f"the champion of {problem.name} has no part of the kind {key}. {has}"
    if key in ("cooling", "rule"):  # no generic solver takes one
        return lack
    return f"{lack}. The nearest solver that takes one is {part if key == 'improver' else nearest}"
