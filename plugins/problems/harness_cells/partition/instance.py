"""Defines and reads an instance of cell-partition: traffic between machines, from routings."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Annotated

import numpy as np
from msgspec import Meta, Struct

from harness import InputError, TomlFile
from harness.search import Array
from harness_cells.incidence import MAX_MACHINES
from harness_cells.wishes import Room, Wishes


@dataclass(frozen=True)
class TrafficInstance:
    """`traffic[i, j]` is c_ij: how often a part goes straight from i to j, or from j to i.

    `routings`, with machines counted from 0, are only for drawing. Where a file has fractions, the
    traffic is in units of 1 / `divisor`.
    """

    traffic: Array
    max_size: int | None = None
    routings: tuple[tuple[int, ...], ...] = field(default=(), compare=False)
    machine_names: tuple[str, ...] = field(default=(), compare=False)
    part_names: tuple[str, ...] = field(default=(), compare=False)
    divisor: int | None = None
    wishes: Wishes | None = None

    @property
    def capacity(self) -> int:
        assert self.max_size is not None, "CellPartition.prepare refuses an instance without it"
        return min(self.max_size, len(self.traffic))

    @property
    def room(self) -> Room:
        """The limits on the cells.

        Few cells are needed: two that fit into one can be merged at no loss, unless they are kept
        apart.
        """
        machines, apart = len(self.traffic), len(np.unique(self.wishes.apart)) if self.wishes else 0
        return Room(
            0, self.capacity, min(machines, 2 * machines // (self.capacity + 1) + 2 + apart)
        )


def traffic_of(
    routings: Iterable[Sequence[int]], machines: int, weights: Sequence[int] = ()
) -> Array:
    """Machines are counted from 1. A revisit counts again; staying on a machine does not."""
    traffic = np.zeros((machines, machines), np.int64)
    for part, routing in enumerate(routings, start=1):
        for machine in routing:
            if not 1 <= machine <= machines:
                raise InputError(f"part {part} visits machine {machine}, but there are {machines}")
        weight = weights[part - 1] if weights else 1
        for first, second in pairwise(routing):
            traffic[first - 1, second - 1] += weight * (first != second)
    return traffic + traffic.T


def from_routings(
    routings: Sequence[Sequence[int]],
    machines: int,
    max_size: int | None,
    weights: Sequence[int] = (),
) -> TrafficInstance:
    from_zero = tuple(tuple(machine - 1 for machine in routing) for routing in routings)
    return TrafficInstance(traffic_of(routings, machines, weights), max_size, from_zero)


class _File(Struct, forbid_unknown_fields=True):
    machines: Annotated[int, Meta(ge=1, le=MAX_MACHINES)]
    routings: list[list[int]]
    max_size: Annotated[int, Meta(ge=1, le=10**9)] | None = None


def read_toml(path: Path) -> TrafficInstance:
    file = TomlFile(path, _File)
    try:
        return from_routings(file.table.routings, file.table.machines, file.table.max_size)
    except InputError as error:
        raise file.error(str(error), "routings") from None
