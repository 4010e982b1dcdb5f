"""The champion of each shipped problem."""

from typing import ClassVar

from harness import Champion, Problem, Search, Solution
from harness_bozorgi import FacilityLayout
from harness_champions.criteria import solve_criteria
from harness_champions.efficacy import solve_efficacy
from harness_champions.layouts import solve_layout
from harness_champions.partition import solve_partition
from harness_champions.permutations import search_permutations
from harness_champions.sequencing import solve_sequencing
from harness_ferrary import CellEfficacy
from harness_hertz import CellCriteria
from harness_papaioannou import CellSequencing
from harness_spiliopoulos import CellPartition
from harness_taillard import Qap


class Shipped(Champion):
    problem: ClassVar[type[Problem]]

    @classmethod
    def is_for(cls, problem: Problem) -> bool:
        """A user's problem may have the name of a shipped one."""
        return problem.name in cls.problems and isinstance(problem, cls.problem)


class QapChampion(Shipped):
    """A memetic search beside a long tabu walk."""

    problem = Qap
    problems = (Qap.name,)

    def solve(self, search: Search) -> Solution:
        return search.best_of(search_permutations(search))


class LayoutChampion(Shipped):
    """The champion of qap, and then tabu searches for the non-dominated layouts."""

    problem = FacilityLayout
    problems = (FacilityLayout.name,)

    def solve(self, search: Search) -> Solution:
        return solve_layout(search)


class EfficacyChampion(Shipped):
    """Iterated tabu search from clusterings and their crossovers, or the search for many cells."""

    problem = CellEfficacy
    problems = (CellEfficacy.name,)

    def solve(self, search: Search) -> Solution:
        return solve_efficacy(search)


class CriteriaChampion(Shipped):
    """Iterated tabu search from clusterings, the search for many cells, or annealing for f9."""

    problem = CellCriteria
    problems = (CellCriteria.name,)

    def solve(self, search: Search) -> Solution:
        return solve_criteria(search)


class PartitionChampion(Shipped):
    """Iterated tabu search from random starts, or the search for many cells."""

    problem = CellPartition
    problems = (CellPartition.name,)

    def solve(self, search: Search) -> Solution:
        return solve_partition(search)


class SequencingChampion(Shipped):
    """Annealing that lifts a few loads out, moves machines, and packs the loads back."""

    problem = CellSequencing
    problems = (CellSequencing.name,)

    def solve(self, search: Search) -> Solution:
        return solve_sequencing(search)


CHAMPIONS: list[type[Shipped]] = [
    QapChampion,
    LayoutChampion,
    EfficacyChampion,
    CriteriaChampion,
    PartitionChampion,
    SequencingChampion,
]
