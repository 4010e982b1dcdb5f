"""A memetic search with two members, after Moalic and Gondran's HEAD."""

from collections.abc import Iterator
from operator import itemgetter
from typing import TypeAlias

import numpy as np

from harness.search import Array, Rng, kernel
from harness_tabucol.annealing import annealed
from harness_tabucol.construction import UNCOLOURED
from harness_tabucol.cores import Core
from harness_tabucol.loop import TabuColSearch

Member: TypeAlias = tuple[int, Array]
"""The clashes of a colouring, and its colours."""

_CYCLE = 10
_ALIKE = 0.97
_HOT = 0.6
_DEPTH_PER_COLOUR, _DEEPER = 120, 1.5
_FIRST_DEPTHS = 5  # enough for the easy numbers of colours, which then need nothing else
_MOVES_PER_SWEEP = 8


@kernel
def _cross(parents: Array, weights: Array, sizes: Array, child: Array, rng: Rng) -> None:
    """Galinier and Hao's crossover: the parents in turn give the largest class that is left."""
    palette = sizes.shape[1]
    for colour in range(palette):
        parent, left = parents[colour % 2], sizes[colour % 2]
        largest = first = rng.below(palette)
        for step in range(first, first + palette):
            if left[step % palette] > left[largest]:
                largest = step % palette
        for vertex in range(len(child)):
            if parent[vertex] == largest and child[vertex] == UNCOLOURED:
                child[vertex] = colour
                sizes[0, parents[0, vertex]] -= weights[vertex]
                sizes[1, parents[1, vertex]] -= weights[vertex]


def crossover(core: Core, mother: Array, father: Array, rng: Rng) -> Array:
    """A child, in which the vertices that no class has brought along are uncoloured.

    A class's size is the sum of its degrees, so that the vertices left over are the easy ones.
    """
    child = np.full(len(mother), UNCOLOURED)
    weights = np.diff(core.graph.starts).astype(float)
    sizes = np.array([np.bincount(parent, weights, core.palette) for parent in (mother, father)])
    _cross(np.array([mother, father]), weights, sizes, child, rng)
    return child


def _alike(one: Array, other: Array, palette: int) -> bool:
    shared = np.bincount(one * palette + other, minlength=palette**2).reshape(palette, palette)
    return bool(shared.max(axis=1).sum() >= _ALIKE * len(one))


def evolve(
    core: Core, start: Array, tabu: TabuColSearch, rng: "np.random.Generator"
) -> Iterator[Member]:
    """Each new member. A pair that has grown alike gives way to one that is searched deeper."""
    size, palette = core.graph.vertices, core.palette
    depth = _DEPTH_PER_COLOUR * palette

    def fresh() -> Member:
        colours, sweeps = rng.integers(palette, size=size), depth // _MOVES_PER_SWEEP
        _, colours = annealed(core, colours, _HOT, sweeps, tabu.record.monitor, rng)
        return tabu.improve(colours, depth)

    def child(mother: Member, father: Member) -> Member:
        colours = crossover(core, mother[1], father[1], tabu.rng)
        return tabu.improve(core.completed(colours, rng), depth)

    yield (first := tabu.improve(start, _FIRST_DEPTHS * depth))
    while True:
        yield (second := fresh())
        yield (earlier_elite := fresh())
        alike, elite, generation = False, None, 0
        while not alike:
            yield (daughter := child(first, second))
            yield (second := child(second, first))
            first, generation = daughter, generation + 1
            elite = min(first, second, elite or first, key=itemgetter(0))
            if generation % _CYCLE == 0:
                first, earlier_elite, elite = earlier_elite, elite, None
            alike = _alike(first[1], second[1], palette)
        depth = int(depth * _DEEPER)
        yield (first := fresh())
