"""Holds the search state of cell-efficacy.

Elements are the machines, then the parts. No single transfer can open or close a cell that must
hold both machines and parts, so that rule is soft during the search. The guide is

    −(inside − weight · shortfall) / (operations + area − inside),

where `inside` counts the operations within cells, `area` is Σ machines·parts over the cells, and
`shortfall` is the number of transfers that would make every cell legal. With no shortfall that is
minus the efficacy. The weight rises while the search stays infeasible and falls while it stays
feasible.
"""

import numpy as np

from harness.search import Array, Candidate
from harness_cells.incidence import Incidence
from harness_cells.states import CellsState

MACHINE, PART = 0, 1

_PATIENCE = 10
_WEIGHT_STEP = 1.5
_LIGHTEST = 0.1


class CellState(CellsState):
    """`links[cell, element]` counts the element's operations with the members of the cell.

    `sizes[kind, cell]` counts machines and parts. `partners[starts[e]:starts[e + 1]]` are the
    elements that share an operation with e. `spare` is the first empty cell. No cell ever holds
    more than `magazine` machines.
    """

    links: Array
    sizes: Array
    partners: Array
    starts: Array
    machines: int
    minimum: int
    magazine: int
    operations: int
    inside: int
    area: int
    shortfall: int = 0
    spare: int = 0
    weight: float = 1.0
    streak: int = 0

    def cost(self) -> float:
        return self.cost_after(0, 0, 0)

    def cost_after(self, more_inside: int, more_area: int, more_shortfall: int) -> float:
        inside = self.inside + more_inside
        penalty = self.weight * (self.shortfall + more_shortfall)
        return (penalty - inside) / (self.operations + self.area + more_area - inside)

    def transfer_delta(self, element: int, target: int) -> float:
        source, kind = self.slots[element], self.kinds[element]
        after = self.cost_after(
            self.links[target, element] - self.links[source, element],
            self.sizes[1 - kind, target] - self.sizes[1 - kind, source],
            self.shortfall_change(target, kind, 1) + self.shortfall_change(source, kind, -1),
        )
        return after - self.cost()

    def cost_of(self, slots: Array) -> float:
        """The cost of another assignment, which must be feasible."""
        inside = area = 0
        for machine in range(self.machines):
            for part in self.partners[self.starts[machine] : self.starts[machine + 1]]:
                inside += slots[part] == slots[machine]
            for part in range(self.machines, len(slots)):
                area += slots[part] == slots[machine]
        return -inside / (self.operations + area - inside)

    def feasible(self) -> bool:
        return self.shortfall == 0

    def adapt(self) -> bool:
        """`streak` counts feasible iterations in a row, or infeasible ones below zero."""
        if self.minimum == 0:
            return False
        self.streak = max(self.streak, 0) + 1 if self.feasible() else min(self.streak, 0) - 1
        if abs(self.streak) < _PATIENCE:
            return False
        weight = self.weight / _WEIGHT_STEP if self.streak > 0 else self.weight * _WEIGHT_STEP
        self.weight = min(max(weight, _LIGHTEST), float(self.operations))
        self.streak = 0
        return True

    def population(self, cell: int) -> int:
        return self.sizes[MACHINE, cell] + self.sizes[PART, cell]

    def lone_elements(self) -> int:
        count = 0
        for cell in range(self.slot_count):
            count += self.population(cell) == 1
        return count

    def cell_shortfall(self, one_kind: int, other_kind: int) -> int:
        """The transfers that would fill a cell up to the minimum, or empty it."""
        missing = max(self.minimum - one_kind, 0) + max(self.minimum - other_kind, 0)
        return min(missing, one_kind + other_kind)

    def shortfall_change(self, cell: int, kind: int, gained: int) -> int:
        """The change in a cell's shortfall if it gains (or loses) an element of this kind."""
        same, other = self.sizes[kind, cell], self.sizes[1 - kind, cell]
        return self.cell_shortfall(same + gained, other) - self.cell_shortfall(same, other)

    def apply(self, move: Candidate) -> None:
        for element, source, target in move.transfers():
            self._count(element, source, -1)
            self._count(element, target, 1)
            self.slots[element] = target
        self.spare = self.first_empty()

    def _count(self, element: int, cell: int, sign: int) -> None:
        """Add an element to a cell's totals, or with a sign of -1 take it out."""
        kind, links = self.kinds[element], self.links[cell]
        self.inside += sign * links[element]
        self.area += sign * self.sizes[1 - kind, cell]
        self.shortfall += self.shortfall_change(cell, kind, sign)
        self.sizes[kind, cell] += sign
        for partner in self.partners[self.starts[element] : self.starts[element + 1]]:
            links[partner] += sign


def most_cells(instance: Incidence, minimum: int) -> int:
    """The most cells that can each hold `minimum` machines and parts, and at least one of each."""
    return min(instance.matrix.shape) // max(minimum, 1)


def build_state(instance: Incidence, minimum: int, magazine: int, slots: Array) -> CellState:
    machines, parts = instance.matrix.shape
    # One more than can be complete: a cell being opened, or the second of two residual cells.
    cell_count = most_cells(instance, minimum) + 1
    if minimum == 0 and magazine < machines:  # machines without parts may fill several cells
        cell_count += machines // magazine
    if minimum == 0 and instance.wishes:  # and so may those that are kept together or apart
        cell_count = machines + 1
    kinds = np.repeat([MACHINE, PART], [machines, parts])
    rows, columns = np.nonzero(instance.matrix)
    owners = np.concatenate([rows, columns + machines])
    partners = np.concatenate([columns + machines, rows])
    links = np.zeros((cell_count, len(slots)), np.int64)
    np.add.at(links, (slots[partners], owners), 1)
    sizes = np.zeros((2, cell_count), np.int64)
    np.add.at(sizes, (kinds, slots), 1)
    state = CellState(
        slots=slots,
        slot_count=cell_count,
        kinds=kinds,
        links=links,
        sizes=sizes,
        partners=partners[np.argsort(owners, kind="stable")],
        starts=np.concatenate([[0], np.bincount(owners, minlength=len(slots)).cumsum()]),
        machines=machines,
        minimum=minimum,
        magazine=magazine,
        operations=len(rows),
        inside=int((slots[rows] == slots[columns + machines]).sum()),
        area=int(sizes[MACHINE] @ sizes[PART]),
    )
    state.shortfall = sum(state.cell_shortfall(*counts) for counts in sizes.T.tolist())
    state.spare = state.first_empty()
    return state
