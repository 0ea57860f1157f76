"""The periods of other years that the persisted anomaly needs, beyond those along the tracks.

The persisted value at a fix is the ocean before the storm, plus the usual change from then to the
fix's date. That change is a mean over other years, and a year counts only if it has both dates.
"""

from bisect import bisect_left, insort
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import compress
from math import inf

import numpy as np

from hurricane_tpt.arrays import Times
from hurricane_tpt.ocean.anomalies import FEWEST_YEARS, WIDEST_GAP
from hurricane_tpt.ocean.files.date_arithmetic import DAY, year_of, years_later

OTHER_YEARS = FEWEST_YEARS - 1
Dates = Sequence[int]  # the periods of one fix in one year, as months or days since 1970


class _Record:
    """A set of periods. An absent day is interpolated from days on both sides, if they are near."""

    def __init__(self, periods: Iterable[int], unit: str) -> None:
        self._periods = sorted(periods)
        self._gap = int(WIDEST_GAP // DAY) if unit == "D" else 1

    def add(self, periods: Iterable[int]) -> None:
        """Add periods that are absent."""
        for period in periods:
            insort(self._periods, period)

    def lacks(self, dates: Dates) -> set[int]:
        """Return the periods to add so that each date has a value."""
        return {period for date in dates for period in self._lacks(date)}

    def _lacks(self, date: int) -> list[int]:
        place = bisect_left(self._periods, date)
        earlier = self._periods[place - 1] if place else -inf
        later = self._periods[place] if place < len(self._periods) else inf
        if later == date or later - earlier <= self._gap:
            return []
        # New days lie on a lattice as wide as the gap, so that each serves many dates.
        first = date - date % self._gap
        if first == date:
            return [date]
        last = first + self._gap
        return [first] * (earlier < first) + [last] * (later > last)


def periods_for_means(
    needs: Times, fetched: Times, years: range, cost: Callable[[np.datetime64], float]
) -> tuple[list[np.datetime64], int, int]:
    """Choose few and cheap periods that give each fix `OTHER_YEARS` years for its mean.

    The choice is greedy. Each fix that has too few years takes the cheapest other year, and of
    equally cheap ones that with the fewest new periods and then the nearest, until it has enough.
    Later fixes use what earlier ones added.

    Parameters
    ----------
    needs : ndarray of months or days, shape (fixes, 3)
        The last period before the storm came near, and the two that bracket the fix.
    fetched : ndarray of months or days
        The periods that are downloaded in any case.
    years : range
        The years from which a mean may be taken.
    cost : callable
        The transfer for a period, in GB. It is infinite for one that must not be added.

    Returns
    -------
    periods : list
        Those to add, in order.
    without, with_them : int
        The number of fixes that have enough years without these periods, and with them.
    """
    unit = np.datetime_data(needs.dtype)[0]
    distinct, fixes = np.unique(needs, axis=0, return_counts=True)
    choices = _in_other_years(distinct, unit, years)
    record = _Record(fetched.astype(int).tolist(), unit)
    cost_of = cache(lambda number: cost(np.int64(number).astype(needs.dtype)))

    def fixes_served() -> int:
        whole_years = [sum(not record.lacks(dates) for dates in options) for options in choices]
        return int(fixes[np.array(whole_years, dtype=int) >= OTHER_YEARS].sum())

    without = fixes_served()
    added: list[int] = []
    for options in choices:
        while True:
            wanting = [lacking for dates in options if (lacking := record.lacks(dates))]
            short_by = OTHER_YEARS - (len(options) - len(wanting))
            if short_by <= 0:
                break
            prices = np.array([sum(map(cost_of, lacking)) for lacking in wanting])
            if np.isfinite(prices).sum() < short_by:
                break
            cheapest = min(compress(wanting, prices == prices.min()), key=len)
            record.add(cheapest)
            added += cheapest
    return list(np.array(sorted(added), dtype=needs.dtype)), without, fixes_served()


def _in_other_years(needs: Times, unit: str, years: range) -> list[list[Dates]]:
    """Move the periods of each fix to each other year, the nearest year first."""
    one = np.array(1, dtype=f"timedelta64[{unit}]")
    starts, ends = needs.astype("datetime64[s]"), (needs + one).astype("datetime64[s]")
    centres = starts + (ends - starts) // 2
    own_years = year_of(centres[:, -1])
    moved = [years_later(centres, (year - own_years)[:, None]) for year in years]
    by_fix = np.stack(moved, axis=1).astype(needs.dtype).astype(int).tolist()
    return [
        [dates[y - years.start] for y in sorted(years, key=lambda y: abs(y - own)) if y != own]
        for dates, own in zip(by_fix, own_years.tolist(), strict=True)
    ]
