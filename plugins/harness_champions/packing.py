"""Loads in cells for cell-sequencing, with changes that can be taken back.

Unlike the paper's allocation, this keeps any packing that is feasible, and changes a few loads at
a time. An operation's cells are a bit mask.
"""

import numpy as np

from harness.search import Array, Compiled, Rng, copy
from harness_papaioannou import TENTHS, SequencingInstance

MAX_CELLS = 62


def _bits(mask: int) -> int:
    count = 0
    while mask:
        mask, count = mask & (mask - 1), count + 1
    return count


class Packing(Compiled):
    """Operations are listed by part from `first_operation`, and in `by_type` from `first_of_type`.

    `amounts[operation, cell]` and `free[type, cell]` are in tenths. `lifted` holds the operations
    that the current change took out, and `saved` and `saved_masks` what they were.
    """

    first_operation: Array
    parts: Array
    types: Array
    loads: Array
    setups: Array
    by_type: Array
    first_of_type: Array
    cell_cost: float
    revisit_cost: float
    amounts: Array
    masks: Array
    free: Array
    part_costs: Array
    lifted: Array
    saved: Array
    saved_masks: Array
    rng: Rng
    lifted_count: int = 0

    def lift(self, operation: int) -> None:
        """Take an operation out of its cells, unless it is out already."""
        if self.masks[operation]:
            self.lifted[self.lifted_count] = operation
            self.saved_masks[self.lifted_count] = self.masks[operation]
            copy(self.amounts[operation], self.saved[self.lifted_count])
            self.lifted_count += 1
            self._clear(operation)

    def _clear(self, operation: int) -> None:
        amounts, free = self.amounts[operation], self.free[self.types[operation]]
        for cell in range(len(amounts)):
            free[cell] += amounts[cell]
            amounts[cell] = 0
        self.masks[operation] = 0

    def undo(self) -> None:
        for place in range(self.lifted_count):
            operation = self.lifted[place]
            self._clear(operation)
            amounts, free = self.amounts[operation], self.free[self.types[operation]]
            for cell in range(len(amounts)):
                amounts[cell] = self.saved[place, cell]
                free[cell] -= amounts[cell]
            self.masks[operation] = self.saved_masks[place]

    def cells_of(self, part: int) -> int:
        cells = 0
        for operation in range(self.first_operation[part], self.first_operation[part + 1]):
            cells |= self.masks[operation]
        return cells

    def put(self, operation: int, favoured: int) -> None:
        """Place a load, greedily and with noise: in the part's own cells, and whole if it fits."""
        amounts, free = self.amounts[operation], self.free[self.types[operation]]
        own, left = self.cells_of(self.parts[operation]) | favoured, self.loads[operation]
        while left > 0:
            chosen, highest = -1, -np.inf
            for cell in range(len(free)):
                if free[cell] > 0:
                    merit = (
                        3.0 * self.rng.random()
                        + 2.0 * (own >> cell & 1)
                        + 3.0 * (favoured >> cell & 1)
                    )
                    merit += 2.0 if free[cell] >= left else free[cell] / left
                    if merit > highest:
                        chosen, highest = cell, merit
            amount = min(left, free[chosen])
            amounts[chosen] += amount
            free[chosen] -= amount
            self.masks[operation] |= 1 << chosen
            left -= amount

    def part_cost(self, part: int) -> float:
        """The part's share of equation (1)."""
        seen = previous = returns = 0
        cost = 0.0
        for operation in range(self.first_operation[part], self.first_operation[part + 1]):
            mask, machines = self.masks[operation], _bits(self.masks[operation])
            if self.loads[operation] > TENTHS:
                machines = 0
                for amount in self.amounts[operation]:
                    machines += (amount + TENTHS - 1) // TENTHS
            cost += machines * self.setups[operation]
            returns += _bits(mask & seen & ~previous)
            seen, previous = seen | mask, mask
        return cost + self.cell_cost * _bits(seen) + self.revisit_cost * returns


def start_packing(instance: SequencingInstance, copies: Array, rng: Rng) -> Packing:
    """An empty packing for these machines by type and cell."""
    lengths = [len(sequence) for sequence in instance.sequences]
    types = np.array([kind for sequence in instance.sequences for kind in sequence], np.int64)
    parts = np.repeat(np.arange(len(lengths)), lengths)
    masks, lifted, saved_masks = np.zeros((3, len(types)), np.int64)
    amounts, saved = np.zeros((2, len(types), copies.shape[1]), np.int64)
    return Packing(
        first_operation=np.cumsum([0, *lengths]),
        parts=parts,
        types=types,
        loads=instance.loads[types, parts],
        setups=instance.setups[types, parts],
        by_type=np.argsort(types, kind="stable"),
        first_of_type=np.cumsum([0, *np.bincount(types, minlength=len(copies))]),
        cell_cost=instance.cell_cost,
        revisit_cost=instance.revisit_cost,
        amounts=amounts,
        masks=masks,
        free=TENTHS * copies,
        part_costs=np.zeros(len(lengths)),
        lifted=lifted,
        saved=saved,
        saved_masks=saved_masks,
        rng=rng,
    )
