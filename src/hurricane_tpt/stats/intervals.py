"""Intervals and p-values from resamples, and the paper's error of a fraction.

Each kind of number has one kind of interval, wherever it is shown: a probability has
`Resampled.share_interval`, a difference that is tested has Student's t, and any other has the
percentiles of `Resampled.interval`.
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import prod
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hurricane_tpt.arrays import Floats, Indices

LEVEL = 0.05
# A probability, or a difference of two, that is smaller than this is only rounding error.
_ROUNDING = 1e-9
_BLOCK_ENTRIES = 5_000_000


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
    """An estimate, and its value in each resample.

    Every interval is NaN where under half of the resamples have a value.

    Attributes
    ----------
    estimate : ndarray, of any shape
    draws : ndarray, shape (resamples, *estimate.shape)
        NaN where a resample has no value.
    """

    estimate: Floats
    draws: Floats

    def __sub__(self, other: "Resampled") -> "Resampled":
        return Resampled(
            _difference(self.estimate, other.estimate), _difference(self.draws, other.draws)
        )

    @cached_property
    def defined(self) -> Indices:
        """How many resamples have a value."""
        return np.asarray(
            self._in_blocks(lambda draws: np.isfinite(draws).sum(axis=0)), dtype=np.intp
        )

    @cached_property
    def variance(self) -> Floats:
        """The variance of the resamples that have a value."""
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            return self._in_blocks(lambda draws: np.nanvar(draws, axis=0))

    @property
    def standard_error(self) -> Floats:
        """Their standard deviation."""
        return self._if_mostly_defined(np.sqrt(self.variance))

    def interval(self) -> tuple[Floats, Floats]:
        """Return the 2.5th and 97.5th percentiles."""
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            low, high = np.nanquantile(self.draws, [LEVEL / 2, 1 - LEVEL / 2], axis=0)
        return self._if_mostly_defined(low), self._if_mostly_defined(high)

    def share_interval(
        self, groups: ArrayLike, trials: ArrayLike | None = None
    ) -> tuple[Floats, Floats]:
        """Return the 95% interval of a probability, by Korn and Graubard's method.

        Parameters
        ----------
        groups : int or array_like, shaped as the estimate
            How many independent groups, such as storms, stand behind each probability.
        trials : int or array_like, optional
            The number of trials where the resamples do not vary. By default it is `groups`.

        Notes
        -----
        Percentiles fall short for a rare event: where no group happened to have it, they give
        [0, 0]. This is the Clopper-Pearson interval of n p events in n trials, with the effective
        number n = p (1 - p) / variance * (z / t)^2. There z and t are the 97.5% quantiles of the
        normal distribution, and of Student's with groups - 1 degrees of freedom (Korn and Graubard
        1998, Survey Methodology 24, 193-201).
        """
        from scipy import special

        p = np.where(self.estimate < _ROUNDING, 0, self.estimate)
        p = np.where(p > 1 - _ROUNDING, 1, p)
        varies = (self.standard_error > _ROUNDING) & (p > 0) & (p < 1)
        n = np.where(
            varies, ratio(p * (1 - p), self.variance), groups if trials is None else trials
        )
        n = n * (special.ndtri(1 - LEVEL / 2) / t_quantile(groups)) ** 2
        low = special.betaincinv(n * p, n * (1 - p) + 1, LEVEL / 2)
        high = special.betaincinv(n * p + 1, n * (1 - p), 1 - LEVEL / 2)
        low, high = np.where((p == 0) | (low < _ROUNDING), 0, low), np.where(p == 1, 1, high)
        return self._if_mostly_defined(low), self._if_mostly_defined(high)

    def test(self, groups: ArrayLike, inflation: Floats | float = 1) -> Test:
        """Compare with 0 a difference of probabilities, or another number with no unit.

        It is the `t_test` with the resamples' variance times `inflation`, and NaN where the
        resamples do not vary.
        """
        error = np.where(self.standard_error > _ROUNDING, self.standard_error, np.nan)
        return t_test(self.estimate, np.sqrt(inflation) * error, groups)

    def within(self, low: Floats | float, high: Floats | float) -> Estimate:
        """Return a single estimate with one of its intervals."""
        return Estimate(float(self.estimate), float(low), float(high))

    def _in_blocks(self, summary: Callable[[Floats], Floats]) -> Floats:
        """Summarise each number's draws, a block of numbers at a time, since that copies them."""
        numbers = self.draws.reshape(len(self.draws), prod(self.draws.shape[1:]))
        blocks = np.array_split(numbers, 1 + numbers.size // _BLOCK_ENTRIES, axis=1)
        return np.concatenate([summary(block) for block in blocks]).reshape(self.draws.shape[1:])

    def _if_mostly_defined(self, values: Floats) -> Floats:
        return np.where(self.defined < max(len(self.draws) / 2, 1), np.nan, values)


def bounded_by_later_times(cdf: Floats, high: Floats) -> Floats:
    """Return the upper ends of the intervals of CDFs, both of shape (sources, times).

    Where nothing has arrived yet there is no variance to go by, but a CDF never falls, so the
    least upper end at any later time is a bound.
    """
    least_from_then_on = np.fmin.accumulate(high[:, ::-1], axis=1)[:, ::-1]
    return np.where(cdf == 0, least_from_then_on, high)


def t_quantile(groups: ArrayLike, probability: float = 1 - LEVEL / 2) -> Floats:
    """Return a quantile of Student's t for a mean over some independent groups."""
    from scipy import special

    return np.asarray(special.stdtrit(_degrees_of_freedom(groups), probability))


def t_test(estimate: Floats, error: Floats, groups: ArrayLike) -> Test:
    """Compare with 0 an estimate whose standard error rests on some independent groups.

    Their ratio is taken as Student's t with groups - 1 degrees of freedom.
    """
    from scipy import special

    half_width = t_quantile(groups) * error
    p = 2 * special.stdtr(_degrees_of_freedom(groups), -np.abs(estimate / error))
    return Test(estimate - half_width, estimate + half_width, p)


def ratio(part: ArrayLike, whole: ArrayLike) -> Floats:
    """Divide, giving NaN where the whole is 0."""
    return np.asarray(np.asarray(part) / np.where(np.asarray(whole) != 0, whole, np.nan))


def binomial_error(part: ArrayLike, whole: ArrayLike) -> Floats:
    """Return the paper's error of a fraction n / N, which is sqrt(n (N - n) / N^3)."""
    fraction = ratio(part, whole)
    return np.sqrt(ratio(fraction * (1 - fraction), whole))


def _difference(first: Floats, second: Floats) -> Floats:
    """Subtract, giving exactly 0 where the two differ only by rounding error."""
    return np.where(np.isclose(first, second, rtol=1e-12, atol=0), 0.0, first - second)


def _degrees_of_freedom(groups: ArrayLike) -> Floats:
    return np.asarray(np.maximum(np.asarray(groups) - 1, 1))
