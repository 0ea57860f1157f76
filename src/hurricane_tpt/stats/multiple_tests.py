"""The correction of p-values for the number of tests."""

import numpy as np
from numpy.typing import ArrayLike

from hurricane_tpt.arrays import Floats


def holm(p_values: ArrayLike) -> Floats:
    """Adjust a family of p-values so that the chance of any false rejection is at most the level.

    Parameters
    ----------
    p_values : array_like, shape (tests,)
        NaN is a test that was not made. It does not count, and stays NaN.

    Notes
    -----
    With the m values in ascending order, the i-th becomes min(1, max over j <= i of
    (m - j + 1) p_j) (Holm 1979, Scand. J. Statist. 6, 65-70).
    """
    p = np.asarray(p_values, dtype=float)
    tests = np.isfinite(p).sum()
    ascending = np.argsort(p)[:tests]
    multiplied = p[ascending] * np.arange(tests, 0, -1)
    adjusted = np.full(len(p), np.nan)
    adjusted[ascending] = np.minimum(np.maximum.accumulate(multiplied), 1)
    return adjusted
