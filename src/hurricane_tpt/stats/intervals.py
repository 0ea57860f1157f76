"""Intervals and p-values from resamples, and the paper's error of a fraction.

Each kind of number has one kind of interval, wherever it is shown: a probability has
`Resampled.share_interval`, a difference that is tested has `Resampled.test`, and any other has
`Resampled.interval`.
"""

import warnings
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from hurricane_tpt.arrays import Floats
from hurricane_tpt.stats.multiple_tests import holm as holm

LEVEL = 0.05


class Estimate(NamedTuple):
    """One number and its 95% interval."""

    value: float
    low: float
    high: float


class Test(NamedTuple):
    """A 95% interval, and the two-sided p-value that goes with it."""

    low: Floats
    high: Floats
    p: Floats


@dataclass(frozen=True)
class Resampled:
    """An estimate of any shape, and its value in each resample, NaN where that has none."""

    estimate: Floats
    draws: Floats

    def __sub__(self, other: "Resampled") -> "Resampled":
        return Resampled(self.estimate - other.estimate, self.draws - other.draws)

    @property
    def defined(self) -> Any:
        """How many resamples have a value."""
        return np.isfinite(self.draws).sum(axis=0)

    @property
    def variance(self) -> Floats:
        """The variance of the resamples that have a value."""
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            return np.asarray(np.nanvar(self.draws, axis=0))

    @property
    def standard_error(self) -> Floats:
        """Their standard deviation, or NaN if under half of the resamples have a value."""
        return self._if_mostly_defined(np.sqrt(self.variance))

    def interval(self) -> tuple[Floats, Floats]:
        """Return the 2.5th and 97.5th percentiles."""
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            low, high = np.nanquantile(self.draws, [LEVEL / 2, 1 - LEVEL / 2], axis=0)
        return self._if_mostly_defined(low), self._if_mostly_defined(high)

    def share_interval(self, storms: Any, trials: Any = None) -> tuple[Floats, Floats]:
        """Return the 95% interval of a probability, by Korn and Graubard's method.

        The bootstrap's variance gives an effective number of trials, reduced when few `storms`
        stand behind it, and that gives a Clopper-Pearson interval. RI is rare, so plain percentiles
        fall short: where no storm happened to enter RI they give [0, 0]. With no variance at all,
        the number is `trials`, or else `storms`.
        """
        from scipy import special

        p, variance = np.clip(self.estimate.round(12), 0, 1), self.variance
        varies = (variance > 1e-18) & (p > 0) & (p < 1)
        size = np.where(varies, ratio(p * (1 - p), variance), storms if trials is None else trials)
        size = size * (special.ndtri(1 - LEVEL / 2) / t_quantile(storms)) ** 2
        low = np.where(p == 0, 0, special.betaincinv(size * p, size * (1 - p) + 1, LEVEL / 2))
        high = np.where(p == 1, 1, special.betaincinv(size * p + 1, size * (1 - p), 1 - LEVEL / 2))
        return self._if_mostly_defined(low), self._if_mostly_defined(high)

    def test(self, storms: Any, inflation: Any = 1) -> Test:
        """Compare the estimate with 0, by the resamples' variance times `inflation`, and t."""
        error = np.sqrt(np.where(self.variance > 1e-18, inflation * self.variance, np.nan))
        return t_test(self.estimate, self._if_mostly_defined(error), storms)

    def within(self, low: Any, high: Any) -> Estimate:
        """Return a single estimate with one of its intervals."""
        return Estimate(float(self.estimate), float(low), float(high))

    def _if_mostly_defined(self, values: Floats) -> Floats:
        return np.where(self.defined < max(len(self.draws) / 2, 1), np.nan, values)


def bounded_by_later_times(cdf: Floats, high: Floats) -> Floats:
    """Return the upper ends of the intervals of CDFs, with a row a source and a column a time.

    Where nothing has arrived yet there is no variance to go by, but later times give a bound.
    """
    return np.where(cdf == 0, np.fmin.accumulate(high[:, ::-1], axis=1)[:, ::-1], high)


def t_quantile(groups: Any, probability: float = 1 - LEVEL / 2) -> Floats:
    """Return a quantile of Student's t for a mean over some independent groups."""
    from scipy import special

    return np.asarray(special.stdtrit(np.maximum(np.asarray(groups) - 1, 1), probability))


def t_test(estimate: Any, error: Any, groups: Any) -> Test:
    """Compare with 0 an estimate whose standard error rests on some independent groups."""
    from scipy import special

    half = t_quantile(groups) * error
    p = 2 * special.stdtr(np.maximum(np.asarray(groups) - 1, 1), -np.abs(estimate / error))
    return Test(estimate - half, estimate + half, p)


def ratio(part: Any, whole: Any) -> Floats:
    """Divide, giving NaN where the whole is 0."""
    return np.asarray(part / np.where(np.asarray(whole) != 0, whole, np.nan))


def binomial_error(part: Any, whole: Any) -> Floats:
    """Return the paper's error of a fraction, ``sqrt(n (N - n) / N^3)``."""
    fraction = ratio(part, whole)
    return np.sqrt(ratio(fraction * (1 - fraction), whole))
