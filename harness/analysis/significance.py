"""Tests of whether solvers differ. Each sample has one entry for each instance."""

from collections.abc import Sequence

import numpy as np

ALPHA = 0.05

_ENUMERATED, _EXACT = 12, 50


def signed_rank(differences: Sequence[float]) -> float:
    """The two-sided p-value of Wilcoxon's test. Zeros are dropped, and ties share their rank.

    It is exact up to 12 differences, and without ties up to 50. Beyond that it is the normal
    approximation, corrected for ties and for continuity.
    """
    from scipy import stats

    # Rounded, so that differences that are equal but for floating-point error tie.
    sample = np.array([float(f"{each:.9g}") for each in differences if abs(each) > 1e-11])
    if len(sample) < 2:
        return 1.0
    if len(set(abs(sample))) == len(sample) <= _EXACT:
        return float(stats.wilcoxon(sample, method="exact").pvalue)
    if len(sample) > _ENUMERATED:
        return float(stats.wilcoxon(sample, method="approx", correction=True).pvalue)
    # SciPy's exact table assumes no ties, and its permutation test is too slow for many pairs.
    ranks = stats.rankdata(abs(sample))
    signs = 1 - 2 * (np.arange(2 ** len(sample))[:, None] >> np.arange(len(sample)) & 1)
    return float(np.mean(abs(signs @ ranks) >= abs(np.sign(sample) @ ranks)))


def holm(p_values: Sequence[float]) -> list[float]:
    """The p-values adjusted so that the chance of any false finding among them is kept."""
    adjusted, largest = [1.0] * len(p_values), 0.0
    for place, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        adjusted[index] = largest = max(
            largest, min(1.0, p_values[index] * (len(p_values) - place))
        )
    return adjusted
