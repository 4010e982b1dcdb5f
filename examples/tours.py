"""The travelling salesman, added from outside: cities are the elements, and places the slots.

harness run towns --plugin examples/tours.py -s 'tabu[tabu=*,strategy=iterated]' --time 0.2
"""

from dataclasses import dataclass

import numpy as np

from harness import Infeasible, InstanceGenerator, Move, Problem, Solution, assignment
from harness.search import Array, Candidate, Neighbourhood, Rng, State


@dataclass(frozen=True)
class Map:
    distances: Array


class Tour(State):
    """`cities[place]` is the inverse of `slots`."""

    cities: Array
    distances: Array
    length: int

    def cost(self) -> int:
        return self.length

    def apply(self, move: Candidate) -> None:
        for city, _, place in move.transfers():
            self.slots[city], self.cities[place] = place, city
        self.length = 0
        for place in range(len(self.cities)):
            self.length += self.distances[self.cities[place - 1], self.cities[place]]


class Reversals(Neighbourhood):
    """Each reverses the cities from place `firsts[index]` to place `lasts[index]`."""

    tour: Tour
    firsts: Array
    lasts: Array

    def ends(self, index: int) -> tuple[int, int, int, int]:
        """The edges a-b and c-d give way to a-c and b-d."""
        cities, first, last = self.tour.cities, self.firsts[index], self.lasts[index]
        return cities[first - 1], cities[first], cities[last], cities[(last + 1) % len(cities)]

    def delta(self, index: int) -> int:
        (a, b, c, d), distances = self.ends(index), self.tour.distances
        return distances[a, c] + distances[b, d] - distances[a, b] - distances[c, d]

    def describe(self, index: int, move: Candidate) -> None:
        first, last = self.firsts[index], self.lasts[index]
        for step in range((last - first + 1) // 2):
            cities = self.tour.cities
            move.add_swap(cities[first + step], cities[last - step], self.tour.slots)

    def describe_attributes(self, index: int, move: Candidate) -> None:
        """Each of the four cities drops one neighbour and adds another."""
        a, b, c, d = self.ends(index)
        move.add(a, b, c)
        move.add(b, a, d)
        move.add(c, d, a)
        move.add(d, c, b)


class TwoOpt(Move):
    """A stretch of the tour is reversed. Tabu lists see the edges that this drops and adds."""

    name = "two-opt"
    problems = ("tour",)

    def start(self, state: Tour, rng: Rng) -> Reversals:
        size = len(state.slots)
        firsts, lasts = np.triu_indices(size, 1)
        changes = (firsts > 0) & (lasts - firsts < size - 2)
        return Reversals(np.zeros(changes.sum(), np.int64), state, firsts[changes], lasts[changes])


class Salesman(Problem):
    """Visit each city once, on the shortest round trip."""

    name = "tour"
    permutation = True

    def evaluate(self, instance: Map, solution: Solution) -> int:
        cities = assignment(solution, "cities", len(instance.distances))
        if sorted(cities) != list(range(len(cities))):
            raise Infeasible("'cities' must hold each city once")
        return int(instance.distances[cities, np.roll(cities, 1)].sum())

    def default_moves(self) -> list[Move]:
        return [TwoOpt()]

    def random_slots(self, instance: Map, rng: np.random.Generator) -> Array:
        return rng.permutation(len(instance.distances))

    def state(self, instance: Map, slots: Array) -> Tour:
        cities = np.argsort(slots)
        length = instance.distances[cities, np.roll(cities, 1)].sum()
        return Tour(slots, len(slots), np.zeros_like(slots), cities, instance.distances, length)

    def solution(self, instance: Map, slots: Array) -> Solution:
        return {"cities": np.argsort(slots)}


class Towns(InstanceGenerator):
    """Random points in a square."""

    name = "towns"
    problems = ("tour",)

    def names(self) -> list[str]:
        return [f"towns-{size}" for size in (8, 12, 30, 50, 75, 100, 150, 200)]

    def build(self, name: str) -> Map:
        size = int(name.removeprefix("towns-"))
        points = np.random.RandomState(size).random_sample((size, 2)) * 1000
        return Map(np.linalg.norm(points[:, None] - points, axis=2).round().astype(np.int64))
