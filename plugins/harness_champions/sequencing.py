"""The champion for cell-sequencing: annealing by ruin and recreate.

A step lifts a few loads out, may move machine copies between cells, and puts the loads back.
"""

import math

import numpy as np

from harness import Search, Solution
from harness.search import Array, Compiled, Monitor, Rng, copy, kernel
from harness_baselines import Tabu
from harness_champions.packing import MAX_CELLS, Packing, start_packing
from harness_papaioannou import TENTHS

_STEPS_PER_ITERATION = 64
_REPACK, _FETCH = 0.3, 0.35
"""The shares of steps that repack one type, and that fetch one machine. The rest move a part."""
_HOT, _COLD = 0.35, 0.06
"""Temperatures, as shares of the cost of one more cell and set-up."""


class Workshop(Compiled):
    """`cells[copy]` places the machines. `moved` lists the (copy, old cell) of the current step."""

    packing: Packing
    cells: Array
    types: Array
    first_copy: Array
    sizes: Array
    min_size: int
    max_size: int
    moved: Array
    new_costs: Array
    best_cells: Array
    best_amounts: Array
    rng: Rng
    moved_count: int = 0
    cost: float = 0.0
    best_cost: float = math.inf

    def step(self, temperature: float) -> None:
        packing, rng = self.packing, self.rng
        packing.lifted_count = self.moved_count = 0
        operation, kind = rng.below(len(packing.types)), rng.random()
        part, target = packing.parts[operation], self.cells[rng.below(len(self.cells))]
        if kind < _REPACK:
            packing.lift(operation)
            self._lift_some(packing.types[operation], -1, 0.5)
            part = -1
        elif kind < _REPACK + _FETCH:
            self._bring(operation, self._cell_of_sibling(operation, target), 1.0)
            part = -1
        else:
            target = self._cell_of_sibling(operation, target) if rng.random() < 0.7 else target
            for each in range(packing.first_operation[part], packing.first_operation[part + 1]):
                if packing.masks[each] != 1 << target:
                    self._bring(each, target, 0.3)
        self._recreate(part, target)
        self._settle(-temperature * math.log(1.0 - rng.random()))

    def _cell_of_sibling(self, operation: int, otherwise: int) -> int:
        """A random cell that the operation's part visits."""
        own = self.packing.cells_of(self.packing.parts[operation])
        own = own if _several(own) or self.rng.random() < 0.5 else 0
        chosen, seen = otherwise, 0
        for cell in range(len(self.sizes)):
            if own >> cell & 1 and self.packing.masks[operation] != 1 << cell:
                seen += 1
                chosen = cell if self.rng.below(seen) == 0 else chosen
        return chosen

    def _bring(self, operation: int, target: int, fetch_anyway: float) -> None:
        """Lift an operation and make room for it in a cell, if need be by fetching a machine."""
        kind, rng = self.packing.types[operation], self.rng
        first, count = self.first_copy[kind], self.first_copy[kind + 1] - self.first_copy[kind]
        machine, present = first + rng.below(count), False
        for each in range(first, first + count):
            present = present or self.cells[each] == target
            if self.packing.masks[operation] >> self.cells[each] & 1 and rng.random() < 0.6:
                machine = each
        self.packing.lift(operation)
        source = self.cells[machine]
        if source == target or (present and rng.random() >= fetch_anyway):
            self._lift_some(kind, target, 0.3)
            return
        self._move(machine, target)
        if (
            self.sizes[target] > self.max_size
            or self.sizes[source] < self.min_size
            or rng.random() < 0.3
        ):
            other = rng.below(len(self.cells))
            while self.cells[other] != target:
                other = rng.below(len(self.cells))
            self._move(other, source)

    def _move(self, machine: int, target: int) -> None:
        self.moved[self.moved_count, 0], self.moved[self.moved_count, 1] = (
            machine,
            self.cells[machine],
        )
        self.moved_count += 1
        self._lift_some(self.types[machine], self.cells[machine], 0.15)
        self._place(machine, target)

    def _place(self, machine: int, target: int) -> None:
        source, free = self.cells[machine], self.packing.free[self.types[machine]]
        free[source] -= TENTHS
        free[target] += TENTHS
        self.sizes[source] -= 1
        self.sizes[target] += 1
        self.cells[machine] = target

    def _lift_some(self, kind: int, cell: int, share: float) -> None:
        """Lift a type's loads in one cell, and a random share of its others."""
        packing = self.packing
        for place in range(packing.first_of_type[kind], packing.first_of_type[kind + 1]):
            operation = packing.by_type[place]
            if (cell >= 0 and packing.masks[operation] >> cell & 1) or self.rng.random() < share:
                packing.lift(operation)

    def _recreate(self, part: int, target: int) -> None:
        """The moving part's loads go back first, then the others in random order."""
        packing, count = self.packing, self.packing.lifted_count
        for operation in packing.lifted[:count]:
            if packing.parts[operation] == part:
                packing.put(operation, 1 << target)
        # Both strides are primes above any count, so each reaches every load.
        start, stride = self.rng.below(count), 1299709 if self.rng.random() < 0.5 else 104729
        for turn in range(count):
            operation = packing.lifted[(start + turn * stride) % count]
            if packing.masks[operation] == 0:
                packing.put(operation, 0)

    def _settle(self, allowance: float) -> None:
        """Keep the step if it costs no more than the allowance, and otherwise take it back."""
        packing, delta = self.packing, 0.0
        lifted = packing.lifted[: packing.lifted_count]
        for place in range(len(lifted)):
            part = packing.parts[lifted[place]]
            if self.new_costs[part] < 0 and (
                packing.masks[lifted[place]] != packing.saved_masks[place]
                or packing.loads[lifted[place]] > TENTHS
            ):
                self.new_costs[part] = packing.part_cost(part)
                delta += self.new_costs[part] - packing.part_costs[part]
        for operation in lifted:
            part = packing.parts[operation]
            if delta <= allowance and self.new_costs[part] >= 0:
                packing.part_costs[part] = self.new_costs[part]
            self.new_costs[part] = -1.0
        if delta <= allowance:
            self.cost += delta
            return
        packing.undo()
        for place in range(self.moved_count - 1, -1, -1):
            self._place(self.moved[place, 0], self.moved[place, 1])

    def keep_if_best(self, monitor: Monitor) -> None:
        if self.cost < self.best_cost - 1e-6:
            self.cost = self.best_cost = round(self.packing.part_costs.sum(), 9)  # free of drift
            copy(self.cells, self.best_cells)
            for operation in range(len(self.best_amounts)):
                copy(self.packing.amounts[operation], self.best_amounts[operation])
            monitor.improved(self.cost)


