"""A tabu walk under flattened costs, for a QAP in which both matrices behave like distances.

Such a matrix has a few large negative eigenvalues. If both do, the cost is close to a sum of
squares, a few of which are so steep that they decide every swap. Evening out the eigenvalues of one
matrix lets a walk attend to all of the squares.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from harness import Search
from harness.search import Array, TabuSearch
from harness_baselines import Best
from harness_champions.improvement import improve
from harness_taillard import QapInstance, RobustCubic

# Below these sizes a spectrum is skewed by chance, and above them it takes long to compute.
_SIZES = range(16, 301)
_MOST_SKEW = -1.0
_POWER = 0.35
_LEVELS, _LARGEST_ENTRY = 500, 2**32
# Both are multiples of n.
_TENURE, _PATIENCE = 3.0, 30


def _centred(matrix: Array) -> Array:
    """The symmetric part off the diagonal, less the means of its rows and columns."""
    both_ways = np.add(matrix, matrix.T, dtype=float)
    np.fill_diagonal(both_ways, 0)
    means = both_ways.mean(axis=0)
    centred: Array = both_ways - means - means[:, None] + means.mean()
    return centred


def _skew(centred: Array) -> float:
    """The skewness of the eigenvalues: near 0 for random entries, well below for distances."""
    size = len(centred)
    # The constant vector has the eigenvalue 0 and is left out of the mean.
    shifted = centred - centred.trace() / (size - 1) * (np.eye(size) - 1 / size)
    variance = (shifted**2).sum() / size
    return float((shifted @ shifted * shifted).sum() / size / (variance**1.5 + 1e-9))


def _flatten(centred: Array) -> Array:
    """Distances in whole numbers, with the same eigenvectors and eigenvalues that differ less."""
    values, vectors = np.linalg.eigh(centred)
    products = (vectors * (values[-1] - values) ** _POWER) @ vectors.T
    squares = products.diagonal() + products.diagonal()[:, None] - (products + products.T)
    flat: Array = np.rint(squares * (_LEVELS / squares.max())).astype(np.int64)
    return flat


def flattened(instance: QapInstance) -> QapInstance | None:
    """With the more skewed matrix flattened. None unless both are like distances."""
    matrices = (instance.flows, instance.distances)
    if len(instance.flows) not in _SIZES or np.abs(matrices).max() > _LARGEST_ENTRY:
        return None
    flows, distances = map(_centred, matrices)
    skews = _skew(flows), _skew(distances)
    if max(skews) > _MOST_SKEW:
        return None
    if skews[0] < skews[1]:
        return replace(instance, flows=_flatten(flows))
    return replace(instance, distances=_flatten(distances))


def wander_flat(search: Search, tabu: TabuSearch, flat: QapInstance) -> Iterator[float]:
    """One walk on `flat`. `tabu` improves the best of each stretch, under the true costs."""
    size = len(flat.flows)
    walk = search.walk(slots=search.problem.state(flat, search.rng.permutation(size)))
    walk.reports = False
    wanderer = RobustCubic(longest=_TENURE).search(walk, [Best()])
    while True:
        _, slots = improve(wanderer, walk.state.slots, _PATIENCE * size, kicks=3)
        yield improve(tabu, slots, size)[0]
