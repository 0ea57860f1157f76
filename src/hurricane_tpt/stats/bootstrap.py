"""The cluster bootstrap, which resamples whole groups of dependent cases, such as storms.

A resample is a row of weights, which say how often each group is drawn. Counts add over groups, so
each group is counted once, in a `Tally`, and the totals of many resamples are one matrix product.
"""

import logging
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hurricane_tpt.arrays import Flags, Floats, Indices
from hurricane_tpt.errors import InputError
from hurricane_tpt.progress import Progress, duration, size
from hurricane_tpt.stats.intervals import Resampled, ratio

log = logging.getLogger(__name__)

# Takes weights of shape (resamples, groups), and returns named arrays with a row a resample.
Statistic = Callable[[Floats], Mapping[str, Floats]]
Number = Callable[[Floats], Floats]  # likewise, for one array

MAX_MB = 3_700  # for one statistic; with Python and the bundled data, a job stays under 4 GB
WORKING_COPIES = 16  # of its largest array, which a statistic may hold at once
_CHUNK_ENTRIES = 200_000  # of the largest array in use at a time, which then stays in the cache
_DENSE_ENTRIES = 1_000_000  # above which a tally is kept sparse
_LONG_SECONDS = 5  # of CPU time; longer resampling is announced
_PROGRESS_SECONDS = 15
_ROUNDING = 1e-12  # a covariance below this share of its usual size is only rounding error


@dataclass(frozen=True)
class Bootstrap:
    """Seeded resampling of whole groups. Every use draws the same resamples.

    A resample draws as many groups as there are, with replacement (Davison and Hinkley 1997,
    Bootstrap Methods and their Application, section 3.8).
    """

    resamples: int
    seed: int

    def weights(self, groups: int, at_a_time: int) -> Iterator[Floats]:
        """Yield how often each group is drawn, a row a resample, in chunks."""
        rng = np.random.default_rng(self.seed)
        for first in range(0, self.resamples, at_a_time):
            rows = min(at_a_time, self.resamples - first)
            drawn = rng.integers(groups, size=(rows, groups))
            yield np.array([np.bincount(row, minlength=groups) for row in drawn], dtype=float)

    def run(
        self, statistic: Statistic, groups: int, entries: int = 1, what: str = "Bootstrap"
    ) -> dict[str, Resampled]:
        """Evaluate a statistic on the data as they are, and on each resample.

        Parameters
        ----------
        statistic : callable
            Takes weights of shape (resamples, groups), and returns named arrays with a row for
            each resample. The data as they are have weights of 1.
        groups : int
        entries : int
            The size of the largest array that it needs for one resample. Resamples are taken a few
            at a time, so memory does not grow with their number times that size.
        what : str
            What to call the work, if the first resamples show that it will be long.
        """
        estimates = statistic(np.ones((1, groups)))
        kept = sum(value.size for value in estimates.values())
        self._check_size(what, kept, entries)
        found = {
            name: Resampled(value[0], np.empty((self.resamples, *value.shape[1:])))
            for name, value in estimates.items()
        }
        largest = max(entries, groups, kept)
        progress = Progress(f"{what}:", self.resamples, "resamples", _PROGRESS_SECONDS)
        done, began = 0, time.process_time()
        for weights in self.weights(groups, max(_CHUNK_ENTRIES // largest, 1)):
            for name, values in statistic(weights).items():
                found[name].draws[done : done + len(weights)] = values
            if not done:
                self._announce(what, (time.process_time() - began) / len(weights))
            done += len(weights)
            progress.advance(len(weights))
        return found

    def _check_size(self, what: str, kept: int, entries: int) -> None:
        """Refuse to keep so many values from each resample that they would not fit in memory."""
        room = MAX_MB * 1_000_000 // 8 - WORKING_COPIES * entries
        if (excess := self.resamples * kept - room) > 0:
            raise InputError(
                f"{what}: {self.resamples:,} resamples of {kept:,} values would take "
                f"{size(MAX_MB / 1000 + 8e-9 * excess)}; the limit is {size(MAX_MB / 1000)}. Use "
                f"fewer boxes, or lower statistics.resamples to {max(room, 0) // max(kept, 1):,}"
            )

    def _announce(self, what: str, seconds_each: float) -> None:
        if (seconds := seconds_each * self.resamples) > _LONG_SECONDS:
            log.info(
                "%s: %d resamples will take about %s.", what, self.resamples, duration(seconds)
            )

    def one(self, number: Number, groups: int, entries: int = 1) -> Resampled:
        """Do as `run` for a statistic that gives one array."""
        return self.run(lambda weights: {"": number(weights)}, groups, entries)[""]


class Tally:
    """For each group, the sum of some values in each of some categories.

    Parameters
    ----------
    group, category : ndarray of int, shape (cases,)
        Numbers from 0.
    groups, categories : int
        How many there are.
    values : array_like, shape (cases,), optional
        Without them, the cases are counted.
    """

    def __init__(
        self,
        group: Indices,
        groups: int,
        category: Indices,
        categories: int,
        values: ArrayLike | None = None,
    ) -> None:
        each = np.ones(len(group)) if values is None else np.asarray(values, dtype=float)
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
    """Means over some cases, as functions of the weights of their groups."""

    def __init__(self, group: Indices, groups: int) -> None:
        self._group, self._groups = group, groups

    def of(self, values: ArrayLike, among: Flags) -> Number:
        """Return the mean of `values` over the cases flagged `among`."""
        group = self._group[among]
        sums = np.bincount(group, np.asarray(values, dtype=float)[among], self._groups)
        counts = np.bincount(group, minlength=self._groups)
        return lambda weights: ratio(weights @ sums, weights @ counts)

    def covariance(self, x: Floats, y: Floats, among: Flags) -> Number:
        """Return E[xy] - E[x] E[y] over those cases. It is exactly 0 where either is constant."""
        x, y = _centred(x, among), _centred(y, among)
        mean_x, mean_y, mean_product = (self.of(values, among) for values in (x, y, x * y))
        usual_size = self.of(np.abs(x * y), among)

        def covariance(weights: Floats) -> Floats:
            found = mean_product(weights) - mean_x(weights) * mean_y(weights)
            return np.where(np.abs(found) <= _ROUNDING * usual_size(weights), 0, found)

        return covariance

    def correlation(self, x: Floats, y: Floats, among: Flags) -> Number:
        """Return Pearson's correlation over those cases, or NaN where either is constant."""
        xy, xx, yy = (self.covariance(a, b, among) for a, b in ((x, y), (x, x), (y, y)))
        return lambda weights: ratio(xy(weights), np.sqrt(xx(weights) * yy(weights)))


def _centred(values: Floats, among: Flags) -> Floats:
    """Subtract the mean of some cases, so that products lose no digits."""
    return values - values[among].mean() if among.any() else values
