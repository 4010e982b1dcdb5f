"""Generates noisy block-diagonal matrices, so that cell-efficacy can be run with no download."""

import numpy as np

from harness import InstanceGenerator
from harness_cells.incidence import Incidence

# Machines, parts, cells, and the density inside and outside the blocks.
_SHAPES = {
    f"planted-{shape[0]}x{shape[1]}": shape
    for shape in [
        (6, 8, 2, 0.7, 0.2),
        (7, 9, 3, 0.8, 0.15),
        (16, 30, 4, 0.7, 0.10),
        (24, 40, 7, 0.6, 0.08),
        (40, 100, 10, 0.5, 0.06),
    ]
}


class PlantedInstances(InstanceGenerator):
    """Shuffled block-diagonal matrices with noise, made by this project."""

    name = "planted"
    problems = ("cell-efficacy",)

    def names(self) -> list[str]:
        return list(_SHAPES)

    def build(self, name: str) -> Incidence:
        return self.draw(name, _SHAPES[name][0] * _SHAPES[name][1])

    def draw(self, name: str, seed: int) -> Incidence:
        machines, parts, cells, inside, outside = _SHAPES[name]
        rng = np.random.RandomState(seed)  # the one stream that NumPy never changes
        together = rng.permutation(machines)[:, None] % cells == rng.permutation(parts) % cells
        return Incidence(rng.random_sample(together.shape) < np.where(together, inside, outside))
