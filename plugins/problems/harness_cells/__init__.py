"""Holds what the four cell problems share. Each problem is a subpackage, loaded only on demand."""

from harness_cells.incidence import Incidence
from harness_cells.incidence_files import IncidenceProblem
from harness_cells.routings import RoutingProblem, Routings
from harness_cells.weights import NO_TRAFFIC, WEIGHTS, weighted_routings

__all__ = [
    "NO_TRAFFIC",
    "WEIGHTS",
    "Incidence",
    "IncidenceProblem",
    "RoutingProblem",
    "Routings",
    "weighted_routings",
]
