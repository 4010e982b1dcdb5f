"""Recombines two flexible schedules."""

import numpy as np

from harness.search import Array
from harness_jobshop.blends import JobBlends
from harness_jobshop.flexible.instance import FlexibleShop
from harness_jobshop.flexible.state import build_state, schedule_of, settle, slots_of


class FlexibleBlends(JobBlends):
    """Each operation of a child has the machine of either parent.

    The distance counts the operations that follow another one than before.
    """

    def __init__(self, shop: FlexibleShop) -> None:
        super().__init__(shop.jobs, shop.job_count)
        plain = slots_of(shop.machines[shop.choices[:-1]], np.arange(len(self._jobs)))
        self._state = build_state(shop, plain)

    def mix(self, one: Array, other: Array, shares: Array, rng: "np.random.Generator") -> Array:
        (starts, machines), (others, theirs) = map(self._schedule, (one, other))
        order = np.argsort((1 - shares) * starts + shares * others, kind="stable")
        return slots_of(np.where(rng.random(len(order)) < shares, theirs, machines), order)

    def _schedule(self, slots: Array) -> tuple[Array, Array]:
        self._state.slots[:] = slots
        settle(self._state)
        return schedule_of(self._state)
