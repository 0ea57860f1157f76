"""The time steps of the stored grids, and which of them stand for a given time."""

import json
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from hurricane_tpt.arrays import Flags, Floats, Indices, Times
from hurricane_tpt.ocean.files import date_arithmetic
from hurricane_tpt.ocean.files.spacing import CENTRED
from hurricane_tpt.ocean.grids.storage import Grids

_SLACK = 0.2  # of their mean length: two periods that lie no further apart have no gap between


class Blend(NamedTuple):
    """Steps and their shares, each of shape (points, steps). A point with no share has no value."""

    steps: Indices
    shares: Floats

    @classmethod
    def linear(cls, steps: Indices, later: Floats, may_join: Flags) -> Self:
        """Give the second of two steps the share `later`, and never extrapolate.

        Where the two may not be joined, only a point that lies on one of them has a value.
        """
        known = (may_join & (later > 0) & (later < 1)) | (later == 0) | (later == 1)
        return cls(steps, np.column_stack([1 - later, later]) * known[:, None])

    def where(self, wanted: Flags) -> Self:
        """Leave the other points without a value."""
        return self._replace(shares=self.shares * wanted[:, None])

    def of(self, points: Indices) -> Self:
        """Take some of the points."""
        return self._replace(steps=self.steps[points], shares=self.shares[points])


class Timeline:
    """The periods of the stored steps, in order of time.

    Attributes
    ----------
    cyclic : bool
        Whether the steps are a climatology, and so stand for every year.
    starts, centres, ends, lengths : numpy.ndarray, shape (steps,)
    over : numpy.ndarray, shape (steps,)
        When each period is surely over. That is its end, unless it was only guessed to be centred
        on its stamp: the stamp may mark its start, and then it ends half a step later.
    """

    def __init__(self, file: Grids) -> None:
        self.cyclic = file.cyclic
        self.centres: Times = file["time"][:].astype("int64").astype("datetime64[s]")
        self.starts, self.ends = file["time_bounds"][:].astype("int64").astype("datetime64[s]").T
        self.lengths = self.ends - self.starts
        self.over: Times = self.ends
        if CENTRED in json.loads(file.reading).get("time steps", ""):
            self.over = np.maximum.accumulate(self.ends + self._doubt_of_the_ends())

    def _doubt_of_the_ends(self) -> NDArray[np.timedelta64]:
        """Return half a step, or more where steps are uneven; none for calendar days and months."""
        padded = np.concatenate([self.lengths[:1], self.lengths, self.lengths[-1:]])
        nearby = np.array([padded[:-2], padded[1:-1], padded[2:]])
        is_a_day = self._lies_on("D") & (self.lengths == date_arithmetic.DAY)
        is_guessed = ~(is_a_day | self._lies_on("M"))
        return np.asarray((nearby.max(axis=0) - nearby.min(axis=0) // 2) * is_guessed)

    def _lies_on(self, unit: str) -> Flags:
        """Tell which periods begin and end on whole days (``"D"``) or months (``"M"``)."""
        first, after = (edge.astype(f"datetime64[{unit}]") for edge in (self.starts, self.ends))
        return np.asarray((first == self.starts) & (after == self.ends))

    def extent(self) -> str:
        """Say from when to when the steps run, for a message."""
        if self.cyclic and self.ends[-1] - self.starts[0] >= 360 * date_arithmetic.DAY:
            return "the whole year"
        pattern = "%d %B" if self.cyclic else "%Y-%m-%d"
        return f"{self.starts[0].item():{pattern}} to {self.ends[-1].item():{pattern}}"

    def unrolled(self, times: Times) -> tuple[Times, Indices]:
        """Return the centres and numbers of the steps; a climatology repeats around the times."""
        numbers = np.arange(len(self.centres))
        if not self.cyclic:
            return self.centres, numbers
        years = np.unique(date_arithmetic.year_of(times))
        years = np.unique([years - 1, years, years + 1])
        repeated = [date_arithmetic.in_year(self.centres, year) for year in years]
        return np.concatenate(repeated), np.tile(numbers, len(years))

    def around(self, times: Times) -> Blend:
        """Interpolate linearly between the centres of two adjacent periods."""
        if len(self.centres) == 1 or not len(times):
            return Blend(np.zeros((len(times), 1), dtype=np.intp), np.ones((len(times), 1)))
        centres, numbers = self.unrolled(times)
        pairs, apart, later = bracket(centres, times)
        steps = numbers[pairs]
        return Blend.linear(steps, later, are_adjacent(apart, self.lengths[steps]))

    def last_ended(self, times: Times) -> Blend:
        """Take the period that was last `over` before each time. No earlier one stands in."""
        step = np.maximum(np.searchsorted(self.over, times, side="right") - 1, 0)
        is_latest = (self.over[step] <= times) & (times < self._next_ends()[step])
        return Blend(step[:, None], is_latest[:, None].astype(float))

    def _next_ends(self) -> Times:
        """Return when the period after each step is over, whether or not the grids hold it."""
        first, after = (edge.astype("datetime64[M]") for edge in (self.starts, self.ends))
        supposed = np.where(self._lies_on("M"), after + (after - first), self.over + self.lengths)
        is_followed = ~gaps_after(self.starts, self.ends)
        return np.where(is_followed, np.roll(self.over, -1), supposed)


def bracket(centres: Times, times: Times) -> tuple[Indices, NDArray[np.timedelta64], Floats]:
    """Return the two centres around each time, how far apart they are, and the second's share.

    The share lies outside 0 to 1 for a time before the first centre or after the last.
    """
    before = np.searchsorted(centres[1:-1], times, side="right")
    apart = centres[before + 1] - centres[before]
    return np.column_stack([before, before + 1]), apart, (times - centres[before]) / apart


def are_adjacent(apart: NDArray[np.timedelta64], lengths: NDArray[np.timedelta64]) -> Flags:
    """Tell which pairs of periods meet, from the time between their centres and their lengths."""
    return np.less_equal(apart, (1 + _SLACK) / 2 * lengths.sum(axis=1))


def gaps_after(starts: Times, ends: Times) -> Flags:
    """Tell which of some periods, in order of time, no other follows at once. The last is one."""
    lengths = ends - starts
    pairs = np.column_stack([lengths[:-1], lengths[1:]])
    return np.append(~are_adjacent(np.diff(starts + lengths // 2), pairs), True)
