"""Whether independent estimates could all be of one value."""

from typing import NamedTuple

import numpy as np
from scipy import special

from hurricane_tpt.arrays import Floats


class Heterogeneity(NamedTuple):
    """Cochran's Q, its p-value, and the share of the spread that the errors do not explain."""

    q: float
    p: float
    i_squared: float


def cochran_q(estimates: Floats, errors: Floats) -> Heterogeneity:
    """Test whether some estimates differ by more than their standard errors allow.

    Parameters
    ----------
    estimates, errors : ndarray, shape (k,)
        At least two independent estimates, and their standard errors.

    Notes
    -----
    Q = sum w (b - m)^2, where w = 1 / error^2 and m is the mean of the estimates b with those
    weights. If all have one true value, Q is chi-squared with k - 1 degrees of freedom (Cochran
    1954, Biometrics 10, 101-129). I^2 = max(0, 1 - (k - 1) / Q) (Higgins and Thompson 2002,
    Statist. Med. 21, 1539-1558).
    """
    weights, freedom = errors**-2.0, len(estimates) - 1
    q = float(np.sum(weights * (estimates - np.average(estimates, weights=weights)) ** 2))
    return Heterogeneity(q, float(special.chdtrc(freedom, q)), 1 - freedom / max(q, freedom))
