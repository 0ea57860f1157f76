"""The bootstrap over whole storms that every table uses.

A resample is a row of weights, which say how often each storm is drawn. Counts add over storms, so
each storm is counted once, in a `Tally`, and the totals of many resamples are one matrix product.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from hurricane_tpt.arrays import Floats, Indices
from hurricane_tpt.stats.intervals import Resampled, ratio

# Takes weights of shape (resamples, storms), and returns named arrays with a row a resample.
Statistic = Callable[[Floats], Mapping[str, Floats]]

_CHUNK_ENTRIES = 200_000  # of the largest array in use at a time, which then stays in the cache
_DENSE_ENTRIES = 1_000_000  # above which a tally is kept sparse


@dataclass(frozen=True)
class Bootstrap:
    """Seeded resampling of whole groups, such as storms. Every use draws the same resamples."""

    resamples: int
    seed: int

    def weights(self, groups: int, at_a_time: int) -> Iterator[Floats]:
        """Yield how often each group is drawn, a row a resample, in chunks."""
        rng = np.random.default_rng(self.seed)
        for first in range(0, self.resamples, at_a_time):
            rows = min(at_a_time, self.resamples - first)
            drawn = rng.integers(groups, size=(rows, groups)) + groups * np.arange(rows)[:, None]
            yield np.bincount(drawn.ravel(), minlength=drawn.size).reshape(rows, -1).astype(float)

    def run(self, statistic: Statistic, groups: int, entries: int = 1) -> dict[str, Resampled]:
        """Evaluate a statistic on the data as they are, and on each resample.

        `entries` is the size of the largest array that it needs for one resample. Resamples are
        taken a few at a time, so memory does not grow with their number times that size.
        """
        estimates = statistic(np.ones((1, groups)))
        at_a_time = max(_CHUNK_ENTRIES // max(entries, groups), 1)
        chunks = [statistic(weights) for weights in self.weights(groups, at_a_time)]
        return {
            name: Resampled(value[0], np.concatenate([value[:0], *(c[name] for c in chunks)]))
            for name, value in estimates.items()
        }

    def one(self, number: Callable[[Floats], Floats], groups: int, entries: int = 1) -> Resampled:
        """Do as `run` for a statistic that gives one array."""
        return self.run(lambda weights: {"": number(weights)}, groups, entries)[""]


class Tally:
    """For each group, the sum of `values` (by default the count) in each of some categories."""

    def __init__(
        self, group: Indices, groups: int, category: Indices, categories: int, values: Any = None
    ) -> None:
        each = np.ones(len(group)) if values is None else np.asarray(values, dtype=float)
        self._by_group: Any
        if groups * categories <= _DENSE_ENTRIES:
            sums = np.bincount(group * categories + category, each, groups * categories)
            self._by_group = sums.reshape(groups, categories)
        else:
            from scipy import sparse

            self._by_group = sparse.csr_array((each, (group, category)), (groups, categories))

    def totals(self, weights: Floats) -> Floats:
        """Return the totals of each resample, shape (resamples, categories)."""
        return np.asarray(weights @ self._by_group, dtype=float)


class Means:
    """Means over some fixes, in each resample of their storms."""

    def __init__(self, storm: Indices, storms: int) -> None:
        self._storm, self._storms = storm, storms

    def of(self, values: Any, among: Any) -> Callable[[Floats], Floats]:
        """Return the mean of `values` over the fixes flagged `among`, as a function of weights."""
        storm = self._storm[among]
        sums = np.bincount(storm, np.asarray(values, dtype=float)[among], self._storms)
        counts = np.bincount(storm, minlength=self._storms)
        return lambda weights: ratio(weights @ sums, weights @ counts)

    def covariance(self, x: Floats, y: Floats, among: Any) -> Callable[[Floats], Floats]:
        """Return the covariance of two columns over those fixes, likewise."""
        x, y = (values - (values[among].mean() if among.any() else 0) for values in (x, y))
        mean_x, mean_y, mean_product = (self.of(values, among) for values in (x, y, x * y))
        return lambda weights: (mean_product(weights) - mean_x(weights) * mean_y(weights)).round(12)

    def correlation(self, x: Floats, y: Floats, among: Any) -> Callable[[Floats], Floats]:
        """Return their correlation, likewise."""
        xy, xx, yy = (self.covariance(a, b, among) for a, b in ((x, y), (x, x), (y, y)))
        return lambda weights: ratio(xy(weights), np.sqrt(np.abs(xx(weights) * yy(weights))))
