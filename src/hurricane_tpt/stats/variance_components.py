"""How much of the variance of some values belongs to the groups that they come in."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from hurricane_tpt.arrays import Floats


class BetweenGroups(NamedTuple):
    """The variance of the groups' true means, and the p-value of its being 0."""

    variance: float
    p: float


def between_groups(values: Floats, labels: ArrayLike) -> BetweenGroups:
    """Estimate the variance between groups by a one-way analysis of variance.

    Parameters
    ----------
    values : ndarray, shape (N,)
        Independent, but for what a group shares.
    labels : array_like, shape (N,)
        The group of each. Both results are NaN with one group, or if none has two values.

    Notes
    -----
    The spread of the groups' means overstates it, as each holds the noise of its few values. With
    k groups of sizes n_i, and mean squares MSB between and MSW within them, the unbiased estimate
    is (MSB - MSW) / n_0, where n_0 = (N - sum n_i^2 / N) / (k - 1). The p-value is that of
    F = MSB / MSW (Searle, Casella and McCulloch 1992, Variance Components, chapter 3).
    """
    _, group, sizes = np.unique(labels, return_inverse=True, return_counts=True)
    total, groups = len(values), len(sizes)
    if groups < 2 or total == groups:
        return BetweenGroups(np.nan, np.nan)
    means = np.bincount(group, values) / sizes
    between = sizes @ (means - values.mean()) ** 2 / (groups - 1)
    within = np.sum((values - means[group]) ** 2) / (total - groups)
    usual_size = (total - sizes @ sizes / total) / (groups - 1)
    p = special.fdtrc(groups - 1, total - groups, between / within) if within else between == 0
    return BetweenGroups(float((between - within) / usual_size), float(p))