def _several(mask: int) -> bool:
    return mask & (mask - 1) != 0


@kernel
def _anneal(shop: Workshop, monitor: Monitor, hot: float, cold: float) -> None:
    packing = shop.packing
    for operation in range(len(packing.types)):
        packing.put(operation, 0)
    for part in range(len(packing.part_costs)):
        packing.part_costs[part] = packing.part_cost(part)
        shop.cost += packing.part_costs[part]
    shop.keep_if_best(monitor)
    while monitor.step():
        temperature = hot * (cold / hot) ** monitor.progress()
        for _ in range(_STEPS_PER_ITERATION):
            shop.step(temperature)
            shop.keep_if_best(monitor)


def solve_sequencing(search: Search) -> Solution:
    instance = search.instance
    if instance.cell_count > MAX_CELLS:
        return Tabu().solve(search)
    cells = search.problem.random_slots(instance, search.rng)
    types = np.repeat(np.arange(len(instance.copies)), instance.copies)

    def counted(placed: Array) -> Array:
        copies = np.zeros((len(instance.copies), instance.cell_count), np.int64)
        np.add.at(copies, (types, placed), 1)
        return copies

    rng = Rng(int(search.rng.integers(2**62)))
    packing = start_packing(instance, counted(cells), rng)
    shop = Workshop(
        packing=packing,
        cells=cells,
        types=types,
        first_copy=np.cumsum([0, *instance.copies]),
        sizes=counted(cells).sum(axis=0),
        min_size=instance.min_size,
        max_size=instance.max_size,
        moved=np.zeros((2 * len(instance.copies), 2), np.int64),
        new_costs=np.full(len(instance.sequences), -1.0),
        best_cells=cells.copy(),
        best_amounts=packing.amounts.copy(),
        rng=rng,
    )
    scale = float(instance.cell_cost + packing.setups.mean()) or 1.0
    _anneal(shop, search.monitor, _HOT * scale, _COLD * scale)
    loads = np.zeros((*instance.loads.shape, instance.cell_count))
    loads[packing.types, packing.parts] = shop.best_amounts / TENTHS
    return {"machine_copies": counted(shop.best_cells), "loads": loads}
